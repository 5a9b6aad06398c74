import { UserError } from '../core/errors';
import { geodeticAt, type Geodetic } from '../core/geometry/geodetic';
import { compose, fromEuler, rotate } from '../core/geometry/rotation';
import { add, scale, subtract, type Vec3 } from '../core/geometry/vector';
import { retimed, timeOf, type Input } from '../core/input';
import { DriftingOdometry } from './odometry';
import { Random } from './random';
import { SimulatedReceivers } from './receivers';
import { asOneOf, isDriven, type OnLap, type Scenario } from './scenario';
import { SCENES, type Scene, type Truth } from './scenes';

const ATTITUDE_HZ = 50;
const GNSS_NOISE = { metres: 0.7, speed: 0.1 };
const FLEET_SPACING_S = 4;
const INSTANT_S = 1e-3;
const NOWHERE_IN_PARTICULAR: Geodetic = [45, 10, 100];

export function scriptOf({ scene }: Scenario): Scene {
  if (!isDriven(scene)) return SCENES[scene];
  throw new UserError(`--scene ${scene} follows no script, so only "run" and "simulate --record" can play it`);
}

/** `side` turns the whole scene about the pad. */
export function truthAt(scenario: Scenario, time: number, side = 0): Truth {
  const script = scriptOf(scenario);
  const truth = script.truthAt((time / script.durationS) % 1);
  const turn = fromEuler(0, 0, side);
  return { vehicleNed: rotate(turn, truth.vehicleNed), nedFromVehicle: compose(turn, truth.nedFromVehicle) };
}

/** A scripted scene from time zero, over and over until `durationS`: frames, and what the vehicle's own sensors would give. */
export function sceneInputs(
  scenario: Scenario,
  durationS = scriptOf(scenario).durationS,
  onLap?: OnLap,
): Generator<Input[]> {
  const { fleet } = scenario;
  return fleet
    ? fleetInputs(scenario, [...fleet.keys()], durationS, onLap)
    : vehicleInputs(scenario, durationS, 0, onLap);
}

/** Each vehicle flies the scene from a side of its own, a little after the one before. */
function* fleetInputs(
  scenario: Scenario,
  systems: readonly number[],
  durationS: number,
  onLap?: OnLap,
): Generator<Input[]> {
  const flights = systems.map((system, n) => ({
    system,
    delayS: n * FLEET_SPACING_S,
    inputs: vehicleInputs(asOneOf(scenario, system), durationS, (2 * Math.PI * n) / systems.length, () =>
      onLap?.(system),
    ),
  }));
  for (let tick = 0; tick < (durationS + (systems.length - 1) * FLEET_SPACING_S) * ATTITUDE_HZ; tick++)
    yield flights.flatMap(({ system, delayS, inputs }) => {
      const next = tick >= delayS * ATTITUDE_HZ ? inputs.next() : undefined;
      const own = next && !next.done ? next.value : [];
      return own.map((input) => ({ ...retimed(input, timeOf(input) + delayS), system }));
    });
}

function* vehicleInputs(scenario: Scenario, durationS: number, side: number, onLap?: OnLap): Generator<Input[]> {
  const { rateHz, latencyS, sensors } = scenario;
  const { origin = NOWHERE_IN_PARTICULAR, positionNed: padNed, velocityNed: padVelocity } = scenario.pad;
  const receivers = new SimulatedReceivers(scenario);
  const random = new Random(-scenario.seed);
  const { hasSensors = true, durationS: lapS } = scriptOf(scenario);
  const odometry = new DriftingOdometry(random);
  for (let tick = 0, packet = 0; tick < durationS * ATTITUDE_HZ; tick++) {
    const time = tick / ATTITUDE_HZ;
    if (tick > 0 && tick % Math.round(lapS * ATTITUDE_HZ) === 0) onLap?.();
    const { vehicleNed, nedFromVehicle } = truthAt(scenario, time, side);
    const inputs: Input[] = [];
    if (hasSensors) inputs.push({ kind: 'attitude', source: 'simulation', time, nedFromBody: nedFromVehicle });
    if (sensors.deckAttitude)
      inputs.push({ kind: 'deck-attitude', source: 'simulation', time, nedFromBody: receivers.world.deckAt(time) });
    if (hasSensors && tick % 5 === 0) {
      inputs.push({
        kind: 'height',
        source: 'simulation',
        time,
        heightM: sensors.baroErrorM - vehicleNed[2] + random.normal(sensors.heightSigmaM),
      });
      const place = add(vehicleNed, scale(padVelocity, time));
      const velocity = add(
        padVelocity,
        scale(subtract(truthAt(scenario, time + INSTANT_S, side).vehicleNed, vehicleNed), 1 / INSTANT_S),
      );
      if (sensors.odometry)
        inputs.push({ kind: 'odometry', source: 'simulation', ...odometry.read(time, place, velocity) });
      const scene = scriptOf(scenario);
      const hasGnss = time % scene.durationS < (scene.gnssLostAtS ?? Infinity);
      const position = geodeticAt(origin, add(padNed, place));
      const fix = { kind: 'gnss', source: 'simulation', time, position } as const;
      if (sensors.rawGnss) {
        inputs.push({ kind: 'vehicle', source: 'simulation', time, motion: 'copter', armed: true, hasGnss });
        const noise = (sigma: number): Vec3 => [random.normal(sigma), random.normal(sigma), 0];
        const raw = {
          position: geodeticAt(position, noise(GNSS_NOISE.metres)),
          velocityNed: add(velocity, noise(GNSS_NOISE.speed)),
        };
        if (hasGnss && tick % 10 === 0) inputs.push({ ...fix, ...raw });
      } else if (hasGnss) inputs.push(fix);
    }
    for (; packet * ATTITUDE_HZ < (tick + 1) * rateHz; packet++) {
      const stamp = packet / rateHz;
      if (stamp >= latencyS) inputs.push(...receivers.hear(stamp, stamp, truthAt(scenario, stamp - latencyS, side)));
    }
    yield inputs;
  }
}
