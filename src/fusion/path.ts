import { addMatrices, diagonal, outer, scaleMatrix, trace } from '../core/geometry/matrix';
import { add, angleBetween, norm, scale, subtract, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { BearingMeasurement } from '../core/measurement';
import type { Status } from '../core/status';
import { BEARING } from './constants';
import type { Filter } from './filter';
import {
  bearingModel,
  isCoarse,
  observationOf,
  withTilt,
  type AttitudeError,
  type Observation,
  type PathBlocks,
  type Recent,
} from './models/bearing';
import type { Ends } from './models/line-of-sight';

/** The bearings from one array to one tag. */
export class Path {
  /** The last one, unless it was an outlier. */
  observation?: Observation;
  /** The last one less what was expected. */
  private innovation?: Vec3;
  /** The bearings' scatter from one to the next, which no single report shows. */
  private scatter = diagonal(0);

  private recent?: Recent & { readonly time: number };

  constructor(
    readonly name: string,
    private readonly blocks: PathBlocks,
    /** The pad's tilt is to be found. */
    private readonly tilts = false,
  ) {}

  /** Takes a bearing as the last one. */
  see(bearing: BearingMeasurement, ends: Ends, attitudeError: AttitudeError): Observation {
    const { time, losArray, floorArray = diagonal(0) } = bearing;
    const ageS = Math.abs(time - (this.recent?.time ?? -Infinity));
    const noise = addMatrices(bearing.covarianceArray, scaleMatrix(floorArray, -1));
    const farthest = BEARING.recent.angle + (isCoarse(noise) ? BEARING.recent.sigmas * Math.sqrt(trace(noise) / 2) : 0);
    const isClose =
      this.recent && ageS < BEARING.recent.seconds && angleBetween(this.recent.losArray, losArray) < farthest;
    const recent = isClose ? this.recent : undefined;
    const level = observationOf(time, bearing, ends, attitudeError, this.blocks, recent);
    const observation = this.tilts ? withTilt(level) : level;
    const share = recent ? ageS / BEARING.recent.seconds : 1;
    const blend = (last: Vec3 | undefined, next: Vec3): Vec3 => add(scale(last ?? next, 1 - share), scale(next, share));
    this.recent = {
      time,
      floorArray: addMatrices(scaleMatrix(recent?.floorArray ?? floorArray, 1 - share), scaleMatrix(floorArray, share)),
      losArray: unit(blend(recent?.losArray, losArray)),
      direction: unit(blend(recent?.direction, observation.direction)),
    };
    this.observation = observation;
    return observation;
  }

  /** To a filter that is starting, and so expects nothing. */
  begin(filter: Filter, observation: Observation): Status {
    this.innovation = undefined;
    const model = bearingModel(observation, this.scatter);
    return filter.offer({ source: this.name, time: observation.time, model, timeoutS: Infinity });
  }

  offer(filter: Filter, observation: Observation, timeoutS: number): Status {
    // With no motion to hold it, a filter that learns the slow errors of coarse bearings wanders off by metres on real
    // logs. Where they cross, those errors partly cancel instead.
    const isAdrift = filter.isCrossed && !filter.odometry && !filter.isModelled && isCoarse(observation.noise);
    const model = bearingModel(isAdrift ? { ...observation, slowErrors: [] } : observation, this.scatter);
    const status = filter.offer({ source: this.name, time: observation.time, model, timeoutS, witness: 'bearings' });
    const innovation = status.innovation.reduce((total, part, n) => add(total, scale(model.axes[n], part)), ZERO);
    const { memory, cap } = BEARING.scatter;
    const jump = subtract(innovation, this.innovation ?? innovation);
    const share = ((1 - memory) / 2) * Math.min(1, (cap / norm(jump)) ** 4);
    this.scatter = addMatrices(scaleMatrix(this.scatter, memory), outer(jump, scale(jump, share)));
    this.innovation = innovation;
    return status;
  }
}
