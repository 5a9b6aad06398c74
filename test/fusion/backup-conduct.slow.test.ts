// What the GNSS backup learns, and how it behaves toward the pilot and the autopilot. Flown in virtual time.
import { DEG, minus } from '../support/geometry';
import { comeHome } from '../support/homing';
import { nonEmpty } from '../support/nonempty';

/** Does something once, so long after the fault began. */
function at(whenS, action) {
  let done = false;
  return (sinceS, field) => {
    if (sinceS >= whenS && !done) action(field);
    done ||= sinceS >= whenS;
  };
}
const all =
  (...actions) =>
  (...given) =>
    actions.forEach((action) => action(...given));
const statesOf = ({ states }) => states.map(({ state }) => state);
const setsOf = ({ switches }) => switches.map(({ set }) => set);
/** The pad is at 60° north, 10° east. */
const metresFromPad = ([latitude, longitude]) => Math.hypot(111_412 * (latitude - 60), 55_800 * (longitude - 10));

test("it says what is missing, and then finds the pad's place, heading and tilt, and the wind", async () => {
  const flight = await comeHome({ seed: 3, untilS: 0, field: { turnDeg: 130, tiltDeg: [4, -3] } });
  const { turn, tilt, padPlace, windNed } = flight.survey;
  expect(statesOf(flight).slice(-2)).toEqual([expect.stringMatching(/^needs-/), 'ready']);
  expect(flight.told).toContain('bluebearing: backup needs a flight past the pad');
  expect(Math.abs(turn / DEG - 130)).toBeLessThan(4);
  expect(metresFromPad(padPlace)).toBeLessThan(3);
  // The survey tilts before it turns. Turned back by 130°, a tilt of (4, -3) is (-4.9, -1.1).
  // One leg cannot tell it from the bearings' own slow error, so only a part of it is found.
  const foundShare = (-4.9 * tilt[0] - 1.1 * tilt[1]) / DEG / 25;
  expect(foundShare).toBeGreaterThan(0.3);
  expect(foundShare).toBeLessThan(1.3);
  const { windFrom } = flight.field;
  expect(Math.hypot(windNed[0] + 5 * Math.cos(windFrom), windNed[1] + 5 * Math.sin(windFrom))).toBeLessThan(2.5);
});

test('a slow spoof teaches it nothing of the pad', async () => {
  const flight = await comeHome({ seed: 4, fault: 'drag', waitS: 60, untilS: 50 });
  expect(statesOf(flight).at(-1)).toBe('gnss-wrong');
  expect(metresFromPad(flight.survey.padPlace)).toBeLessThan(4);
});

test('a pad that is kicked is named, and the autopilot is left on GNSS', async () => {
  const each = at(1, (field) => (field.turnDeg += 40));
  const flight = await comeHome({ seed: 5, fault: 'none', waitS: 8, each });
  expect(flight.told).toContain('bluebearing: pad moved? No backup; GNSS is kept');
  expect(flight.switches).toEqual([]);
  expect(flight.missedM).toBeLessThan(0.5);
});

test('it hands back once GNSS has agreed for 10 s', async () => {
  const flight = await comeHome({ seed: 6, waitS: 60, untilS: 45, each: at(12, (field) => (field.mended = true)) });
  expect(setsOf(flight)).toEqual([2, 1]);
  expect(flight.switches[1].time - flight.faultAt).toBeGreaterThan(22);
  expect(flight.told).toContain('bluebearing: handed back to GNSS');
});

test('it does not fight a pilot who switches back, and never sets a mode or a parameter', async () => {
  const flight = await comeHome({ seed: 7, untilS: 25, each: at(7, ({ autopilot }) => autopilot.choose(1)) });
  const { sourceSet, heard } = flight.field.autopilot;
  expect([setsOf(flight), sourceSet]).toEqual([[2], 1]);
  expect(flight.told).toContain('bluebearing: source is left to the pilot');
  // MAV_CMD_SET_EKF_SOURCE_SET is there, so MAV_CMD_DO_SET_MODE would be.
  expect(heard.map(({ command }) => command)).toContain(42007);
  expect(heard.filter(({ name, command }) => ['PARAM_SET', 'SET_MODE'].includes(name) || command === 176)).toEqual([]);
});

test.each([
  ['is not answered', null, 'switch-unanswered', 'no answer; switch to EKF source 2'],
  ['is refused', 4, 'switch-refused', 'autopilot refused to switch source'],
])('a switch that %s is told, and is not called a hand-over', async (_, result, state, text) => {
  let health;
  const each = at(9, (field) => (health = field.health()));
  const { told } = await comeHome({ seed: 8, untilS: 9.5, autopilot: { result }, each });
  expect(health).toMatchObject({ level: 'error', state });
  expect(told).toContain(`bluebearing: ${text}`);
  expect(told.join()).not.toContain('handed over');
});

test.each([
  ['before', -1.9, -0.9],
  ['after', 7, 9],
])('restarted %s the hand-over, it resumes from what it saved', async (_, stopS, startS) => {
  const each = all(
    at(stopS, (field) => field.stop()),
    at(startS, (field) => field.restart()),
  );
  const flight = await comeHome({ seed: 9, each });
  expect([setsOf(flight), flight.failsafeAt]).toEqual([[2], undefined]);
  expect(flight.missedM).toBeLessThan(0.5);
});

test('a link that drops for 3 s during the failure delays the hand-over, and no more', async () => {
  const each = all(
    at(2, (field) => (field.delays = () => [])),
    at(5, (field) => (field.delays = () => [0.002])),
  );
  const flight = await comeHome({ seed: 10, each });
  expect([setsOf(flight), flight.failsafeAt]).toEqual([[2], undefined]);
  expect(flight.missedM).toBeLessThan(0.5);
});

test('with the tag silent for good, its sigma covers its error, until it says that it has no position', async () => {
  const flight = await comeHome({
    seed: 11,
    waitS: 200,
    untilS: 150,
    each: at(6, (field) => (field.tagHeard = false)),
  });
  expect(statesOf(flight).at(-1)).toBe('no-position');
  expect(flight.errors.at(-1).time - flight.faultAt).toBeGreaterThan(20);
  for (const { positionNed, truth, covarianceNed } of nonEmpty(flight.errors)) {
    const [north, east] = minus(positionNed, truth);
    expect(Math.hypot(north, east)).toBeLessThan(3 * Math.sqrt(covarianceNed[0][0] + covarianceNed[1][1]));
  }
});

test('PX4, which has no switch, is sent a position only once GNSS has failed', async () => {
  const flight = await comeHome({ seed: 12, untilS: 8, autopilot: { kind: 'px4' } });
  const positions = flight.field.autopilot.heard.filter(({ name }) => name === 'VISION_POSITION_ESTIMATE');
  expect(flight.switches).toEqual([]);
  expect(positions.length).toBeGreaterThan(20);
  expect(positions[0].time).toBeGreaterThan(flight.faultAt);
});

test.each([40, -120])(
  'with no GNSS at all, a pad that is turned %d° is found, and the copter lands on it',
  async (turnDeg) => {
    const flight = await comeHome({
      seed: 13,
      outM: 5,
      upM: 10,
      settings: { position_aiding: true, origin: [60, 10, 100] },
      autopilot: { sourceSet: 2 },
      field: { turnDeg, tiltDeg: [0, 0] },
    });
    const { turn, turnSigma } = flight.fixes.at(-1).filter;
    expect(Math.abs(turn - turnDeg * DEG)).toBeLessThan(Math.min(3 * turnSigma, 20 * DEG));
    expect(flight.missedM).toBeLessThan(0.3);
  },
);
