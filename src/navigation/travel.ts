import { nedOffset, type Geodetic } from '../geometry/geodetic';
import type { Vec3 } from '../geometry/vector';

const MAX_AGE_S = 1.5;

/** Where the vehicle's own navigation last had it, from where it first did. */
export class Travel {
  private origin?: Geodetic;
  private latest?: { time: number; position: Geodetic };

  add(sample: { time: number; position: Geodetic }): void {
    this.origin ??= sample.position;
    this.latest = sample;
  }

  at(time: number): Vec3 | undefined {
    const { origin, latest } = this;
    return origin && latest && Math.abs(time - latest.time) < MAX_AGE_S
      ? nedOffset(origin, latest.position)
      : undefined;
  }
}
