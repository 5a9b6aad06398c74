import { dot, type Vec3 } from '../core/geometry/vector';
import { clamp, median } from '../core/statistics';
import type { Random } from './random';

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

const WAVES = 8;
/** Of the bias across the sky, in radians for each radian: it is another after about 25°. */
const WAVE_NUMBER = 3.5;
const MOST_DEG = 75;
const DEG = Math.PI / 180;

/** A receiver's raw azimuth and elevation. It shares no code with the estimator, nor with the readers. */
export class AngleSensor {
  private readonly waves: readonly { readonly across: Vec3; readonly phase: number }[][];

  constructor(
    private readonly errors: SensorErrors,
    private readonly random: Random,
  ) {
    const part = (): number => random.normal(WAVE_NUMBER);
    const wave = (): { across: Vec3; phase: number } => ({
      across: [part(), part(), part()],
      phase: random.uniform(0, 2 * Math.PI),
    });
    this.waves = [0, 1].map(() => Array.from({ length: WAVES }, wave));
  }

  /** In degrees, to the right and upward. Undefined if the packet is missed. A tag behind gives its mirror image. */
  measure(outlook: Outlook, rangeM: number): [azimuthDeg: number, elevationDeg: number] | undefined {
    const { errors, random } = this;
    if (random.uniform() < errors.missed) return undefined;
    if (random.uniform() < errors.wild)
      return [random.uniform(-MOST_DEG, MOST_DEG), random.uniform(-MOST_DEG, MOST_DEG)];
    const [right, up, ahead] = outlook;
    const [azimuthDeg, elevationDeg] = [Math.atan2(right, Math.abs(ahead)), Math.asin(up)].map((angle, axis) => {
      const ripple = this.waves[axis].reduce(
        (total, { across, phase }) => total + Math.sin(dot(across, outlook) + phase),
        0,
      );
      return angle / DEG + errors.biasDeg * Math.sqrt(2 / WAVES) * ripple + random.normal(errors.noiseDeg(rangeM));
    });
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
