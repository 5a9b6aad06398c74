import { fault } from '../core/faults/fault';
import { partOf, type HealthPart } from '../core/health-part';
import { TYPES } from '../core/messages/input-reader';
import type { Output } from '../core/output';
import type { RosNode } from './node';

/** While the source is not live: listens for a real robot's odometry, since that robot would steer for our dock. */
export class RealRobot implements Output {
  readonly name = 'robot';
  isHeard = false;

  constructor(
    ros: RosNode,
    private readonly pretence: string,
  ) {
    ros.subscription(TYPES.odometry, 'odom').subscribe(() => (this.isHeard = true));
  }

  health(): HealthPart | undefined {
    return this.isHeard ? partOf(this.name, [fault('robot/not-live', { source: this.pretence })]) : undefined;
  }
}
