import { trace } from '../../core/geometry/matrix';
import { inverse, rotate } from '../../core/geometry/rotation';
import {
  add,
  angleBetween,
  dot,
  levelPart,
  norm,
  scale,
  subtract,
  unit,
  wrapAngle,
  ZERO,
  type Vec3,
} from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import { MONITOR, ODOMETRY, PAD } from '../constants';
import { altitudeModel } from '../models/height';
import { isBehind, lineAt, lineOf, withArray } from '../models/line-of-sight';
import type { Moment, Row } from '../models/model';
import { rangeModel } from '../models/range';
import { lineSeenAt, poseSeeing, stepToward, type Pose } from '../pose';
import { solve, type Factor, type Linearised, type Term } from '../solver';
import { PAD_VELOCITY, POSITION, State, TURN, VELOCITY } from '../state';
import { detourAlong, lessDetour } from './detour';
import type { Explanation } from './explanations';
import type { Keyframe, View } from './keyframe';

/** The vehicle at the newest keyframe. Its velocity is what its own motion leaves out. */
export interface Point extends Pose {
  readonly velocityNed: Vec3;
  readonly padVelocityNed: Vec3;
}

/** The window, as one explanation has it. */
export interface Fit {
  readonly explanation: Explanation;
  /** The keyframe at whose time the point and the state are. */
  readonly newest: Keyframe;
  readonly point: Point;
  readonly state: State;
  /** For each keyframe: the term of its bearing, and its range. */
  readonly terms: readonly Term[];
  readonly rangesM: readonly number[];
  /** Of the bearings, and of any ranges. */
  readonly logLikelihood: number;
  readonly rangesLogLikelihood: number;
}

/** A keyframe's line of sight, as the linearisation has it. */
interface Expected {
  readonly keyframe: Keyframe;
  readonly moment: Moment;
  /** The moment has the vehicle so far from where the point alone would. */
  readonly detourNed: Vec3;
  readonly rangeM: number;
  readonly inArray: Vec3;
  readonly behind: boolean;
}

/** A keyframe, and the one before it on its line of sight. */
interface Neighbours {
  readonly keyframe: Keyframe;
  readonly neighbour?: Keyframe;
}

type Kind = 'bearing' | 'height' | 'range' | 'farthest';

/** The variance that the vehicle's own position gains between two keyframes. */
export function driftBetween(a: Keyframe, b: Keyframe): number {
  const metres = norm(subtract(b.means.wayNed, a.means.wayNed));
  const seconds = Math.abs(b.means.time - a.means.time);
  return b.last.way.wander * seconds + ODOMETRY.wander.perMetre * metres + (ODOMETRY.drift.share * metres) ** 2;
}

export const whiteVarianceOf = ({ last }: Keyframe): number => last.way.sigmaM ** 2 + MONITOR.keyframe.leastM ** 2;

/**
 * What a copter's lean or GNSS's velocity leaves out adds up to metres within a window, which is too far to linearise over.
 */
function detourOf({ keyframe, neighbour }: Neighbours, line: Vec3, turn: number, view: (of: Keyframe) => View): Vec3 {
  const { by } = keyframe.last.way;
  if (by !== 'lean' && by !== 'gnss') return ZERO;
  const { ends, direction, coneAxis, noise } = view(keyframe).observation;
  // A linearisation that followed a bearing's own noise would draw the range in, where the motion holds that only weakly.
  const other = by === 'lean' && neighbour && view(neighbour).observation.direction;
  const isAlike = other && angleBetween(other, direction) < MONITOR.alikeSigmas * Math.sqrt(trace(noise));
  return coneAxis ? ZERO : detourAlong(withArray(ends, turn, isAlike ? other : direction), line);
}

/** With no velocity to be found, the models need not know of the time between keyframes. */
function expectedOf(neighbours: Neighbours, newest: Keyframe, state: State, explanation: Explanation): Expected {
  const { keyframe } = neighbours;
  const { ends } = keyframe.viewOf(false).observation;
  const hasVelocity = explanation.padMoves || newest.last.way.by !== 'odometry';
  const direct = {
    seconds: hasVelocity ? keyframe.means.time - newest.means.time : 0,
    movedNed: subtract(keyframe.means.wayNed, newest.means.wayNed),
    variance: whiteVarianceOf(keyframe),
  };
  const directLine = lineAt(ends, state, direct);
  // With no motion, a fit cannot tell the back of an array from its front.
  const behind = keyframe.last.way.by !== 'nothing' && isBehind(ends, directLine, state.x[TURN]);
  const detourNed = detourOf(neighbours, directLine, state.x[TURN], (of) => of.viewOf(explanation.mirrored, behind));
  const moment = { ...direct, movedNed: add(direct.movedNed, detourNed) };
  const line = add(directLine, detourNed);
  const inArray = rotate(inverse(ends.nedFromArray), withArray(ends, -state.x[TURN], unit(line)));
  return { keyframe, moment, detourNed, rangeM: norm(line), inArray, behind };
}

