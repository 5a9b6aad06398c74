import { common } from 'node-mavlink';
import { Faults } from '../../src/core/faults/raised';
import { build } from '../../src/mavlink/codec';
import { checkParameters, parametersToRead } from '../../src/mavlink/parameter-check';
import { Pilot } from '../../src/mavlink/pilot';

/** The levels of what is found in these parameters, as a vehicle that is asked for them would give them. */
function found(use, parameters) {
  const whole = { latencyS: 0.02, ...use };
  const asked = Object.entries(parameters).filter(([name]) => parametersToRead(whole).includes(name));
  return checkParameters(whole, new Map(asked))
    .filter(({ name }) => name in parameters)
    .map(({ level, name }) => `${level} ${name}`);
}

test.each([
  [{ PLND_ALT_CUTOFF: 0, PLND_XY_DIST_MAX: 2.5 }, []],
  [{ PLND_ALT_CUTOFF: 5, RNGFND1_TYPE: 0 }, ['error PLND_ALT_CUTOFF']],
  [{ PLND_ALT_CUTOFF: 5, RNGFND1_TYPE: 20, RNGFND1_ORIENT: 0 }, ['error PLND_ALT_CUTOFF']],
  [{ PLND_ALT_CUTOFF: 5, RNGFND1_TYPE: 0, RNGFND3_TYPE: 20, RNGFND3_ORIENT: 25 }, []],
  [{ PLND_XY_DIST_MAX: 0 }, ['error PLND_XY_DIST_MAX']],
])("a QuadPlane's applet with %j gives %j", (parameters, expected) => {
  expect(found({ kind: 'QuadPlane' }, parameters)).toEqual(expected);
});

test.each([
  [{}, []],
  [{ posesAs: 'Copter' }, ['warn Q_MAV_TYPE']],
  [{ posesAs: 'Copter', backup: true }, ['error Q_MAV_TYPE']],
  [{ posesAs: 'Rover' }, ['error Q_MAV_TYPE']],
])('a QuadPlane with %j gives %j', (use, expected) => {
  expect(found({ kind: 'QuadPlane', ...use }, { Q_MAV_TYPE: 2 })).toEqual(expected);
});

test.each(['aiding', 'backup'])(
  "with %s, what would shift, drop or delay our position in ArduPilot's EKF is named",
  (job) => {
    const use = { kind: 'Copter', [job]: true, latencyS: 0.12 };
    expect(found(use, { VISO_POS_X: 0, VISO_POS_Z: 0, VISO_QUAL_MIN: 0, VISO_DELAY_MS: 100 })).toEqual([]);
    expect(found(use, { VISO_POS_X: 0.1, VISO_POS_Z: -0.2, VISO_QUAL_MIN: 1, VISO_DELAY_MS: 10 })).toEqual([
      'error VISO_POS_X',
      'error VISO_POS_Z',
      'error VISO_QUAL_MIN',
      'warn VISO_DELAY_MS',
    ]);
  },
);

test.each([
  ['Copter', { EK3_SRC_OPTIONS: 8, PLND_EST_TYPE: 0 }, ['error EK3_SRC_OPTIONS', 'error PLND_EST_TYPE']],
  ['Copter', { EK3_SRC_OPTIONS: 2, PLND_EST_TYPE: 1 }, []],
  ['QuadPlane', { ARSPD_OPTIONS: 11 }, ['error ARSPD_OPTIONS']],
  ['QuadPlane', { ARSPD_OPTIONS: 10 }, []],
  ['PX4', { EKF2_EV_POS_Y: 0.1, EKF2_EV_QMIN: 1 }, ['error EKF2_EV_POS_Y', 'error EKF2_EV_QMIN']],
  ['PX4', { EKF2_EV_DELAY: 175, EKF2_HGT_REF: 1 }, ['warn EKF2_EV_DELAY', 'error EKF2_HGT_REF']],
  ['PX4', { EKF2_EV_POS_Y: 0, EKF2_EV_QMIN: 0, EKF2_EV_DELAY: 0, EKF2_HGT_REF: 0 }, []],
])('with the backup, a %s with %j gives %j', (kind, parameters, expected) => {
  expect(found({ kind, backup: true }, parameters)).toEqual(expected);
});

test("of PX4's ports that are in use, one that is too slow or does not forward is noted", () => {
  const port = (n, config, rate, forward) => ({
    [`MAV_${n}_CONFIG`]: config,
    [`MAV_${n}_RATE`]: rate,
    [`MAV_${n}_FORWARD`]: forward,
  });
  const parameters = { ...port(0, 101, 1200, 1), ...port(1, 102, 0, 0), ...port(2, 0, 1200, 0) };
  expect(found({ kind: 'PX4' }, parameters)).toEqual(['warn MAV_0_RATE', 'warn MAV_1_FORWARD']);
});

test.each([
  ['PrecLand: Target Found', ['target-unused']],
  ['PLND: Target Acquired', []],
])('a QuadPlane in QLAND that says "%s" raises %j', (text, expected) => {
  let now = 0;
  const faults = new Faults(() => now);
  const connection = { vehicle: { kind: 'QuadPlane', armed: true, mode: 20 }, faults, send: () => true };
  const pilot = new Pilot({ connection, boot: {} }, () => now, jest.fn());
  pilot.hear(build(common.StatusText, { text }));
  for (; now < 5; now += 0.5) {
    pilot.note(true, { name: 'tag' });
    pilot.tend();
  }
  expect(faults.raised.map(({ reason }) => reason)).toEqual(expected);
});
