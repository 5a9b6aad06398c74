import { norm, subtract } from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import { DOCK, MONITOR } from '../constants';
import { NOW, type Row } from '../models/model';
import type { Keyframe, Sighting } from '../monitor/keyframe';
import { lineSeenAt } from '../pose';
import type { Factor, Linearised } from '../solver';
import { POSITION, State, TURN, type Block } from '../state';
import { Errors, floorOf, type Stage } from './errors';
import { advance, prepareMotion, swingOf, type Agility } from './motion';
import type { Taught } from './taught';

/** Something that happened just before the keyframe of this time. */
export interface Mishap {
  /** The wheels slipped; the dock or the odometry stepped; or a tag left its place, or ceased to follow the robot. */
  readonly kind: 'slip' | 'step' | 'tag';
  readonly since: number;
  readonly tag?: string;
}

/** One way in which an approach may have gone. */
export interface Account {
  readonly agility: Agility;
  readonly mishaps: readonly Mishap[];
}

/** What is known of an approach before any bearing. */
export interface Setting {
  /** If not, the turn stays at zero. */
  readonly seeksYaw: boolean;
  /** By line of sight. */
  readonly taught: ReadonlyMap<string, Taught>;
  readonly height?: { readonly heightM: number; readonly sigmaM: number };
}

/** How far a tag that is at fault is from its place. */
const ASTRAY: Block = { name: 'astray', size: 3, sigma: 0, correlationS: Infinity };

export const tagOf = ({ path, array }: Sighting): string => path.slice(array.length + 1);

/** A row that was set against this state, as if against a state of zeros. */
const absolute = (row: Row, { x }: State): Row => ({
  ...row,
  innovation: row.innovation + sum(row.jacobian.map(([at, by]) => by * x[at])),
});

function withTagAstray(row: Row, astray: number): Row {
  const byPlace = row.jacobian.filter(([at]) => at < POSITION + 3).map(([at, by]) => [astray + at, by] as const);
  return { ...row, jacobian: [...row.jacobian, ...byPlace] };
}

/** Carries a state from one keyframe to the next. */
export function moveOn(state: State, { keyframe: from, pose }: Stage, to: Keyframe, agility: Agility): void {
  const before = state.vector(POSITION);
  advance(state, from, to, pose, agility);
  const metres = norm(subtract(state.vector(POSITION), before));
  for (const at of state.startsOf(floorOf('').name)) state.decay(at, metres / DOCK.error.floorM, 1);
}

/** The keyframes of an approach, linearised once for every account of it. */
export class Course {
  readonly errors: Errors;
  private readonly prior = new State();
  /** For each stage: those of its bearing, and of any range. */
  private readonly rows: readonly { readonly bearing: Row[]; readonly range: Row[] }[];

  /** A turn that is `held` stays as it is. */
  constructor(
    readonly stages: readonly Stage[],
    private readonly setting: Setting,
    held = false,
  ) {
    const { prior } = this;
    const [{ keyframe: oldest, pose }] = stages;
    this.errors = new Errors(stages, setting.taught);
    prior.useAll([ASTRAY, ...this.errors.blocks]);
    prepareMotion(prior, oldest);
    this.rows = stages.map(({ keyframe, pose: { positionNed, turn } }) => {
      prior.setMeans(POSITION, positionNed);
      prior.x[TURN] = turn;
      const range = keyframe.rangeModel?.rows(prior, NOW) ?? [];
      return {
        bearing: this.errors.rowsOf(keyframe, prior).map((row) => absolute(row, prior)),
        range: range.map((row) => absolute(row, prior)),
      };
    });
    prior.x.fill(0);

    const { ends } = oldest.last;
    const wideM = DOCK.fit.wideSigma * (norm(lineSeenAt(ends, pose)) + norm(ends.groundArm));
    for (const [n, sigmaM] of [wideM, wideM, setting.height?.sigmaM ?? wideM].entries())
      prior.addVariance(POSITION + n, sigmaM ** 2);
    prior.addVariance(TURN, held || !setting.seeksYaw ? 0 : DOCK.fit.wideSigma ** 2);
  }

  /** It has two factors for each stage: its bearing, and its range. */
  problemOf({ agility, mishaps }: Account, isRobust = true): Linearised {
    const { stages, setting } = this;
    const state = new State();
    state.copyFrom(this.prior);
    const astray = state.use(ASTRAY);
    const factors = stages.flatMap((stage, n): Factor[] => {
      const { time } = stage.keyframe.means;
      const tag = tagOf(stage.keyframe.last);
      const begun = mishaps.filter(({ since }) => since <= time);
      const isAstray = begun.some((mishap) => mishap.tag === tag);
      const { bearing, range } = this.rows[n];
      const process = (): void => {
        const before = n > 0 ? stages[n - 1] : undefined;
        if (before) moveOn(state, before, stage.keyframe, agility);
        for (const mishap of begun)
          if (!before || mishap.since > before.keyframe.means.time) this.befall(state, mishap, stage);
          else if (mishap.tag === tag && mishap.since > -Infinity)
            for (let m = 0; m < 3; m++) state.addVariance(astray + m, DOCK.mishaps.tag.wanderM ** 2);
      };
      return [
        { rows: isAstray ? bearing.map((row) => withTagAstray(row, astray)) : bearing, process },
        { rows: isAstray ? range.map((row) => withTagAstray(row, astray)) : range },
      ];
    });
    const { positionNed, turn } = stages[0].pose;
    const priorMeans = [
      [POSITION, positionNed[0]],
      [POSITION + 1, positionNed[1]],
      [POSITION + 2, setting.height ? -setting.height.heightM : positionNed[2]],
      [TURN, turn],
    ] as const;
    return { state, priorMeans, factors, outlierNis: isRobust ? MONITOR.outlierNis : Infinity };
  }

  private befall(state: State, { kind }: Mishap, { keyframe, pose }: Stage): void {
    if (kind === 'tag') {
      for (let n = 0; n < 3; n++) state.addVariance(state.use(ASTRAY) + n, DOCK.mishaps.tag.placeM ** 2);
      return;
    }
    const { placeM, swing, turn } = DOCK.mishaps[kind];
    for (let n = 0; n < 2; n++) state.addVariance(POSITION + n, placeM ** 2);
    state.addVarianceAlong(swingOf(keyframe.last.ends, pose.positionNed), swing ** 2);
    state.addVariance(TURN, turn ** 2);
  }
}