/** A velocity that changes between two keyframes moves the position at the window's end, and not the earlier ones. */
function addProcessNoise(state: State, from: Expected, to: Expected, padMoves: boolean): void {
  const seconds = to.keyframe.means.time - from.keyframe.means.time;
  const leftS = seconds / 2 - to.moment.seconds;
  const drift = driftBetween(from.keyframe, to.keyframe);
  const { agility, lift } = to.keyframe.last.way;
  const change = (velocity: number, position: number, sign: number, density: number): void => {
    const step = [[velocity, 1] as const, [position, sign * leftS] as const];
    if (density > 0) state.addVarianceAlong(step, density ** 2 * seconds);
  };
  for (let n = 0; n < 3; n++) {
    const density = n === 2 ? lift : agility;
    state.addVariance(POSITION + n, drift + (density ** 2 * seconds ** 3) / 12);
    change(VELOCITY + n, POSITION + n, 1, density);
    if (padMoves && n < 2) change(PAD_VELOCITY + n, POSITION + n, -1, MONITOR.padWander);
  }
}

/**
 * An array's slow error is tied to the direction, and is smooth. So each of its two parts has a gradient across the view,
 * about where its line of sight was `last` expected. It has the size that it has there: a size that followed each keyframe's
 * own noise could explain that noise away.
 */
function bearingRows(
  { keyframe, moment, inArray, behind }: Expected,
  last: Expected,
  explanation: Explanation,
  state: State,
): Row[] {
  const { even, uneven, badArray } = MONITOR.slowError;
  const { observation, model } = keyframe.viewOf(explanation.mirrored, behind);
  const { array, bearing } = keyframe.last;
  const angle = (bearing.floorAngle ? uneven : even)[explanation.isRough ? 'rough' : 'usual'];
  const worse = array === explanation.leftOut ? badArray : 1;
  const offset = scale(subtract(inArray, last.inArray), 1 / angle);
  const sized = last.keyframe.viewOf(explanation.mirrored).observation.slowErrors;
  const rows = model.rows(state, moment);
  const jacobians = rows.map(({ jacobian }) => jacobian.slice());
  for (let m = 0; m < Math.min(observation.slowErrors.length, observation.coneAxis ? 1 : 2); m++) {
    const { block, axis } = observation.slowErrors[m];
    const factor = (worse * norm(sized.at(m)?.axis ?? axis)) / norm(axis);
    const at = state.use(block);
    const gradient = state.use(keyframe.blocks.gradients[m]);
    for (let n = 0; n < jacobians.length; n++) {
      const jacobian = jacobians[n];
      const byError = factor * model.components[n].byError[m];
      jacobian[jacobian.findLastIndex((pair) => pair[0] === at)] = [at, byError];
      jacobian.push([gradient, byError * offset[0]], [gradient + 1, byError * offset[1]]);
    }
  }
  return rows.map(({ innovation, noise }, n) => ({ innovation, jacobian: jacobians[n], noise }));
}

function stateAt(point: Point, { turnSigma, padMoves }: Explanation, newest: Keyframe): State {
  const { ends, way } = newest.last;
  const state = new State();
  state.setMeans(POSITION, [
    ...point.positionNed,
    ...point.velocityNed,
    point.turn,
    ...point.padVelocityNed.slice(0, 2),
  ]);
  const wideM = 2 * norm(lineSeenAt(ends, point)) + MONITOR.wideM;
  const padSpeed = padMoves ? PAD.speedSigma : 0;
  const sigmas = [wideM, wideM, wideM, way.speed, way.speed, way.climb, turnSigma, padSpeed, padSpeed];
  for (const [at, sigma] of sigmas.entries()) state.addVariance(at, sigma ** 2);
  return state;
}

