import { add, norm, scale, subtract, wrapAngle } from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import { DOCK } from '../constants';
import type { Keyframe } from '../monitor/keyframe';
import { poseSeeing, stepToward, type Pose } from '../pose';
import { linearSolve, solve, type Term } from '../solver';
import { jacobianOf, POSITION, TURN, type Jacobian, type State } from '../state';
import { Course, type Account, type Setting } from './course';

// The place and yaw that fit a whole approach. A few degrees of bearing make tens of degrees of yaw, so every bearing must
// be linearised again: a filter comes to be sure of a yaw that nothing has shown.

export interface Approach extends Setting {
  readonly keyframes: readonly Keyframe[];
  readonly account: Account;
  /** A turn that the settings give. */
  readonly prior?: number;
  /** With no odometry: where the vehicle was found to be at a time that is past, and its turn if that was clear. */
  foundAt(time: number): Partial<Pose> | undefined;
}

/** An approach, as one account has it. */
export interface Fit {
  readonly account: Account;
  /** At the newest keyframe. */
  readonly state: State;
  /** For each keyframe. */
  readonly terms: readonly Term[];
  readonly logLikelihood: number;
  /** What its bearings and its ranges leave over. */
  readonly misfit: number;
  /** The bearings alone left the yaw so vague that the prior was used. */
  readonly restsOnPrior: boolean;
}

/** A fit that has been linearised again until it has settled, or for as long as is allowed. */
export interface Solved extends Fit {
  readonly course: Course;
  readonly pose: Pose;
  readonly hasSettled: boolean;
}

/** Says whether it was needed. */
function usePrior(state: State, prior?: number): boolean {
  if (prior === undefined || state.variance(TURN) <= DOCK.overrulingSigma ** 2) return false;
  const row = { innovation: wrapAngle(prior - state.x[TURN]), jacobian: [[TURN, 1]] as const };
  linearSolve({ state, factors: [{ rows: [{ ...row, noise: DOCK.priorSigma ** 2 }] }] });
  return true;
}

/** A course has a term for each bearing, and then one for its range. */
function termsOf(all: readonly Term[]): Pick<Fit, 'terms' | 'logLikelihood' | 'misfit'> {
  return {
    terms: all.filter((_, n) => n % 2 === 0),
    logLikelihood: sum(all.map(({ logLikelihood }) => logLikelihood)),
    misfit: sum(all.map(({ nis }) => nis)),
  };
}

/** Another account of a course that has been solved. */
export function refit(course: Course, account: Account, prior?: number): Fit {
  const problem = course.problemOf(account);
  const terms = linearSolve(problem);
  return { account, state: problem.state, ...termsOf(terms), restsOnPrior: usePrior(problem.state, prior) };
}

/** From a pose at the newest keyframe. A turn that is `held` stays as it is. */
export function fitFrom(first: Pose, approach: Approach, held = false): Solved {
  const { keyframes, account } = approach;
  const newest = keyframes[keyframes.length - 1];
  const courseFrom = (pose: Pose): Course => {
    const stages = keyframes.map((keyframe) => {
      const found = approach.foundAt(keyframe.means.time);
      const positionNed = add(pose.positionNed, subtract(keyframe.means.wayNed, newest.means.wayNed));
      const turn = pose.turn + wrapAngle((found?.turn ?? pose.turn) - pose.turn);
      return { keyframe, pose: { positionNed: found?.positionNed ?? positionNed, turn } };
    });
    return new Course(stages, approach, held);
  };
  const courses: Course[] = [];
  let restsOnPrior = false;
  const { point, state, terms, hasSettled } = solve<Pose>(
    {
      linearise(from) {
        courses.unshift(courseFrom(from));
        return courses[0].problemOf(account, !held);
      },
      retract(from, posterior) {
        restsOnPrior = usePrior(posterior, approach.prior);
        const { pose, length } = stepToward(posterior, from, newest.viewOf(false).observation.ends);
        return { point: pose, hasSettled: length < DOCK.fit.settled };
      },
    },
    first,
    DOCK.fit.steps,
  );
  return { account, state, ...termsOf(terms), restsOnPrior, course: courses[0], pose: point, hasSettled };
}

/** What counts against a turn that is not the settings'. It is bounded, since they may be wrong. */
const surpriseOf = ({ turn }: Pose, prior = turn): number =>
  Math.min(DOCK.fit.wrongPriorNis, (wrapAngle(turn - prior) / DOCK.overrulingSigma) ** 2);

/**
 * With no earlier answer to start from, every heading is tried. Two tags can look alike from either side, so there may be a
 * `twin`: the step to another plausible answer that fits about as well.
 */
export function searchHeadings(
  approach: Approach,
  rangeM: number,
  isPlausible: (pose: Pose) => boolean,
): { fit: Solved; twin?: Jacobian } {
  const count = approach.seeksYaw ? DOCK.fit.headings : 1;
  const newest = approach.keyframes[approach.keyframes.length - 1];
  const { ends, direction } = newest.viewOf(false).observation;
  const tried = Array.from({ length: count }, (_, n) =>
    fitFrom(poseSeeing(ends, scale(direction, rangeM), (2 * Math.PI * n) / count), approach, true),
  );
  const misfits = tried.map(({ misfit }) => misfit);
  const isLeast = (n: number): boolean =>
    !(misfits[n] > misfits[(n + 1) % count] || misfits[n] > misfits[(n + count - 1) % count]);
  const costOf = (one: Solved): number => one.misfit + surpriseOf(one.pose, approach.prior);
  const byMisfit = (a: Solved, b: Solved): number => costOf(a) - costOf(b);
  const starts = tried.filter((_, n) => isLeast(n)).sort(byMisfit);
  const refined = starts.slice(0, DOCK.fit.refined).map(({ pose }) => fitFrom(pose, approach));
  // From afar, a boat's bow is hard to tell from its stern.
  const reversed = ({ pose }: Solved): Solved => fitFrom({ ...pose, turn: pose.turn + Math.PI }, approach);
  if (ends.turning === 'vehicle') refined.push(reversed(refined.sort(byMisfit)[0]));
  const [fit, ...others] = refined.sort(byMisfit);
  const twinNis = DOCK.fit.twinNis[ends.turning === 'vehicle' ? 'heading' : 'yaw'];
  const isAnother = ({ pose }: Solved): boolean =>
    Math.abs(wrapAngle(pose.turn - fit.pose.turn)) > DOCK.fit.vague ||
    norm(subtract(pose.positionNed, fit.pose.positionNed)) > DOCK.fit.settled * norm(fit.pose.positionNed);
  const twin = others.find((one) => isAnother(one) && isPlausible(one.pose) && costOf(one) < costOf(fit) + twinNis);
  if (!twin || fit.restsOnPrior) return { fit };
  const apartNed = subtract(twin.pose.positionNed, fit.pose.positionNed);
  return { fit, twin: [...jacobianOf(POSITION, apartNed), [TURN, wrapAngle(twin.pose.turn - fit.pose.turn)]] };
}
