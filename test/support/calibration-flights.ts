// Random flights past an array that is mounted at random. The true mount is worked out here, apart from the product.
import { Subject } from 'rxjs';
import { estimateBearings } from '../../src/app/chain/navigate';
import { resolveSettings } from '../../src/app/config/layers';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { geodeticAt } from '../../src/core/geometry/geodetic';
import { fromEuler } from '../../src/core/geometry/rotation';
import type { Vec3 } from '../../src/core/geometry/vector';
import type { Input } from '../../src/core/input';
import { Random } from '../../src/simulation/random';
import { SimulatedReceivers } from '../../src/simulation/receivers';
import { FlightLog } from '../../src/tools/calibrate/flight-log';
import { DEG, dot, inBody, inNed, plus, towards } from './geometry';

const ORIGIN = [60, 10, 100] as const;
const RATE_HZ = 10;

export const MOUNTS = {
  'ground, face up': { arrayOn: 'ground', elevationDeg: 90 },
  'ground, looking out': { arrayOn: 'ground', elevationDeg: 15 },
  'vehicle, face down': { arrayOn: 'vehicle', elevationDeg: -90 },
  'vehicle, looking ahead': { arrayOn: 'vehicle', elevationDeg: -15 },
} as const;

export interface Conditions {
  /** GNSS is off by this much for the whole flight, and wanders by `wanderM` over `wanderS`; each a sigma along each axis. */
  readonly offsetM?: number;
  readonly wanderM?: number;
  readonly wanderS?: number;
  readonly durationS?: number;
  /** For so long before that, the vehicle hovers at the start of its path. */
  readonly waitS?: number;
  /** Shrinks the path about its middle; at zero the vehicle hovers. */
  readonly size?: number;
  readonly settings?: object;
}

export const DRIFTING_GNSS = { offsetM: 2, wanderM: 0.5, wanderS: 30 };
export const ROUGH_FIELD = { ...DRIFTING_GNSS, settings: { sim_element_error_deg: 3, sim_reflection: 0.25 } };
export const UBLOX = { ...DRIFTING_GNSS, settings: { sim_receiver: 'ublox' } };

/** A sine wave of about this period, from −1 to 1. */
function wave(random: Random, periodS: number): (time: number) => number {
  const rate = (2 * Math.PI) / (periodS * random.uniform(0.7, 1.3));
  const phase = random.uniform(0, 2 * Math.PI);
  return (time) => Math.sin(rate * time + phase);
}

/** A path that keeps the tag in front of the array. Angles are in degrees. */
function pathOf(random: Random, mount: keyof typeof MOUNTS, headingDeg: number, size: number) {
  const { arrayOn, elevationDeg } = MOUNTS[mount];
  const [aside, out, up, roll, pitch, yaw] = [25, 17, 33, 5, 7, 11].map((periodS) => wave(random, periodS));
  const sideDeg = random.uniform(0, 360);
  return (time: number) => {
    const isFlat = Math.abs(elevationDeg) === 90;
    const middleDeg = arrayOn === 'ground' && !isFlat ? headingDeg : sideDeg;
    const azimuthDeg = middleDeg + size * (isFlat ? 9 * time + 40 * aside(time) : 45 * aside(time));
    const outM = isFlat ? 10 + size * 6 * out(time) : 22 + size * 10 * out(time);
    const heightM = isFlat ? 15 + size * 5 * up(time) : 8 + size * 4 * up(time);
    const [north, east] = towards(azimuthDeg, 0);
    const yawDeg = azimuthDeg + 180 - headingDeg + size * 30 * yaw(time);
    return {
      vehicleNed: [outM * north, outM * east, -heightM] as Vec3,
      nedFromVehicle: fromEuler(size * 8 * DEG * roll(time), size * 8 * DEG * pitch(time), yawDeg * DEG),
    };
  };
}

