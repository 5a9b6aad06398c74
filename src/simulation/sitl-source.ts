import { common, type MavLinkData } from 'node-mavlink';
import { EMPTY, ignoreElements, merge } from 'rxjs';
import type { Clock } from '../core/clock';
import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { fromEuler, type Quaternion } from '../core/geometry/rotation';
import { add, scale, subtract } from '../core/geometry/vector';
import type { Source } from '../core/input';
import { mapEach } from '../core/map-each';
import type { Notify } from '../core/notice';
import type { Telemetry } from '../mavlink/telemetry';
import { SimulatedReceivers } from './receivers';
import { asOneOf, type Scenario } from './scenario';
import { tellOfCalibration } from './scene';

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

/** With no origin, the origin is where the vehicle is first seen. */
function heardOf(scenario: Scenario, telemetry: Telemetry, clock: Clock): Source['inputs'] {
  const { connection, streams } = telemetry;
  const { pad, rateHz } = scenario;
  const receivers = new SimulatedReceivers(scenario);
  let { origin } = pad;
  let start: number | undefined;
  return connection.messages.pipe(
    mapEach((message) => {
      streams.want(connection.vehicle?.kind === 'PX4' ? common.HilStateQuaternion : common.SimState, rateHz, true);
      const state = stateIn(message);
      if (!state) return [];
      origin ??= state.place;
      const elapsedS = clock() - (start ??= clock());
      const padNed = add(pad.positionNed, scale(pad.velocityNed, elapsedS));
      const truth = {
        vehicleNed: subtract(nedOffset(origin, state.place), padNed),
        nedFromVehicle: state.nedFromVehicle,
      };
      return receivers.hear(clock() - telemetry.delayS, elapsedS, truth);
    }),
  );
}

/**
 * Simulated receivers that hear each vehicle's tag where its autopilot's simulator truly has it. That is asked over the
 * vehicle's own link, or else over `truth`.
 */
export function sitlSource(
  scenario: Scenario,
  vehicles: readonly { readonly system?: number; readonly telemetry?: Telemetry }[],
  truth: Telemetry | undefined,
  clock: Clock,
  notify: Notify,
): Source {
  tellOfCalibration(scenario, notify);
  const each = vehicles.flatMap(({ system, telemetry }) =>
    telemetry ? heardOf(asOneOf(scenario, system), truth ?? telemetry, clock) : [],
  );
  return { name: "the simulator's truth", inputs: merge(truth?.inputs.pipe(ignoreElements()) ?? EMPTY, ...each) };
}
