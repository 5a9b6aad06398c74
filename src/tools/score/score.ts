import type { Bearing } from '../../core/bearing';
import { angleCovariance } from '../../core/geometry/frames';
import { trace } from '../../core/geometry/matrix';
import { degrees, subtract, wrapAngle, type Vec3 } from '../../core/geometry/vector';
import type { Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import type { Position } from '../../core/position';
import { Tally } from './tally';
import type { Truly, Truth } from './truth';

const RANGES_M = [0, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, Infinity];
const ELEVATIONS_DEG = [-90, -60, -30, -15, -5, 0, 5, 10, 15, 30, 45, 60, 75, 90];

/** Some of the reports that have a truth. Angles are in degrees. */
export class Group {
  reports = 0;
  readonly azimuth = new Tally();
  readonly elevation = new Tally();
  readonly position = new Tally();

  /** `order` places it among the groups of its kind. */
  constructor(
    readonly name: string,
    readonly order = 0,
  ) {}
}

/** One report against the truth. Errors are the estimate less the truth; angles' are in degrees. */
export interface Scored {
  readonly truly: Truly;
  readonly azimuthDeg?: number;
  readonly elevationDeg?: number;
  readonly positionNed?: Vec3;
}

export type Grouping = 'range' | 'elevation' | 'channel';

function binOf(edges: readonly number[], value: number, unit: string): [name: string, order: number] {
  const at = Math.max(
    0,
    edges.slice(0, -1).findLastIndex((edge) => edge <= value),
  );
  const [from, to] = [edges[at], edges[at + 1]];
  return [Number.isFinite(to) ? `${from} to ${to}${unit}` : `over ${from}${unit}`, at];
}

/** Bearings and positions against the truth: in all, and by range, elevation and channel. */
export class Score {
  readonly all = new Group('all');
  /** Reports at whose time there is no truth. */
  unscored = 0;
  private readonly groups: Record<Grouping, Map<number, Group>> = {
    range: new Map(),
    elevation: new Map(),
    channel: new Map(),
  };

  by(grouping: Grouping): Group[] {
    return [...this.groups[grouping].values()].sort((a, b) => a.order - b.order);
  }

  add(truth: Truth, bearing: Outcome<Bearing, Report>, position?: Position): Scored | undefined {
    const { frame } = bearing;
    const truly = truth(frame.time - ((bearing.status === 'ok' && bearing.lagS) || 0), frame);
    if (!truly) {
      this.unscored++;
      return undefined;
    }
    const groups = this.groupsOf(truly, frame);
    for (const group of groups) group.reports++;
    if (bearing.status !== 'ok') return { truly };

    const [azimuthVariance, , , elevationVariance] = angleCovariance(bearing.losNed, bearing.covarianceNed);
    const azimuthDeg = degrees(wrapAngle(bearing.azimuth - truly.azimuth));
    const hasElevation = truly.elevation !== undefined && !bearing.lineArray;
    const elevationDeg = hasElevation ? degrees(bearing.elevation - truly.elevation) : undefined;
    const place = position && truth(frame.time, frame)?.positionNed;
    const positionNed = place && subtract(position.positionNed, place);
    for (const group of groups) {
      group.azimuth.add([azimuthDeg], degrees(Math.sqrt(azimuthVariance)));
      if (elevationDeg !== undefined) group.elevation.add([elevationDeg], degrees(Math.sqrt(elevationVariance)));
      if (positionNed) group.position.add(positionNed, Math.sqrt(trace(position.covarianceNed)));
    }
    return { truly, azimuthDeg, elevationDeg, positionNed };
  }

  private groupsOf({ rangeM, elevation }: Truly, { channel }: Report): Group[] {
    const groupOf = (grouping: Grouping, [name, order]: [string, number]): Group => {
      const group = this.groups[grouping].get(order) ?? new Group(name, order);
      this.groups[grouping].set(order, group);
      return group;
    };
    return [
      this.all,
      ...(rangeM === undefined ? [] : [groupOf('range', binOf(RANGES_M, rangeM, ' m'))]),
      ...(elevation === undefined ? [] : [groupOf('elevation', binOf(ELEVATIONS_DEG, degrees(elevation), '°'))]),
      ...(channel === undefined ? [] : [groupOf('channel', [`channel ${channel}`, channel])]),
    ];
  }
}
