import type { Settings } from '../app/config/schema';
import { systemsOf } from '../app/plan/derive';
import { UserError } from '../core/errors';
import { geodeticAt, type Geodetic } from '../core/geometry/geodetic';
import { compose, fromEuler, rotate } from '../core/geometry/rotation';
import { add, norm, scale, subtract, type Vec3 } from '../core/geometry/vector';
import { retimed, timeOf, type Input } from '../core/input';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import { DockScene } from './dock-scene';
import { DriftingOdometry } from './odometry';
import { Random } from './random';
import { asOneOf, SimulatedReceivers } from './receivers';
import { SCENES, type Scene } from './scenes';
import { tellOfCalibration } from './truth';
import type { Truth } from './world';

const ATTITUDE_HZ = 50;
const GNSS_NOISE = { metres: 0.7, speed: 0.1 };
const FLEET_SPACING_S = 4;
const INSTANT_S = 1e-3;
const NOWHERE_IN_PARTICULAR: Geodetic = [45, 10, 100];

export function scriptOf({ scene }: Settings): Scene {
  if (scene !== 'dock') return SCENES[scene];
  throw new UserError('--scene dock is steered by the node, so only "run" and "simulate --record" can play it');
}

/** `side` turns the whole scene about the pad. */
export function truthAt(settings: Settings, time: number, side = 0): Truth {
  const script = scriptOf(settings);
  const truth = script.truthAt((time / script.durationS) % 1);
  const turn = fromEuler(0, 0, side);
  return { vehicleNed: rotate(turn, truth.vehicleNed), nedFromVehicle: compose(turn, truth.nedFromVehicle) };
}

/** Any scene: once, or over and over for a duration. One that is steered by the node adds an output for that. */
export function sceneOf(
  settings: Settings,
  notify: Notify,
  addOutput: (output: Output) => void,
): (durationS?: number) => Generator<Input[]> {
  tellOfCalibration(settings, notify);
  if (settings.scene !== 'dock') return (durationS) => sceneInputs(settings, durationS);
  const scene = new DockScene(settings, notify);
  addOutput(scene);
  return (durationS) => scene.inputs(durationS);
}

/** A scripted scene from time zero, over and over until `durationS`: frames, and what the vehicle's own sensors would give. */
export function sceneInputs(settings: Settings, durationS = scriptOf(settings).durationS): Generator<Input[]> {
  const systems = systemsOf(settings);
  return systems ? fleetInputs(settings, systems, durationS) : vehicleInputs(settings, durationS, 0);
}

/** Each vehicle flies the scene from a side of its own, a little after the one before. */
function* fleetInputs(settings: Settings, systems: readonly number[], durationS: number): Generator<Input[]> {
  const flights = systems.map((system, n) => ({
    system,
    delayS: n * FLEET_SPACING_S,
    inputs: vehicleInputs(asOneOf(settings, system), durationS, (2 * Math.PI * n) / systems.length),
  }));
  for (let tick = 0; tick < (durationS + (systems.length - 1) * FLEET_SPACING_S) * ATTITUDE_HZ; tick++)
    yield flights.flatMap(({ system, delayS, inputs }) => {
      const next = tick >= delayS * ATTITUDE_HZ ? inputs.next() : undefined;
      const own = next && !next.done ? next.value : [];
      return own.map((input) => ({ ...retimed(input, timeOf(input) + delayS), system }));
    });
}

function* vehicleInputs(settings: Settings, durationS: number, side: number): Generator<Input[]> {
  const { rate_hz, height_std_m, origin = NOWHERE_IN_PARTICULAR, pad_position_m } = settings;
  const latencyS = settings.sim_latency_s ?? settings.latency_s;
  const receivers = new SimulatedReceivers(settings);
  const random = new Random(-settings.sim_seed);
  const padVelocity: Vec3 = [...settings.sim_pad_velocity, 0];
  // A field that is as configured needs no motion, and the plainer scenes show what is done without.
  const moves =
    settings.scene === 'landing' ||
    norm(padVelocity) > 0 ||
    settings.sim_boresight !== undefined ||
    settings.sim_turn_deg !== 0 ||
    settings.sim_baro_error_m !== 0;
  const odometry = new DriftingOdometry(random);
  for (let tick = 0, packet = 0; tick < durationS * ATTITUDE_HZ; tick++) {
    const time = tick / ATTITUDE_HZ;
    const { vehicleNed, nedFromVehicle } = truthAt(settings, time, side);
    const inputs: Input[] = [{ kind: 'attitude', source: 'simulation', time, nedFromBody: nedFromVehicle }];
    if (settings.deck)
      inputs.push({ kind: 'deck-attitude', source: 'simulation', time, nedFromBody: receivers.world.deckAt(time) });
    if (tick % 5 === 0) {
      inputs.push({
        kind: 'height',
        source: 'simulation',
        time,
        heightM: settings.sim_baro_error_m - vehicleNed[2] + random.normal(height_std_m),
      });
      const place = add(vehicleNed, scale(padVelocity, time));
      const velocity = add(
        padVelocity,
        scale(subtract(truthAt(settings, time + INSTANT_S, side).vehicleNed, vehicleNed), 1 / INSTANT_S),
      );
      if (moves) inputs.push({ kind: 'odometry', source: 'simulation', ...odometry.read(time, place, velocity) });
      const scene = scriptOf(settings);
      const hasGnss = time % scene.durationS < (scene.gnssLostAtS ?? Infinity);
      const position = geodeticAt(origin, add(pad_position_m, place));
      const fix = { kind: 'gnss', source: 'simulation', time, position } as const;
      if (settings.gnss_backup) {
        inputs.push({ kind: 'vehicle', source: 'simulation', time, motion: 'copter', armed: true, hasGnss });
        const noise = (sigma: number): Vec3 => [random.normal(sigma), random.normal(sigma), 0];
        const raw = {
          position: geodeticAt(position, noise(GNSS_NOISE.metres)),
          velocityNed: add(velocity, noise(GNSS_NOISE.speed)),
        };
        if (hasGnss && tick % 10 === 0) inputs.push({ ...fix, ...raw });
      } else if (hasGnss) inputs.push(fix);
    }
    for (; packet * ATTITUDE_HZ < (tick + 1) * rate_hz; packet++) {
      const stamp = packet / rate_hz;
      if (stamp >= latencyS) inputs.push(...receivers.hear(stamp, stamp, truthAt(settings, stamp - latencyS, side)));
    }
    yield inputs;
  }
}
