import { untested, type Status } from '../../core/status';
import { GATE } from '../constants';
import type { Keyframe } from '../monitor/keyframe';
import type { Pose } from '../pose';
import { absorb, innovationOf } from '../solver';
import { POSITION, State, TURN } from '../state';
import { moveOn, tagOf } from './course';
import { poseIn } from './errors';
import type { Fit, Solved } from './fit';

/** A fit, carried on by each bearing until the window is solved again. */
export class Track {
  readonly state = new State();
  /** What its state is at. */
  last: Keyframe;

  /** `fit` may be another account of the course that was solved. */
  constructor(
    private readonly solved: Solved,
    private readonly fit: Fit,
  ) {
    const { stages } = solved.course;
    this.last = stages[stages.length - 1].keyframe;
    this.state.copyFrom(fit.state);
    if (solved.hasSettled) return;
    this.state.setMeans(POSITION, solved.pose.positionNed);
    this.state.x[TURN] = solved.pose.turn;
  }

  get pose(): Pose {
    return poseIn(this.state);
  }

  knows(path: string): boolean {
    return this.solved.course.errors.has(path);
  }

  moveTo(keyframe: Keyframe): void {
    moveOn(this.state, { keyframe: this.last, pose: this.pose }, keyframe, this.fit.account.agility);
    this.last = keyframe;
  }

  /** Tests the bearing that it has been moved to, and takes it if it `isSure` of the pose and the bearing passes. */
  offer(isSure: boolean): Status {
    const { state } = this;
    if (this.fit.account.mishaps.some(({ tag }) => tag === tagOf(this.last.last))) return untested('unused');
    const { rows, variances, nis } = innovationOf(state, this.solved.course.errors.rowsOf(this.last, state));
    if (rows.length === 0) return untested('fused');
    const testRatio = nis / GATE.nis;
    if (isSure && testRatio <= 1) absorb(state, rows, state.x.slice());
    const innovation = rows.map((row) => row.innovation);
    return { verdict: isSure && testRatio > 1 ? 'gated' : 'fused', innovation, variance: variances, testRatio };
  }
}
