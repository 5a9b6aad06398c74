import { pipe, type OperatorFunction } from 'rxjs';
import { BORESIGHT } from '../../core/angle';
import type { IqFrame } from '../../core/array/frame';
import type { AttitudeHistory } from '../../core/attitude';
import type { ArrayBearing, Bearing, Unrotated } from '../../core/bearing';
import { levelOnCone, turnRoundCone } from '../../core/geometry/cone';
import { azimuthOf, elevationOf } from '../../core/geometry/frames';
import { across, addMatrices, apply, propagate, scaleMatrix } from '../../core/geometry/matrix';
import { compose, IDENTITY, inverse, rotate, toMatrix, type Quaternion } from '../../core/geometry/rotation';
import type { Vec3 } from '../../core/geometry/vector';
import type { Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { doubtBoresight } from './doubt-boresight';
import { mapOk } from './map-ok';

export interface RotateToNedOptions {
  /** From `mount()`. By default the array lies face up, top edge forward. */
  readonly carrierFromArray?: Quaternion;
  /** Of the vehicle or deck that carries the array. Without it the carrier is NED itself. */
  readonly attitude?: AttitudeHistory;
}

/** Rotates by the mount and by the carrier's attitude at the frame's time (paper, 17 to 19). */
export function rotateToNed(options?: RotateToNedOptions): OperatorFunction<Outcome<ArrayBearing>, Outcome<Bearing>> {
  return pipe(rotateEach<IqFrame>(options), doubtBoresight());
}

export function rotateEach<Frame extends Report>({
  carrierFromArray = IDENTITY,
  attitude,
}: RotateToNedOptions = {}): OperatorFunction<Outcome<ArrayBearing, Frame>, Outcome<Bearing, Frame>> {
  const fixed = toMatrix(carrierFromArray);
  return mapOk<ArrayBearing, Bearing, Frame>((bearing): Outcome<Bearing, Frame> | Unrotated<Frame> => {
    const { frame, cfoHz, coherence, snrDb, alike, nearM, lineArray, floorAngle, lagS } = bearing;
    const carrier = attitude?.at(frame.time - (lagS ?? 0));
    if (typeof carrier === 'string') return { status: carrier, frame, inArray: bearing };
    const nedFromArray = carrier ? compose(carrier.nedFromBody, carrierFromArray) : carrierFromArray;
    const rotation = carrier ? toMatrix(nedFromArray) : fixed;
    const aimed = lineArray ? levelled(bearing, lineArray, nedFromArray) : bearing;
    if (!aimed) return { status: 'line-not-level', frame, inArray: bearing };
    const { losArray, covarianceArray, floorArray } = aimed;
    const losNed = apply(rotation, losArray);
    let covarianceNed = propagate(rotation, covarianceArray);
    if (carrier) covarianceNed = addMatrices(covarianceNed, scaleMatrix(across(losNed), carrier.sigma ** 2));
    return {
      status: 'ok',
      frame,
      losArray,
      covarianceArray,
      floorArray,
      floorAngle,
      lagS,
      alike,
      nearM,
      lineArray,
      cfoHz,
      coherence,
      snrDb,
      losNed,
      covarianceNed,
      azimuth: azimuthOf(losNed),
      elevation: elevationOf(losNed),
      nedFromArray,
    };
  });
}

/** A line's bearing, with the tag taken to be level with the array. */
function levelled(bearing: ArrayBearing, line: Vec3, nedFromArray: Quaternion): ArrayBearing | undefined {
  const { losArray, covarianceArray, floorArray } = bearing;
  const inNed = (vector: Vec3): Vec3 => rotate(nedFromArray, vector);
  const level = levelOnCone(inNed(line), inNed(losArray), inNed(BORESIGHT));
  if (!level) return undefined;
  const turn = toMatrix(turnRoundCone(line, losArray, rotate(inverse(nedFromArray), level)));
  return {
    ...bearing,
    losArray: apply(turn, losArray),
    covarianceArray: propagate(turn, covarianceArray),
    floorArray: floorArray && propagate(turn, floorArray),
  };
}
