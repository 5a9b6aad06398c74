import type { Vec3 } from '../core/geometry/vector';
import { clamp, median } from '../core/statistics';
import type { Random } from './random';
import { ViewError } from './view-error';

/** The errors of a receiver that computes its own angles, in degrees along each axis. */
export interface SensorErrors {
  /** From one place to another, RMS. */
  readonly biasDeg: number;
  /** From one packet to the next, at this range. */
  noiseDeg(rangeM: number): number;
  /** The share of angles that are anywhere at all, and of packets that give none. */
  readonly wild: number;
  readonly missed: number;
}

/** u-blox's C211 indoors. Its logs begin at 0.9 m; the growth nearer than half a metre is assumed. */
export const UBLOX_ERRORS: SensorErrors = {
  biasDeg: 6,
  noiseDeg: (rangeM) => Math.max(Math.min(10, 4 + 2 * rangeM), 15 - 20 * rangeM),
  wild: 0.03,
  missed: 0.02,
};

/** Looking out of the board: toward its right, toward its top edge, and ahead. */
export type Outlook = Vec3;

const MOST_DEG = 75;
const DEG = Math.PI / 180;

/** A receiver's raw azimuth and elevation. It shares no code with the estimator, nor with the readers. */
export class AngleSensor {
  private readonly bias: ViewError;

  constructor(
    private readonly errors: SensorErrors,
    private readonly random: Random,
    hardware?: Random,
  ) {
    this.bias = new ViewError(random, hardware);
  }

  /** In degrees, to the right and upward. Undefined if the packet is missed. A tag behind gives its mirror image. */
  measure(outlook: Outlook, rangeM: number): [azimuthDeg: number, elevationDeg: number] | undefined {
    const { errors, random } = this;
    if (random.uniform() < errors.missed) return undefined;
    if (random.uniform() < errors.wild)
      return [random.uniform(-MOST_DEG, MOST_DEG), random.uniform(-MOST_DEG, MOST_DEG)];
    const [right, up, ahead] = outlook;
    const [azimuthDeg, elevationDeg] = [Math.atan2(right, Math.abs(ahead)), Math.asin(up)].map(
      (angle, axis) =>
        angle / DEG + errors.biasDeg * this.bias.along(axis, outlook) + random.normal(errors.noiseDeg(rangeM)),
    );
    return [clamp(azimuthDeg, -90, 90), clamp(elevationDeg, -90, 90)];
  }
}

/** The median of the last few values, and then a running mean. Together they lag by `lag` values. */
export class Smoother {
  private recent: number[] = [];
  private mean?: number;

  constructor(
    private readonly count: number,
    private readonly lag: number,
  ) {}

  next(value: number): number {
    this.recent = [...this.recent, value].slice(-this.count);
    const middle = median(this.recent);
    const share = 1 / (1 + this.lag - (this.count - 1) / 2);
    this.mean = (this.mean ?? middle) + share * (middle - (this.mean ?? middle));
    return this.mean;
  }
}
