// Seeded dockings in virtual time, by wheel odometry alone: for the tests, and for the benchmark.
import { Subject } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { SimulatedDocking } from '../../src/simulation/docking';
import { settingsOf } from './chain';
import { DEG, turn } from './geometry';

const ON_FLOOR = { height_m: 0, height_std_m: 0.02, wrap: 'spec' };
const TAGS = { left: [0.7, -0.8, -0.25], right: [0.7, 0.8, -0.25], nose: [0.3, 0, -0.25] };
const turnedAbout = (tags) => Object.fromEntries(Object.entries(tags).map(([name, [x, y, z]]) => [name, [-x, -y, z]]));
const ON_FRONT = { ...ON_FLOOR, array_on: 'vehicle', boresight: [0, 0], array_position_m: [0.1, 0, -0.2] };
const ON_DOCK = { ...ON_FLOOR, array_on: 'ground', boresight: [180, 0], array_position_m: [0.6, 0, -0.2] };

export const LAYOUTS = {
  'three tags': { ...ON_FRONT, tags: TAGS },
  'three tags, backing in': {
    ...ON_FRONT,
    boresight: [180, 0],
    array_position_m: [-0.1, 0, -0.2],
    tags: turnedAbout(TAGS),
  },
  'two tags, 0.5 m above the array': { ...ON_FRONT, tags: { left: [0.7, -0.5, -0.7], right: [0.7, 0.5, -0.7] } },
  'array on the dock': {
    ...ON_DOCK,
    tags: { left: [-0.2, -0.25, -0.3], right: [-0.2, 0.25, -0.3], nose: [0.25, 0, -0.3] },
  },
};

export const RECEIVERS = {
  iq: { sim_snr_db: 15, sim_element_error_deg: 3, sim_reflection: 0.3 },
  /** 2° of error that changes across the sky, as real recordings have, and 2° of noise. */
  angles: { sim_receiver: 'angles' },
  ublox: { sim_receiver: 'ublox', rate_hz: 20 },
};

/** The dock's contacts give by this much, and its guides are this far aside. */
const HIT = { beyondM: 0.03, withinM: 0.1, asideM: 0.1 };

/** `told` is what the node's settings have in place of the truth. `law` replaces the controller's. */
export async function docking(seed, values, { told = {}, law = undefined } = {}) {
  const scene = new SimulatedDocking(scenarioOf(await settingsOf({ ...values, sim_seed: seed })), 0, law);
  const [inputs, poses, reasons] = [new Subject(), [], new Set()];
  inputs.pipe(navigate(pipelineOf(await settingsOf({ ...values, ...told })))).subscribe(({ dock, step }) => {
    if (typeof step?.fix === 'string') reasons.add(step.fix);
    if (!dock) return;
    scene.detect(dock);
    poses.push({ ...dock, ...errorOf(dock, scene.robot.truth) });
  });
  let hit = false;
  for (let resting = 0; resting < 25; resting += Number(scene.server.hasEnded)) {
    for (const input of scene.sense()) inputs.next(input);
    scene.advance();
    const { x, y } = scene.robot.truth;
    const inM = scene.backward ? -x : x;
    hit ||= inM > HIT.beyondM || (inM > -HIT.withinM && Math.abs(y) > HIT.asideM);
  }
  const { y, yaw } = scene.robot.truth;
  const { state } = scene.server;
  const isGood = state === 'docked' && Math.abs(y) <= 0.03 && Math.abs(yaw) <= 3 * DEG;
  return {
    state,
    retries: scene.server.retries,
    hit,
    isGood,
    asideM: Math.abs(y),
    yawDeg: Math.abs(yaw) / DEG,
    poses,
    reasons,
  };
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
