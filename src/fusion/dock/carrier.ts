import { addMatrices, diagonal } from '../../core/geometry/matrix';
import type { Quaternion } from '../../core/geometry/rotation';
import { add, subtract } from '../../core/geometry/vector';
import type { DockNews, Position } from '../../core/position';
import { DOCK, ODOMETRY } from '../constants';
import type { OdometryPose } from '../odometer';
import { haltOf } from './clearance';
import { dockPoseOf, type Docked } from './pose';
import { levelOf } from './rivals';

/** A position that bearings have given, by the attitude's own north. */
export interface Sighted extends Position {
  readonly time: number;
  readonly protectionLevelM: number;
  readonly odometry?: OdometryPose;
  readonly docked?: Docked;
}

/** The vehicle at the time for which a pose is wanted. */
export interface Present {
  readonly time: number;
  readonly nedFromVehicle: Quaternion;
  readonly odometry?: OdometryPose;
  readonly speed: number;
  readonly hasWheels: boolean;
}

function carried(last: Sighted, odometry?: OdometryPose): Position | undefined {
  if (!odometry || odometry.leg !== last.odometry?.leg) return undefined;
  const metres = odometry.travelledM - last.odometry.travelledM;
  if (metres > DOCK.carryM) return undefined;
  const slip = (ODOMETRY.drift.share * metres) ** 2 + ODOMETRY.wander.perMetre * metres;
  return {
    positionNed: add(last.positionNed, subtract(odometry.positionNed, last.odometry.positionNed)),
    covarianceNed: addMatrices(last.covarianceNed, diagonal(slip)),
  };
}

/** The dock's pose, carried on by odometry if need be; or why the robot may not steer by it. There is no clearance unless it docks. */
export function newsOf(last: Sighted, present: Present, clearanceM?: number): DockNews {
  const { time, nedFromVehicle, odometry, speed, hasWheels } = present;
  const position = time === last.time ? last : carried(last, odometry);
  if (!position) return {};
  const dock = { ...dockPoseOf(time, position, nedFromVehicle, last.docked), carriedS: time - last.time };
  if (clearanceM === undefined || !last.docked) return { dock };
  const ownLevelM = levelOf(position.covarianceNed);
  const protectionLevelM = last.protectionLevelM + ownLevelM - levelOf(last.covarianceNed);
  const halt = haltOf(dock, { clearanceM, protectionLevelM, ownLevelM, speed, hasWheels });
  return halt ? { halt } : { dock };
}
