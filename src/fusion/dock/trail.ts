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
import { bearingModel, type Sighting } from '../models/bearing';
import type { Model, Moment } from '../models/model';
import type { Way } from '../odometer';
import type { Block } from '../state';

/** The bearings of one line of sight over a short stretch of the way, as one. */
interface Station {
  /** The last of them, with the direction of their mean. */
  readonly sighting: Sighting;
  readonly count: number;
  /** The mean place of the line's end on the vehicle, by the odometry. */
  readonly endNed: Vec3;
  /** The odometry at the first of them, and at the last. */
  readonly first?: Way;
  readonly last?: Way;
}

/** A measurement, and how its time lies to the present. */
export interface Remembered {
  readonly model: Model;
  readonly moment: Moment;
}

const MOUNT: Block = { name: 'mount', size: 1, sigma: 1, lifeS: Infinity };

const inArray = ({ sighting: { ends, direction } }: Station): Vec3 => rotate(inverse(ends.nedFromArray), direction);

/** What the robot has heard along the last few metres of its way. With no odometry, only what it has just heard. */
export class Trail {
  /** By line of sight, the newest last. */
  private readonly stations = new Map<string, Station[]>();

  get pathCount(): number {
    return this.stations.size;
  }

  has(path: string): boolean {
    return this.stations.has(path);
  }

  clear(): void {
    this.stations.clear();
  }

  add(path: string, sighting: Sighting, way?: Way): void {
    const own = this.stations.get(path) ?? [];
    const newest = own.at(-1);
    const fresh = stationOf(sighting, way);
    const { metres, turn, mostCount } = DOCK.station;
    const goesOn =
      way &&
      newest?.first &&
      way.travelledM - newest.first.travelledM < metres &&
      way.turned - newest.first.turned < turn;
    if (goesOn) {
      const count = Math.min(mostCount, newest.count + 1);
      const blend = (mean: Vec3, next: Vec3): Vec3 => add(mean, scale(subtract(next, mean), 1 / count));
      const direction = unit(blend(newest.sighting.direction, sighting.direction));
      const endNed = blend(newest.endNed, fresh.endNed);
      own[own.length - 1] = { ...fresh, sighting: { ...sighting, direction }, count, endNed, first: newest.first };
    } else own.push(fresh);
    this.stations.set(path, own.slice(way ? -DOCK.station.kept : -1));
  }

  /** Everything, as seen from this moment. */
  recall(time: number, way?: Way): Remembered[] {
    return [...this.stations.values()].flatMap((own) => {
      const usable = own.filter(({ last, sighting }) =>
        way ? last?.leg === way.leg : Math.abs(time - sighting.time) < TIMING.freshS.bearing,
      );
      const directions = usable.map(inArray);
      return usable.map((station, n) => {
        const alike = directions.filter((other) => angleBetween(other, directions[n]) < DOCK.error.alikeWithin).length;
        return remembered(station, alike, time, way);
      });
    });
  }
}

function stationOf(sighting: Sighting, way?: Way): Station {
  return { sighting, count: 1, endNed: add(way?.positionNed ?? ZERO, sighting.ends.vehicleArm), first: way, last: way };
}

/** One bearing of this moment, as the trail would weigh it. */
export const asRemembered = (sighting: Sighting, way?: Way): Remembered =>
  remembered(stationOf(sighting, way), 1, sighting.time, way);

/**
 * Half the variance of an array's slow error stays with a tag, and is fitted. The rest changes across the array's view,
 * as does the floor's pull on an elevation, so it is shared only by the stations that are `alike` in direction.
 */
function remembered({ sighting, count, endNed, last }: Station, alike: number, time: number, way?: Way): Remembered {
  const { direction, ends, coneAxis } = sighting;
  const { mountSigma, floorSigma } = DOCK.error;
  const sideways = across(direction);
  const staying = sighting.slowErrors
    .slice(0, coneAxis ? 1 : 2)
    .map((error) => ({ ...error, axis: scale(error.axis, Math.SQRT1_2) }));
  const floor = coneAxis ? ZERO : scale(apply(sideways, DOWN), floorSigma);
  const changing = [floor, ...staying.map(({ axis }) => axis)].map((axis) => outer(axis, scale(axis, alike)));
  const mount =
    ends.turning === 'dock' ? [{ block: MOUNT, axis: scale(cross(ends.pivot, direction), mountSigma) }] : [];

  const seconds = Math.abs(time - sighting.time);
  const metres = way && last ? Math.abs(way.travelledM - last.travelledM) : 0;
  const turned = way && last ? Math.abs(way.turned - last.turned) : 0;
  const { perSecond, perMetre, perRadian } = DOCK.drift;
  const drift = scaleMatrix(sideways, perSecond * seconds + perMetre * metres + perRadian * turned);
  const noise = [drift, ...changing].reduce(addMatrices, scaleMatrix(sighting.noise, 1 / count));

  const movedNed = way ? subtract(subtract(endNed, ends.vehicleArm), way.positionNed) : ZERO;
  const slipM = way ? ODOMETRY.drift.share * norm(movedNed) : DOCK.usualSpeed * seconds;
  return {
    model: bearingModel({ ...sighting, reference: direction, noise, slowErrors: [...staying, ...mount] }, diagonal(0)),
    moment: { seconds: 0, movedNed, variance: slipM ** 2 + ODOMETRY.wander.perMetre * metres },
  };
}
