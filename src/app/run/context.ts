import type { Observable, Subject } from 'rxjs';
import type { Clock } from '../../core/clock';
import type { Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import type { RosNode } from '../../ros/node';
import type { Subscriptions } from '../../ros/subscriptions';
import type { End } from './autopilots';
import type { Outputs } from './dispatch';

/** What a node is put together in. */
export interface Context {
  readonly clock: Clock;
  readonly keeper: Keeper;
  /** Its own are added to these. */
  readonly outputs: Outputs;
  /** It ends at the first value, and gives one itself when its sources have ended. */
  readonly stopped: Subject<void>;
  readonly ros?: RosNode;
  readonly topics?: Subscriptions;
  /** A program's own inputs. */
  readonly caller?: Source & { readonly hasAttitude?: boolean };
  /** Its error ends the node. */
  readonly failure?: Observable<never>;
  /** In place of the plan's MAVLink links. */
  readonly ends?: readonly End[];
}
