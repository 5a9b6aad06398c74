// Flights on the autopilots' own simulators, each in a network namespace that has only loopback.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { CLI, testPython } from './product';

export const BINARIES = {
  quad: process.env.ARDUCOPTER_SITL,
  quadplane: process.env.ARDUPLANE_SITL,
  plane: process.env.ARDUPLANE_SITL,
  rover: process.env.ARDUROVER_SITL,
  motorboat: process.env.ARDUROVER_SITL,
  px4: process.env.PX4_SITL,
};
/** About 1° of noise a bearing. */
const RADIO = '--sim-snr-db 7 --sim-element-error-deg 3 --sim-reflection 0.25';
/** At rest, the tag and the array are 15 cm apart. */
export const ON_GROUND = '--tag-position-m 0,0,-0.15';
const ON_VEHICLE = '--array-on vehicle --boresight 0,-90 --array-position-m 0,0,-0.15';
/** A frame, and accelerometers that count as calibrated, so that it arms with every check on. */
const QUADCOPTER = {
  FRAME_CLASS: 1,
  FRAME_TYPE: 0,
  ...Object.fromEntries(
    ['INS_ACC', 'INS_ACC2'].flatMap((imu) =>
      [...'XYZ'].flatMap((axis) => [
        [`${imu}OFFS_${axis}`, 0.001],
        [`${imu}SCAL_${axis}`, 1.001],
      ]),
    ),
  ),
};
/** 5 m/s at every height. */
const WIND = { SIM_WIND_SPD: 5, SIM_WIND_DIR: 70, SIM_WIND_T: 1 };
const RANGEFINDER = { RNGFND1_TYPE: 100, RNGFND1_MIN_CM: 0, RNGFND1_MAX_CM: 4000 };
export const NO_GNSS = {
  scenario: 'hover',
  files: ['copter.parm', 'copter-no-gnss.parm'],
  flags: `${ON_GROUND} --position-aiding`,
};
export const ASIDE = { pad: [-3, 3], flags: `${ON_GROUND} --pad-position-m -3,3,0` };

/** By name: the most that it may miss by, in metres, and the plan. */
export const FLIGHTS = {
  'as configured, from 20 m': [0.1, { hover: [6.4, -4.8, -20] }],
  'array on the vehicle, from 20 m': [0.1, { hover: [6.4, -4.8, -20], flags: ON_VEHICLE }],
  'array on the vehicle, turned 90°': [0.1, { flags: `${ON_VEHICLE} --sim-turn-deg 90` }],
  'barometer 2 m up': [0.1, { baro: 2 }],
  'barometer 3 m down': [0.1, { baro: -3 }],
  ...Object.fromEntries(
    [20, 110, 180].map((turn) => [`pad turned ${turn}°`, [0.1, { flags: `${ON_GROUND} --sim-turn-deg ${turn}` }]]),
  ),
  'pad turned 180°, from 3 m up': [0.3, { hover: [4, -3, -3], flags: `${ON_GROUND} --sim-turn-deg 180` }],
  'a mirrored receiver of angles': [0.3, { flags: `${ON_GROUND} --sim-receiver angles --sim-mirrored` }],
  'second flight, from a pad 3 m up': [0.1, { scenario: 'twice', baro: 3, flags: `${ON_GROUND} --pad-altitude-m 3` }],
  'tag silent at 2.5 m': [0.3, { flags: `${ON_GROUND} --sim-silent-below-m 2.5` }],
  'tag silent at 2.5 m, with a rangefinder': [
    0.3,
    { flags: `${ON_GROUND} --sim-silent-below-m 2.5`, extra: RANGEFINDER },
  ],
  'rangefinder 25 cm above the feet': [
    0.1,
    // Only the run that begins before take-off sees it at rest.
    { extra: { ...RANGEFINDER, RNGFND1_GNDCLEAR: 25, SIM_SONAR_POS_Z: -0.25 } },
  ],
  'deck at 1.5 m/s': [
    0.3,
    {
      deck: 1.5,
      // From ahead, so that the copter leans by the 15° at which ArduPilot stops seeing that it has landed.
      extra: { SIM_WIND_DIR: 0 },
      early: false,
      hover: [6, -3, -10],
      files: ['copter.parm', 'copter-deck.parm'],
      flags: `${ON_GROUND} --sim-pad-velocity 1.5,0`,
    },
  ],
  'behind a telemetry radio': [0.15, { radio: true, extra: { PLND_LAG: 0.06 } }],
  // The third flight falls short, at 0.25 m: its simulated anchor is about 12° off overhead.
  'raw u-blox angles': [0.2, { flags: `${ON_GROUND} --sim-receiver ublox --rate-hz 20` }],
  'no GNSS, barometer 2 m up': [0.15, { ...NO_GNSS, baro: 2 }],
  'no GNSS, barometer 2 m down': [0.15, { ...NO_GNSS, baro: -2 }],
  'no GNSS, pad 5 m above the origin': [
    0.15,
    { ...NO_GNSS, originDownM: 5, flags: `${NO_GNSS.flags} --pad-position-m 0,0,-5` },
  ],
  'no GNSS, barometer drifts 0.7 m on the pad': [0.15, { ...NO_GNSS, baroOnPad: -0.7 }],
  ...Object.fromEntries(
    [40, 110, 180].map((turn) => [
      `no GNSS, pad turned ${turn}°`,
      [0.15, { ...NO_GNSS, flags: `${NO_GNSS.flags} --sim-turn-deg ${turn}` }],
    ]),
  ),
  'no GNSS, tag below the centre': [
    0.15,
    { ...NO_GNSS, flags: '--position-aiding --tag-position-m 0,0,0.1 --array-position-m 0,0,0.25' },
  ],
  // With its tail to this wind, the simulated airframe is blown away as it takes off.
  'QuadPlane, barometer 2 m down': [
    0.2,
    { model: 'quadplane', files: ['quadplane.parm'], baro: -2, headings: [60, 150, 350], ...ASIDE },
  ],
};

