import type { HealthPart } from '../core/health-part';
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
    if (!this.isHeard) return undefined;
    const message = `a real robot's odometry is heard, and the source is ${this.pretence}, so the dock's pose is withheld; give a live --source`;
    return { name: this.name, level: 'error', state: 'not-live', message, values: {} };
  }
}
