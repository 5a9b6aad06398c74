import { common, type MavLinkData } from 'node-mavlink';
import { Observable } from 'rxjs';
import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { fromEuler, type Quaternion } from '../core/geometry/rotation';
import { subtract, type Vec3 } from '../core/geometry/vector';
import { mapEach } from '../core/map-each';
import { Telemetry } from '../mavlink/telemetry';
import type { Truth } from './world';
function stateIn(message: MavLinkData): { place: Geodetic; nedFromVehicle: Quaternion } | undefined {
  // ArduPilot's. Its float latitude and longitude are too coarse to land by.
  if (message instanceof common.SimState && (message.latInt !== 0 || message.lonInt !== 0))
    return {
      place: [message.latInt / 1e7, message.lonInt / 1e7, message.alt],
      nedFromVehicle: fromEuler(message.roll, message.pitch, message.yaw),
    };
  // PX4's.
  if (!(message instanceof common.HilStateQuaternion) || message.lat === 0) return undefined;
  const [w, x, y, z] = message.attitudeQuaternion;
  return { place: [message.lat / 1e7, message.lon / 1e7, message.alt / 1000], nedFromVehicle: { w, x, y, z } };
}

/** Where an autopilot's simulator truly has the vehicle. With no origin, the origin is where it is first seen. */
export function sitlTruth(
  { connection, streams }: Telemetry,
  rateHz: number,
  padNed: () => Vec3,
  origin?: Geodetic,
): Observable<Truth> {
  let from = origin;
  return connection.messages.pipe(
    mapEach((message) => {
      streams.want(connection.vehicle?.kind === 'PX4' ? common.HilStateQuaternion : common.SimState, rateHz, true);
      const state = stateIn(message);
      if (!state) return [];
      return [
        {
          vehicleNed: subtract(nedOffset((from ??= state.place), state.place), padNed()),
          nedFromVehicle: state.nedFromVehicle,
        },
      ];
    }),
  );
}