/** A flight whose simulator fails before it has taken off is begun again. */
export async function fly(plan, tries = 4) {
  try {
    return await flyOnce(plan);
  } catch (error) {
    if (tries === 1 || !error.stderr?.includes('the simulator has failed')) throw error;
    return fly(plan, tries - 1);
  }
}

async function flyOnce({
  model = 'quad',
  scenario = 'landing',
  files = ['copter.parm'],
  flags = ON_GROUND,
  heading = 60,
  script = model === 'px4' ? 'fly_px4.py' : 'fly.py',
  extra,
  ...plan
}) {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  const binary = resolve(BINARIES[model]);
  const parameters = files.map((file) => resolve(__dirname, '../../config/autopilot', file));
  if (model !== 'px4') {
    const own = Object.entries({ ...(model === 'quad' && QUADCOPTER), ...(model !== 'rover' && WIND), ...extra });
    writeFileSync(join(folder, 'test.parm'), own.map((entry) => `${entry}\n`).join(''));
    parameters.push(join(folder, 'test.parm'));
  }
  if (model === 'quadplane') {
    // The airframe's tune and the applet come from the tree that the binary was built in.
    const tree = join(dirname(binary), '../../..');
    parameters.unshift(join(tree, 'Tools/autotest/default_params/quadplane.parm'));
    if (!plan.noApplet) plan.applet = join(tree, 'libraries/AP_Scripting/applets/plane_precland.lua');
  }
  const words =
    scenario === 'check'
      ? `check${plan.backup ? ' --gnss-backup' : ''}`
      : `run ${plan.stuckAt ? '' : `${RADIO} --sim-seed ${heading} `}${flags}`;
  const whole = JSON.stringify({
    ...plan,
    binary,
    model,
    scenario,
    heading,
    parameters,
    command: [process.execPath, CLI, ...words.split(' ')],
  });
  const pilot = join(__dirname, '../python', script);
  const setUp = 'ip link set lo up && exec "$@"';
  try {
    const { stdout, stderr } = await promisify(execFile)(
      'unshare',
      ['-rnpf', '--kill-child', 'sh', '-c', setUp, 'sh', testPython, '-B', pilot, whole],
      { cwd: folder },
    );
    return { ...JSON.parse(stdout.trim().split('\n').at(-1)), stderr, folder };
  } finally {
    if (!process.env.KEEP_FLIGHTS) rmSync(folder, { recursive: true });
  }
}

/** At three headings at once. The last has bluebearing running from before take-off. */
export const thrice = ({ headings = [60, 150, 250], ...plan }) =>
  Promise.all(headings.map((heading, n) => fly({ heading, early: n === 2, ...plan })));
