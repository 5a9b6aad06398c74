// Seeded dockings in virtual time, by wheel odometry alone: for the tests, and for the benchmark.
import { Subject } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { calibrateDock } from '../../src/app/cli/commands/calibrate-dock';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { CONTROL_HZ, SimulatedDocking } from '../../src/simulation/docking';
import { Random } from '../../src/simulation/random';
import { into, outOf } from '../../src/simulation/wheeled-robot';
import { FlightLog } from '../../src/tools/calibrate/flight-log';
import { settingsOf } from './chain';
import { DEG, distance, minus, toward, turn } from './geometry';

const ON_FLOOR = { height_m: 0, height_std_m: 0.02, wrap: 'spec' };
const TAGS = { left: [0.7, -0.8, -0.25], right: [0.7, 0.8, -0.25], nose: [0.3, 0, -0.25] };
const turnedAbout = (tags) => Object.fromEntries(Object.entries(tags).map(([name, [x, y, z]]) => [name, [-x, -y, z]]));
const ON_FRONT = { ...ON_FLOOR, array_on: 'vehicle', boresight: [0, 0], array_position_m: [0.1, 0, -0.2] };
const ON_DOCK = { ...ON_FLOOR, array_on: 'ground', boresight: [180, 0], array_position_m: [0.42, 0, -0.2] };

const FOUR = {
  tags: { left: TAGS.left, right: TAGS.right, 'near-left': [0.26, -0.16, -0.25], 'near-right': [0.26, 0.16, -0.25] },
  dock_clearance_m: 0.1,
};
const ON_BACK = { ...ON_FRONT, boresight: [180, 0], array_position_m: [-0.1, 0, -0.2] };

export const LAYOUTS = {
  'four tags': { ...ON_FRONT, ...FOUR },
  'four tags, backing in': { ...ON_BACK, ...FOUR, tags: turnedAbout(FOUR.tags) },
  'three tags': { ...ON_FRONT, tags: TAGS },
  'two tags, 0.5 m above the array': { ...ON_FRONT, tags: { left: [0.7, -0.5, -0.7], right: [0.7, 0.5, -0.7] } },
  'array on the dock': {
    ...ON_DOCK,
    tags: {
      left: [-0.2, -0.3, -0.25],
      right: [-0.2, 0.3, -0.25],
      'near-left': [0.25, -0.16, -0.25],
      'near-right': [0.25, 0.16, -0.25],
    },
  },
};

export const RECEIVERS = {
  /** Four times better than a real one. */
  iq: { sim_snr_db: 15, sim_element_error_deg: 3, sim_reflection: 0.3 },
  /** Nordic's board, with the errors that real recordings show. */
  board: { sim_snr_db: 15, sim_element_error_deg: 3, sim_reflection: 0.3, sim_bearing_error_deg: 2 },
  /** 2° of error that changes across the sky, and 2° of noise. */
  angles: { sim_receiver: 'angles' },
  ublox: { sim_receiver: 'ublox', rate_hz: 20 },
  'ublox-smoothed': { sim_receiver: 'ublox-smoothed', rate_hz: 20 },
  silabs: { sim_receiver: 'silabs', rate_hz: 20 },
};

/** The dock's contacts give by this much, and its guides are this far aside. */
const HIT = { beyondM: 0.03, withinM: 0.1, asideM: 0.1 };

/** From now on, one tag is heard as `warp` has the robot. */
function mishear({ receivers: { world } }, random, warp) {
  const names = [...world.tags.keys()];
  const [ours, shots] = [names[Math.floor(random.uniform(0, names.length))], world.shots.bind(world)];
  world.shots = (time, truth, tag) => shots(time, tag === ours ? warp(truth) : truth, tag);
  return ours;
}

/** Each does its harm to a docking that is under way, and gives the tag that is then at fault, if one is. */
export const FAULTS = {
  'a tag falls off'(scene, random) {
    const fall = [random.uniform(-0.3, 0.3), random.uniform(-0.3, 0.3), random.uniform(0.15, 0.25)];
    return mishear(scene, random, (truth) => ({ ...truth, vehicleNed: minus(truth.vehicleNed, fall) }));
  },
  'a tag freezes'(scene, random) {
    let frozen;
    return mishear(scene, random, (truth) => (frozen ??= truth));
  },
  'the odometry is zeroed'({ robot }) {
    robot.reckoned = { x: 0, y: 0, yaw: 0 };
  },
  'the dock is pushed'(scene, random) {
    const [x, y] = toward(random.uniform(-Math.PI, Math.PI), random.uniform(0.05, 0.3));
    const push = { x, y, yaw: random.uniform(-15, 15) * DEG };
    scene.robot.truth = into(push, scene.robot.truth);
    scene.padOnMap = outOf(scene.padOnMap, push);
  },
};

