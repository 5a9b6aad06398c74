import { across, addMatrices, apply, diagonal, outer, scaleMatrix } from '../../core/geometry/matrix';
import { inverse, rotate } from '../../core/geometry/rotation';
import {
  add,
  angleBetween,
  cross,
  DOWN,
  norm,
  scale,
  subtract,
  unit,
  ZERO,
  type Vec3,
} from '../../core/geometry/vector';
import { DOCK, ODOMETRY, TIMING } from '../constants';
import { bearingModel, type Observation } from '../models/bearing';
import type { Sample } from '../models/model';
import type { OdometryPose } from '../odometer';
import type { Block } from '../state';

/** The bearings of one line of sight over a short stretch of the way, as one. */
interface Keyframe {
  /** The last of them, with the direction of their mean. */
  readonly observation: Observation;
  readonly count: number;
  /** The mean place of the line's end on the vehicle, by the odometry. */
  readonly endNed: Vec3;
  /** The odometry at the first of them, and at the last. */
  readonly first?: OdometryPose;
  readonly last?: OdometryPose;
}

const MOUNT: Block = { name: 'mount', size: 1, sigma: 1, correlationS: Infinity };

const inArray = ({ observation: { ends, direction } }: Keyframe): Vec3 => rotate(inverse(ends.nedFromArray), direction);

/** What the robot has heard along the last few metres of its way. With no odometry, only what it has just heard. */
export class SlidingWindow {
  /** By line of sight, the newest last. */
  private readonly keyframes = new Map<string, Keyframe[]>();

  get pathCount(): number {
    return this.keyframes.size;
  }

  has(path: string): boolean {
    return this.keyframes.has(path);
  }

  clear(): void {
    this.keyframes.clear();
  }

  add(path: string, observation: Observation, odometry?: OdometryPose): void {
    const own = this.keyframes.get(path) ?? [];
    const newest = own.at(-1);
    const fresh = keyframeOf(observation, odometry);
    const { metres, turn, mostCount } = DOCK.keyframe;
    const goesOn =
      odometry &&
      newest?.first &&
      odometry.travelledM - newest.first.travelledM < metres &&
      odometry.turned - newest.first.turned < turn;
    if (goesOn) {
      const count = Math.min(mostCount, newest.count + 1);
      const blend = (mean: Vec3, next: Vec3): Vec3 => add(mean, scale(subtract(next, mean), 1 / count));
      const direction = unit(blend(newest.observation.direction, observation.direction));
      const endNed = blend(newest.endNed, fresh.endNed);
      own[own.length - 1] = {
        ...fresh,
        observation: { ...observation, direction },
        count,
        endNed,
        first: newest.first,
      };
    } else own.push(fresh);
    this.keyframes.set(path, own.slice(odometry ? -DOCK.keyframe.kept : -1));
  }

  /** Everything, as seen from this moment. */
  recall(time: number, odometry?: OdometryPose): Sample[] {
    return [...this.keyframes.values()].flatMap((own) => {
      const usable = own.filter(({ last, observation }) =>
        odometry ? last?.leg === odometry.leg : Math.abs(time - observation.time) < TIMING.freshS.bearing,
      );
      const directions = usable.map(inArray);
      return usable.map((keyframe, n) => {
        const alike = directions.filter((other) => angleBetween(other, directions[n]) < DOCK.error.alikeWithin).length;
        return sampleOf(keyframe, alike, time, odometry);
      });
    });
  }
}

function keyframeOf(observation: Observation, odometry?: OdometryPose): Keyframe {
  return {
    observation,
    count: 1,
    endNed: add(odometry?.positionNed ?? ZERO, observation.ends.vehicleArm),
    first: odometry,
    last: odometry,
  };
}

/** One bearing of this moment, as the window would weigh it. */
export const singleSample = (observation: Observation, odometry?: OdometryPose): Sample =>
  sampleOf(keyframeOf(observation, odometry), 1, observation.time, odometry);

/**
 * Half the variance of an array's slow error stays with a tag, and is fitted. The rest changes across the array's view,
 * as does the floor's pull on an elevation, so it is shared only by the keyframes that are `alike` in direction.
 */
function sampleOf(
  { observation, count, endNed, last }: Keyframe,
  alike: number,
  time: number,
  odometry?: OdometryPose,
): Sample {
  const { direction, ends, coneAxis } = observation;
  const { mountSigma, floorSigma } = DOCK.error;
  const sideways = across(direction);
  const staying = observation.slowErrors
    .slice(0, coneAxis ? 1 : 2)
    .map((error) => ({ ...error, axis: scale(error.axis, Math.SQRT1_2) }));
  const floor = coneAxis ? ZERO : scale(apply(sideways, DOWN), floorSigma);
  const changing = [floor, ...staying.map(({ axis }) => axis)].map((axis) => outer(axis, scale(axis, alike)));
  const mount =
    ends.turning === 'dock' ? [{ block: MOUNT, axis: scale(cross(ends.pivot, direction), mountSigma) }] : [];

  const seconds = Math.abs(time - observation.time);
  const metres = odometry && last ? Math.abs(odometry.travelledM - last.travelledM) : 0;
  const turned = odometry && last ? Math.abs(odometry.turned - last.turned) : 0;
  const { perSecond, perMetre, perRadian } = DOCK.drift;
  const drift = scaleMatrix(sideways, perSecond * seconds + perMetre * metres + perRadian * turned);
  const noise = [drift, ...changing].reduce(addMatrices, scaleMatrix(observation.noise, 1 / count));

  const movedNed = odometry ? subtract(subtract(endNed, ends.vehicleArm), odometry.positionNed) : ZERO;
  const slipM = odometry ? ODOMETRY.drift.share * norm(movedNed) : DOCK.usualSpeed * seconds;
  return {
    model: bearingModel(
      { ...observation, reference: direction, noise, slowErrors: [...staying, ...mount] },
      diagonal(0),
    ),
    moment: { seconds: 0, movedNed, variance: slipM ** 2 + ODOMETRY.wander.perMetre * metres },
  };
}
