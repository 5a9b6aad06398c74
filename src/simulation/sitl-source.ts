import { EMPTY, ignoreElements, merge } from 'rxjs';
import type { Settings } from '../app/config/schema';
import type { Served } from '../app/run/served';
import { telemetryOf } from '../app/run/vehicle';
import type { Clock } from '../core/clock';
import { add, scale, type Vec3 } from '../core/geometry/vector';
import type { Source } from '../core/input';
import type { Keeper } from '../core/link/link';
import { mapEach } from '../core/map-each';
import type { Telemetry } from '../mavlink/telemetry';
import { asOneOf, SimulatedReceivers } from './receivers';
import { sitlTruth } from './sitl-truth';
import { tellOfCalibration } from './truth';

/** Simulated receivers that hear each vehicle's tag where its autopilot's simulator truly has it. */
export function sitlSource(settings: Settings, served: readonly Served[], clock: Clock, keeper: Keeper): Source {
  tellOfCalibration(settings, keeper.notify);
  const each = served.flatMap(({ system, telemetry }) =>
    telemetry ? heardOf(asOneOf(settings, system), telemetry, clock, keeper) : [],
  );
  return { name: "the simulator's truth", inputs: merge(...each) };
}

function heardOf(settings: Settings, shared: Telemetry, clock: Clock, keeper: Keeper): Source['inputs'] {
  const own =
    settings.sim_mavlink === undefined ? undefined : telemetryOf(settings, settings.sim_mavlink, clock, keeper);
  const telemetry = own ?? shared;
  const receivers = new SimulatedReceivers(settings);
  let start: number | undefined;
  const elapsedS = (): number => clock() - (start ??= clock());
  const padNed = (): Vec3 => add(settings.pad_position_m, scale([...settings.sim_pad_velocity, 0], elapsedS()));
  const truths = sitlTruth(telemetry, settings.rate_hz, padNed, settings.origin);
  return merge(
    own?.inputs.pipe(ignoreElements()) ?? EMPTY,
    truths.pipe(mapEach((truth) => receivers.hear(clock() - telemetry.delayS, elapsedS(), truth))),
  );
}