/** Tips a direction about the level axis that a roll and a pitch make together. */
function tipped(direction: number[], [rollDeg, pitchDeg]: readonly number[]): number[] {
  const axisDeg = Math.atan2(pitchDeg, rollDeg) / DEG;
  return inNed([Math.hypot(rollDeg, pitchDeg), 0, axisDeg], inBody([0, 0, axisDeg], direction));
}

/** The heading, and then either the two leans of an array that lies flat, or the elevation and the twist. */
function trueAngles(headingDeg: number, elevationDeg: number, tiltDeg: readonly number[]): number[] {
  const [x, y, z] = tipped(towards(headingDeg, elevationDeg), tiltDeg);
  if (Math.abs(elevationDeg) === 90)
    return [elevationDeg > 0 ? headingDeg + 180 : headingDeg, Math.asin(x) / DEG, Math.asin(y) / DEG];
  const [azimuthDeg, upDeg] = [Math.atan2(y, x) / DEG, Math.asin(-z) / DEG];
  const topEdge = tipped(towards(headingDeg, elevationDeg + 90), tiltDeg);
  return [azimuthDeg, upDeg, Math.asin(dot(topEdge, towards(azimuthDeg + 90, 0))) / DEG];
}

/** `believed` gives the node's settings, from the true mount; by default it is told the elevation and nothing else. */
export async function fly(
  mount: keyof typeof MOUNTS,
  seed: number,
  { offsetM = 0, wanderM = 0, wanderS = 30, durationS = 60, waitS = 0, size = 1, settings: extra }: Conditions = {},
  believed: (trueBoresight: number[]) => object = () => ({}),
) {
  const random = new Random(1009 * seed + Object.keys(MOUNTS).indexOf(mount));
  const { arrayOn, elevationDeg } = MOUNTS[mount];
  const headingDeg = random.uniform(-180, 180);
  const tiltDeg = [random.uniform(-6, 6), random.uniform(-6, 6)];
  const latencyS = seed % 3 === 0 ? 0 : random.uniform(0.05, 0.2);
  const values = {
    array_on: arrayOn,
    boresight: [0, elevationDeg],
    origin: seed % 2 === 0 ? ORIGIN : undefined,
    sim_boresight: [headingDeg, elevationDeg],
    sim_tilt_deg: tiltDeg,
    sim_snr_db: 10,
    sim_seed: seed,
    ...believed([headingDeg, elevationDeg]),
    ...extra,
  };
  const settings = await resolveSettings([{ values }], () => undefined);
  const pipeline = pipelineOf(settings);
  const receivers = new SimulatedReceivers(scenarioOf(settings));
  const flown = pathOf(random, mount, headingDeg, size);
  const path = (time: number) => flown(waitS > 0 ? Math.max(0, time - waitS) : time);

  const log = new FlightLog();
  const inputs = new Subject<Input>();
  inputs.subscribe((input) => log.addInput(input));
  inputs.pipe(estimateBearings(pipeline)).subscribe((bearing) => log.addBearing(bearing));
  const offset = [0, 1, 2].map(() => random.normal(offsetM));
  let wander = [0, 1, 2].map(() => random.normal(wanderM));
  const kept = Math.exp(-1 / RATE_HZ / wanderS);
  for (let tick = 0; tick < (waitS + durationS) * RATE_HZ; tick++) {
    const time = tick / RATE_HZ;
    const { vehicleNed, nedFromVehicle } = path(time);
    wander = wander.map((part) => kept * part + random.normal(wanderM * Math.sqrt(1 - kept ** 2)));
    const position = geodeticAt(ORIGIN, plus(vehicleNed, plus(offset, wander)));
    inputs.next({ kind: 'attitude', source: 'test', time, nedFromBody: nedFromVehicle });
    inputs.next({ kind: 'gnss', source: 'test', time, position });
    for (const input of receivers.hear(time, time, path(time - latencyS))) inputs.next(input);
  }

  const truth = { anglesDeg: trueAngles(headingDeg, elevationDeg, settings.sim_tilt_deg), latencyS };
  return { log, pipeline, settings, truth };
}
