import { common } from 'node-mavlink';
import { defer, filter, map, type Observable } from 'rxjs';
import { nedOffset, type Geodetic } from '../geometry/geodetic';
import { fromEuler } from '../geometry/rotation';
import { subtract, type Vec3 } from '../geometry/vector';
import type { Truth } from '../simulation/world';
import type { Telemetry } from './telemetry';

/** Where ArduPilot's simulator truly has the vehicle. With no origin, the origin is where it is first seen. */
export function sitlTruth(telemetry: Telemetry, rateHz: number, padNed: Vec3, origin?: Geodetic): Observable<Truth> {
  return defer(() => {
    telemetry.want(common.SimState.MSG_ID, rateHz, true);
    let from = origin;
    return telemetry.connection.messages.pipe(
      filter((message) => message instanceof common.SimState),
      filter(({ latInt, lonInt }) => latInt !== 0 || lonInt !== 0),
      map(({ latInt, lonInt, alt, roll, pitch, yaw }) => {
        // Its float latitude and longitude are too coarse to land by.
        const place: Geodetic = [latInt / 1e7, lonInt / 1e7, alt];
        return {
          vehicleNed: subtract(nedOffset((from ??= place), place), padNed),
          nedFromVehicle: fromEuler(roll, pitch, yaw),
        };
      }),
    );
  });
}
