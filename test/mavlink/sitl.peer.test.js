// Closed loop on ArduPilot's own simulator. Needs ARDUCOPTER_SITL and ARDUROVER_SITL, and `unshare` and `ip`.
const { join, resolve } = require('node:path');
const { CLI, testPython } = require('../support/product');
const { median } = require('../support/geometry');
const { ROOT, scratch, script, succeed } = require('../support/process');

const { ARDUCOPTER_SITL: copter, ARDUROVER_SITL: rover } = process.env;
jest.setTimeout(20 * 60_000);

/** About 1° of noise a bearing. */
const RADIO = ['--sim-snr-db', 7, '--sim-element-error-deg', 3, '--sim-reflection', 0.25];
/** At rest, the tag and the array are 15 cm apart. */
const INSTALLATIONS = {
  ground: ['--tag-position-m', '0,0,-0.15'],
  vehicle: ['--array-on', 'vehicle', '--boresight', '0,-90', '--array-position-m', '0,0,-0.15'],
};
const QUADCOPTER = 'FRAME_CLASS,1\nARMING_CHECK,0\n';
/** Untuned, the simulated rover cannot hold a line. */
const ROVER_TUNE = [
  'ARMING_CHECK,0\nATC_SPEED_P,0.1\nATC_STR_RAT_FF,0.75\nCRUISE_SPEED,5\nCRUISE_THROTTLE,30\n',
  ...[1, 3].map((servo) => `SERVO${servo}_MIN,1000\nSERVO${servo}_MAX,2000\n`),
].join('');
/** 5 m/s at every height. */
const WIND = 'SIM_WIND_SPD,5\nSIM_WIND_DIR,70\nSIM_WIND_T,1\n';

async function fly(name, { binary = copter, model = 'quad', files, extra, flags, ...plan }) {
  const parameters = [...files.map((file) => join(ROOT, 'config/autopilot', file)), scratch('test.parm', extra)];
  const command = [process.execPath, CLI, 'run', ...RADIO, ...flags].map(String);
  const whole = JSON.stringify({ ...plan, binary: resolve(binary), model, parameters, command });
  const isolated = ['-rnpf', '--kill-child', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];
  const { rows, stderr } = await succeed('unshare', [...isolated, testPython, script('fly.py'), whole], {
    cwd: scratch(),
  });
  process.stderr.write(`${name}: ${JSON.stringify(rows[0])}; ${/bearing error.*/.exec(stderr)}\n`);
  return rows[0];
}

(copter ? describe : describe.skip)('ArduCopter', () => {
  const landing = { scenario: 'landing', files: ['copter.parm'], extra: QUADCOPTER + WIND };

  test.each(Object.keys(INSTALLATIONS))(
    'lands from 20 m up and 8 m off, in wind, with the array on the %s',
    async (arrayOn) => {
      const misses = [];
      for (const heading of [60, 150, 250]) {
        const flags = [...INSTALLATIONS[arrayOn], '--sim-seed', heading];
        misses.push((await fly(`${arrayOn}, ${heading}°`, { ...landing, heading, flags })).missedM);
      }
      expect(median(misses)).toBeLessThanOrEqual(0.05);
      expect(Math.max(...misses)).toBeLessThanOrEqual(0.1);
    },
  );

  test('misses by metres with precision landing off', async () => {
    const plan = { ...landing, extra: `${landing.extra}PLND_ENABLED,0\n`, heading: 60, flags: INSTALLATIONS.ground };
    expect((await fly('off', plan)).missedM).toBeGreaterThan(5);
  });

  test('hovers at 10 m and lands with GNSS off', async () => {
    const files = ['copter.parm', 'copter-no-gnss.parm'];
    const flags = [...INSTALLATIONS.ground, '--position-aiding'];
    const { hoverM, missedM } = await fly('no GNSS', {
      scenario: 'hover',
      files,
      extra: QUADCOPTER,
      heading: 150,
      flags,
    });
    expect(hoverM).toBeLessThanOrEqual(0.3);
    expect(missedM).toBeLessThanOrEqual(0.3);
  });
});

(rover ? test : test.skip)('ArduRover stops within 0.3 m of its dock', async () => {
  const dock = [3, 8.5];
  // The range comes from the tag's elevation: it is a known 1 m above the array.
  const flags = [
    '--array-on',
    'vehicle',
    '--boresight',
    '0,30',
    '--array-position-m',
    '0,0,-0.3',
    '--tag-position-m',
    '0,0,-1.3',
    '--height-m',
    0,
    '--height-std-m',
    0.02,
    '--pad-position-m',
    `${dock},0`,
  ];
  const plan = { binary: rover, model: 'rover', scenario: 'dock', files: ['rover.parm'], extra: ROVER_TUNE };
  expect((await fly('rover', { ...plan, heading: 50, dock, flags })).missedM).toBeLessThanOrEqual(0.3);
});
