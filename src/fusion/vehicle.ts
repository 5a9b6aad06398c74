import { rotate, type Quaternion } from '../core/geometry/rotation';
import { scale, type Vec3 } from '../core/geometry/vector';
import type { VehicleMeasurement } from '../core/measurement';
import { DYNAMICS, LEAN, TIMING, type Dynamics } from './constants';
import type { OdometryPose } from './odometer';
import type { Records } from './records';

/** How a vehicle with no odometry moves for a moment. */
export interface ProcessModel extends Dynamics {
  /** The vehicle has said how it moves. */
  readonly modelled?: boolean;
  /** The level acceleration that its attitude gives it. */
  readonly pushNed?: Vec3;
  /** It is a copter, whose drag holds it back. */
  readonly dragged?: boolean;
}

export interface VehicleOptions {
  /** Whether the vehicle's own motion is used. */
  readonly padFilter: boolean;
  readonly fixedHeightM?: number;
}

/** A copter's thrust, and a plane's lift, hold it up and push it toward its lean. */
function pushOf(motion: 'copter' | 'plane', nedFromBody: Quaternion): Vec3 | undefined {
  const [north, east, down] = rotate(nedFromBody, [0, 0, -1]);
  if (-down < LEAN.leastCosine) return undefined;
  const pushNed = scale([north, east, 0], LEAN.gravity / -down);
  if (motion === 'copter') return pushNed;
  // A plane's pitch is matched by its thrust and drag, so only its bank counts.
  const [aheadNorth, aheadEast] = rotate(nedFromBody, [1, 0, 0]);
  const rightward = (pushNed[1] * aheadNorth - pushNed[0] * aheadEast) / (aheadNorth ** 2 + aheadEast ** 2);
  return [-aheadEast * rightward, aheadNorth * rightward, 0];
}

/** What moves the vehicle between measurements: its odometry, a model of its kind, or nothing but its own velocity. */
export class Vehicle {
  /** What it last said of itself. */
  state?: VehicleMeasurement;

  constructor(
    private readonly records: Records,
    private readonly options: VehicleOptions,
  ) {}

  /**
   * A vehicle that says how it moves is followed by a model of that. Its odometry is then left out: it may rest on a
   * false GNSS, or on our own positions.
   */
  get isModelled(): boolean {
    return this.options.padFilter && this.state !== undefined;
  }

  odometryAt(time: number): OdometryPose | undefined {
    return this.options.padFilter && !this.state ? this.records.odometer.at(time) : undefined;
  }

  /** Over so many seconds, up to a time. */
  processModelAt(time: number, seconds = 0): ProcessModel {
    const usual = this.options.fixedHeightM === undefined ? DYNAMICS.flying : DYNAMICS.surface;
    const motion = this.isModelled ? this.state?.motion : undefined;
    if (!motion) return usual;
    if (motion === 'unknown') return { modelled: true, ...usual };
    const own = { modelled: true, ...DYNAMICS[motion] };
    if (motion === 'surface') return own;
    const attitude = this.records.attitudes.attitude.at(time - seconds / 2);
    const pushNed =
      typeof attitude === 'object' && seconds < TIMING.longestStepS ? pushOf(motion, attitude.nedFromBody) : undefined;
    if (!pushNed) return { ...own, agility: usual.agility };
    return { pushNed, dragged: motion === 'copter', ...own };
  }
}