function heightRows({ keyframe, moment }: Expected, state: State): Row[] | undefined {
  const { height } = keyframe.last;
  const { heightM } = keyframe.means;
  if (!height || heightM === undefined) return undefined;
  const { sigmaM, offsetSigmaM: sigma } = height;
  const offset = { name: `height ${sigma}`, size: 1, sigma, correlationS: Infinity };
  return altitudeModel(heightM, sigmaM, offset, true).rows(state, moment);
}

/**
 * A bearing that stands still fits any motion, if a great slow error has the tag far off on the horizon. So a range is
 * disbelieved as far as it exceeds what the latest heights and elevations give as they stand.
 */
function farthestRows(all: readonly Expected[], state: State): Row[] | undefined {
  const { keyframe, moment, rangeM } = all[all.length - 1];
  const latest = all
    .filter((each) => each.keyframe.last.path === keyframe.last.path)
    .slice(-MONITOR.farthest.keyframes);
  const farthestM = Math.max(
    ...latest.map(({ keyframe: each }) => {
      const { ends, direction, coneAxis } = each.viewOf(false).observation;
      const [{ height }, { heightM }] = [each.last, each.means];
      if (coneAxis || !height || heightM === undefined) return Infinity;
      return (Math.abs(lineOf(ends, [0, 0, -heightM], 0)[2]) + height.offsetSigmaM) / Math.abs(direction[2]);
    }),
  );
  if (!(rangeM > farthestM)) return undefined;
  const { ends } = keyframe.viewOf(false).observation;
  const model = rangeModel(rangeM * (1 - Math.log(rangeM / farthestM)), MONITOR.farthest.share * rangeM, ends);
  return model.rows(state, moment);
}

function linearise(
  point: Point,
  explanation: Explanation,
  keyframes: readonly Keyframe[],
): Linearised & { kinds: Kind[]; expected: Expected[] } {
  const newest = keyframes[keyframes.length - 1];
  const state = stateAt(point, explanation, newest);
  const paths = new Set(keyframes.map(({ blocks }) => blocks));
  state.useAll([...paths].flatMap(({ errors, gradients }) => [errors[0], errors[1], ...gradients]));
  const all = keyframes.map((keyframe, n) => {
    const neighbour = keyframes.slice(Math.max(0, n - paths.size), n).find(({ blocks }) => blocks === keyframe.blocks);
    return expectedOf({ keyframe, neighbour }, newest, state, explanation);
  });
  const lastOnPath = new Map(all.map((each) => [each.keyframe.last.path, each]));
  const beforeOnPath = new Map<string, Expected>();
  const factors: Factor[] = [];
  const kinds: Kind[] = [];
  const append = (kind: Kind, rows: readonly Row[], { detourNed }: Expected): void => {
    kinds.push(kind);
    factors.push({ rows: lessDetour(rows, detourNed) });
  };
  all.forEach((now, n) => {
    const { path } = now.keyframe.last;
    const before = beforeOnPath.get(path) ?? now;
    beforeOnPath.set(path, now);
    const first = factors.length;
    const bearing = bearingRows(now, lastOnPath.get(path) ?? now, explanation, state);
    const height = heightRows(now, state);
    if (height) append('height', height, now);
    const range = now.keyframe.rangeModel?.rows(state, now.moment);
    if (range) append('range', range, now);
    append('bearing', bearing, now);
    factors[first].process = () => {
      if (n > 0) addProcessNoise(state, all[n - 1], now, explanation.padMoves);
      if (before !== now) now.keyframe.ageErrors(state, before.keyframe, explanation.isRough);
    };
  });
  const farthest = farthestRows(all, state);
  if (farthest) append('farthest', farthest, all[all.length - 1]);
  const velocities = [VELOCITY, VELOCITY + 1, VELOCITY + 2, PAD_VELOCITY, PAD_VELOCITY + 1];
  return {
    state,
    priorMeans: [
      [TURN, point.turn + wrapAngle(explanation.turn - point.turn)],
      ...velocities.map((at) => [at, 0] as const),
    ],
    factors,
    outlierNis: MONITOR.outlierNis,
    kinds,
    expected: all,
  };
}

