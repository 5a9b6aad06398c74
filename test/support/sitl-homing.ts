// The GNSS backup on ArduPilot's own simulator. Each seed draws the pad's heading and tilt, the wind, the course and the fault's direction.
import { dirname, join, resolve } from 'node:path';
import { Random } from '../../src/simulation/random';
import { DEG } from './geometry';
import { circuit } from './vehicles';
import { BINARIES, fly, ON_GROUND } from './sitl';

const GUSTS = { SIM_WIND_TC: 1, SIM_WIND_TURB: 0.5 };
/** When the fault begins, from the node's start, in a flight whose tag is to go silent. */
const FAULT_AT_S = 55;
const toward = (angleDeg, length) => [Math.cos, Math.sin].map((part) => (length * part(angleDeg * DEG)).toFixed(2));
const tilted = (random) => `--sim-pad-tilt-deg ${toward(random.uniform(0, 360), random.uniform(0, 5))}`;
/** The airframe's own parameters, from the tree that the binary was built in. */
const ofTree = (model, file) => join(dirname(resolve(BINARIES[model])), '../../../Tools/autotest', file);

function missionOf(random) {
  const legs = circuit(random);
  return { circuit: legs, failsAtM: random.uniform(0, 0.6) * legs.at(-1)[0] };
}

const VEHICLES = {
  copter(random, { silent, radio }) {
    const tilt = tilted(random);
    const silence = silent ? ` --sim-silent-s ${FAULT_AT_S + 6},${FAULT_AT_S + 16}` : '';
    return {
      model: 'quad',
      files: ['copter.parm', 'copter-gnss-backup.parm'],
      flags: `${ON_GROUND} --sim-turn-deg ${random.uniform(-180, 180).toFixed(0)} ${tilt}${silence}`,
      course: random.uniform(0, 360),
      faultAtS: silent ? FAULT_AT_S : 0,
      extra: radio && { PLND_LAG: 0.06 },
    };
  },
  /** With no wind, which its simulator lacks, and only the loss of GNSS. */
  px4: (random) => ({
    model: 'px4',
    script: 'fly_px4.py',
    scenario: 'return',
    files: ['px4.params', 'px4-gnss-backup.params'],
    flags: `${ON_GROUND} --sim-turn-deg ${random.uniform(-180, 180).toFixed(0)}`,
    pad: [0, 0],
    outNed: [...toward(random.uniform(0, 360), 100).map(Number), -40],
  }),
  plane: (random, { heading }) => ({
    model: 'plane',
    files: [ofTree('plane', 'models/plane.parm'), 'plane-gnss-backup.parm'],
    flags: `--no-landing-target --boresight ${heading - 180},10 --array-position-m 0,0,-1 --pad-position-m ${toward(heading, 30)},0 --sim-turn-deg ${random.uniform(-15, 15).toFixed(0)} ${tilted(random)}`,
    ...missionOf(random),
    veerDeg: 30,
    extra: { SIM_WIND_SPD: 0 },
  }),
  /** The quay is 3 m behind the berth, and its arrays lean back. The settings have the sea to the north. */
  boat(random, { heading, ranges }) {
    const array = (name, eastM) => ({ name, position_m: [-3, eastM, -1], boresight: [0, 10] });
    const arrays = JSON.stringify(ranges ? [array('quay', 0)] : [array('west', -4), array('east', 4)]);
    const own = ['rover', 'motorboat'].map((name) => ofTree('motorboat', `default_params/${name}.parm`));
    return {
      model: 'motorboat',
      files: [...own, 'rover.parm', 'rover-gnss-backup.parm'],
      flags: `--arrays ${arrays} --tag-position-m 0,0,-1 --height-m 0 --sim-turn-deg ${heading}`,
      course: heading + random.uniform(-30, 30),
      extra: { SIM_WIND_SPD: 0, WP_SPEED: 2 },
    };
  },
};

const NOISY = { fault: 'glitches', noiseM: 2 };
/** By name: how many flights the benchmark flies, and their plan. */
export const HOMINGS = {
  ...Object.fromEntries(['loss', 'jamming', 'jump', 'drag'].map((fault) => [`Copter: ${fault}`, [5, { fault }]])),
  'Copter: loss, and the tag silent for 10 s': [4, { silent: true }],
  'Copter: loss, and the barometer 2 m high': [2, { baroM: 2 }],
  'Copter: loss, and the barometer 2 m low': [2, { baroM: -2 }],
  'Copter: loss, behind a 57,600-baud radio': [4, { radio: true }],
  'Copter: loss, and the node killed and restarted': [2, { restart: true }],
  'Copter: loss, from 300 m out and 80 m up': [4, { outM: 300, upM: 80 }],
  'Plane: loss': [10, { kind: 'plane' }],
  'Plane: jamming': [10, { kind: 'plane', fault: 'jamming' }],
  'Plane: on GNSS': [10, { kind: 'plane', fault: 'none' }],
  'Boat: loss, with two arrays': [10, { kind: 'boat' }],
  'Boat: loss, with one array and a range': [3, { kind: 'boat', ranges: true }],
  'Copter: noise and glitches': [3, NOISY],
  'Plane: noise and glitches': [3, { kind: 'plane', ...NOISY }],
  'Boat: noise and glitches': [3, { kind: 'boat', ...NOISY }],
};

export function flyHome({ kind = 'copter', seed, fault = 'loss', ...given }) {
  const random = new Random(7919 * seed);
  const plan = { ...given, seed, fault, heading: Math.round(random.uniform(0, 359)), windDeg: random.uniform(0, 360) };
  const { flags, extra, ...vehicle } = VEHICLES[kind](random, plan);
  return fly({
    ...plan,
    script: 'come_home.py',
    ...vehicle,
    flags: `--gnss-backup ${flags}${plan.ranges ? ' --sim-ranges' : ''}`,
    extra: { ...GUSTS, SIM_WIND_DIR: plan.windDeg, ...extra, ...given.extra },
  });
}