/** Until the robot has stood for so many seconds at the end. */
async function drive(scene, values, { restS, take, each = () => undefined }) {
  const inputs = new Subject();
  inputs.pipe(navigate(pipelineOf(await settingsOf(values)))).subscribe(take);
  for (let resting = 0; resting < restS * CONTROL_HZ; resting += Number(scene.server.hasEnded)) {
    for (const input of scene.sense()) inputs.next(input);
    scene.advance();
    each();
  }
}

/** What `calibrate --dock` makes of one drive by hand. */
export async function teach(seed, values, told = {}) {
  const scene = new SimulatedDocking(scenarioOf(await settingsOf({ ...values, sim_seed: seed, scene: 'teach' })));
  const log = new FlightLog();
  const take = ({ input, step }) => (step ? log.addBearing(step) : log.addInput(input));
  await drive(scene, values, { restS: 3, take });
  const pipeline = pipelineOf(await settingsOf({ ...values, ...told }));
  return calibrateDock(log, pipeline, pipeline.installation.arrays[0]).calibration;
}

/**
 * `told` is what the node's settings have in place of the truth, and `nav2` what replaces the parameters that we ship. A
 * `fault` begins once the robot is within `faultAtM` of the pad.
 */
export async function docking(seed, values, { told = {}, nav2 = {}, fault = '', faultAtM = 0 } = {}) {
  const scene = new SimulatedDocking(scenarioOf(await settingsOf({ ...values, sim_seed: seed })), 0, nav2);
  const run = { poses: [], reasons: new Set(), blamed: new Set(), hit: false, positions: 0, beyondLevel: 0 };
  const take = ({ dock, step, halt, badTag }) => {
    const { fix } = step ?? {};
    const { x, y } = scene.robot.truth;
    if (typeof fix === 'string' || halt) run.reasons.add(halt ?? fix);
    if (badTag) run.blamed.add(badTag);
    if (fix?.positionNed) run.positions++;
    if (fix?.positionNed && distance(fix.positionNed, [x, y, 0]) > fix.integrity.protectionLevelM) run.beyondLevel++;
    if (!dock) return;
    scene.detect(dock);
    run.poses.push({
      ...dock,
      levelM: fix?.integrity?.protectionLevelM,
      truth: scene.robot.truth,
      ...errorOf(dock, scene.robot.truth),
    });
  };
  const each = () => {
    const { x, y } = scene.robot.truth;
    run.inM = scene.backward ? -x : x;
    run.hit ||= run.inM > HIT.beyondM || (run.inM > -HIT.withinM && Math.abs(y) > HIT.asideM);
    if (!fault || run.faultAt !== undefined || -run.inM > faultAtM || scene.time < 1) return;
    run.faultAt = scene.time;
    run.faultyTag = FAULTS[fault](scene, new Random(31 * seed));
  };
  await drive(scene, { ...values, ...told }, { restS: 0.5, take, each });
  const { y, yaw } = scene.robot.truth;
  const { state, retries } = scene.server;
  const [asideM, yawDeg] = [Math.abs(y), Math.abs(yaw) / DEG];
  const isWithin = (size) => state === 'docked' && !run.hit && 100 * asideM <= size && yawDeg <= size;
  return { ...run, state, retries, asideM, yawDeg, isWithin };
}

/** Of a pose, for a robot that is truly here in the pad's axes. */
export function errorOf({ positionBody, bodyFromDock }, { x, y, yaw }) {
  const [forward, right] = turn(bodyFromDock, [1, 0, 0]);
  const [cosine, sine] = [Math.cos(yaw), Math.sin(yaw)];
  const off = Math.atan2(right, forward) + yaw;
  return {
    rangeM: Math.hypot(x, y),
    errorM: Math.hypot(positionBody[0] + cosine * x + sine * y, positionBody[1] - sine * x + cosine * y),
    errorDeg: Math.abs(Math.atan2(Math.sin(off), Math.cos(off))) / DEG,
  };
}