/** A tag that is heard is in front of the array, whatever a barometer says. */
function retract(from: Point, posterior: State, { last: { ends } }: Keyframe): { point: Point; hasSettled: boolean } {
  const { pose, length } = stepToward(posterior, from, ends);
  const line = lineSeenAt(ends, pose);
  const isTooNear = norm(line) < MONITOR.nearestM;
  const { positionNed, turn } = isTooNear ? poseSeeing(ends, scale(unit(line), MONITOR.nearestM), pose.turn) : pose;
  const point = {
    positionNed,
    turn,
    velocityNed: posterior.vector(VELOCITY),
    padVelocityNed: [posterior.x[PAD_VELOCITY], posterior.x[PAD_VELOCITY + 1], 0] as const,
  };
  return { point, hasSettled: isTooNear || length < MONITOR.settled };
}

/** Residuals are sines, which understate a bearing's noise where a great slow error has turned it from what is expected. */
function perAngle(term: Term, { keyframe, inArray, behind }: Expected, { mirrored }: Explanation): Term {
  const { ends, direction, coneAxis } = keyframe.viewOf(mirrored, behind).observation;
  if (term.isOutlier || coneAxis) return term;
  const cosine = dot(rotate(ends.nedFromArray, inArray), direction);
  return { ...term, logLikelihood: term.logLikelihood + 2 * Math.log(Math.max(cosine, 1 / 2)) };
}

/** A first bearing could have been anywhere, so its likelihood owes nothing to the width of a prior. */
export const firstTerm = (nis: number): Term => ({
  nis,
  logLikelihood: MONITOR.anyDirection - nis / 2,
  isOutlier: false,
});

/** A first guess: along the newest bearing. A copter that leans is more likely to be holding against a wind than to be speeding. */
export function pointAlong(keyframes: readonly Keyframe[], explanation: Explanation, rangeM: number): Point {
  const { mirrored, turn, startsBehind } = explanation;
  const [oldest, newest] = [keyframes[0], keyframes[keyframes.length - 1]];
  const { ends, direction } = newest.viewOf(mirrored, startsBehind).observation;
  const seconds = newest.means.time - oldest.means.time;
  const leans = newest.last.way.by === 'lean' && seconds > 0;
  const velocityNed = leans ? scale(levelPart(subtract(oldest.means.wayNed, newest.means.wayNed)), 1 / seconds) : ZERO;
  const pose = poseSeeing(ends, scale(direction, rangeM), turn);
  return { positionNed: pose.positionNed, turn: pose.turn, velocityNed, padVelocityNed: ZERO };
}

/** Whether a point roughly agrees with the newest keyframe, so that a fit can start from there. */
export function faces(point: Point, newest: Keyframe, { mirrored }: Explanation): boolean {
  const { ends } = newest.last;
  const line = lineSeenAt(ends, point);
  const { direction } = newest.viewOf(mirrored, isBehind(ends, line, 0)).observation;
  return dot(unit(line), direction) > Math.SQRT1_2;
}

/**
 * Heights only set the scale, and are no evidence. Nor is the first range.
 */
export function fitOf(explanation: Explanation, keyframes: readonly Keyframe[], first: Point): Fit {
  const newest = keyframes[keyframes.length - 1];
  let last = { kinds: [] as Kind[], expected: [] as Expected[] };
  const { point, state, terms } = solve<Point>(
    {
      linearise: (at) => (last = linearise(at, explanation, keyframes)),
      retract: (from, posterior) => retract(from, posterior, newest),
    },
    first,
    MONITOR.steps,
  );
  state.setMeans(POSITION, point.positionNed);
  state.x[TURN] = point.turn;
  const ofKind = (kind: Kind): Term[] => terms.filter((_, n) => last.kinds[n] === kind);
  const total = (own: Term[]): number => sum(own.map(({ logLikelihood }) => logLikelihood));
  const bearings = ofKind('bearing').map((term, n) =>
    n === 0 ? firstTerm(term.nis) : perAngle(term, last.expected[n], explanation),
  );
  const excess = sum(ofKind('farthest').map(({ nis }) => nis));
  const [latest] = bearings.splice(-1);
  bearings.push({ ...latest, nis: latest.nis + excess, logLikelihood: latest.logLikelihood - excess / 2 });
  return {
    explanation,
    newest,
    point,
    state,
    terms: bearings,
    rangesM: last.expected.map(({ rangeM }) => rangeM),
    logLikelihood: total(bearings),
    rangesLogLikelihood: total(ofKind('range').slice(1)),
  };
}
