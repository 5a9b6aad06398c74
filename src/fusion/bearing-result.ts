import type { DockNews, Estimate, Fix } from '../core/position';
import type { Status } from '../core/status';

/** Why the estimator gives a bearing no position. */
export type Refusal =
  | 'outlier'
  | 'no-height'
  | 'negative-height'
  | 'no-vehicle-attitude'
  | 'no-deck-attitude'
  | 'weak-geometry'
  | 'inconsistent'
  | 'dock-yaw-unclear'
  | 'dock-misfit'
  | 'dock-moved'
  | 'bad-tag'
  | 'wrong-tag'
  | 'stuck'
  | 'behind-array'
  | 'bad-array';

export interface BearingResult extends DockNews {
  readonly status: Status;
  readonly fix: Fix | Refusal;
  readonly estimate?: Estimate;
}
