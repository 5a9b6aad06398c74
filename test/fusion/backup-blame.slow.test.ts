// Who is blamed when GNSS and the bearings disagree, and which receiver and source are in use. Flown in virtual time.
import { DEG, distance } from '../support/geometry';
import { comeHome } from '../support/homing';
import { withHealthyGnss } from '../support/homing-mixes';
import { nonEmpty } from '../support/nonempty';
import { readFlight, REAL_FLIGHTS, replay } from '../support/real-flights';
import { withRecordings } from '../support/recordings';

const statesOf = ({ states }) => states.map(({ state }) => state);
const setsOf = ({ switches }) => switches.map(({ set }) => set);

describe('with GNSS healthy', () => {
  test.each(['Angles frozen', 'Angles stuck, with fresh noise', 'Pad kicked'])(
    'a hover in which there is this fault ends with the bearings blamed: %s',
    async (name) => {
      const flight = await comeHome({
        seed: 21,
        fault: 'none',
        outM: 70,
        waitS: 12,
        seconds: 65,
        ownFaults: { [name]: 36 },
      });
      expect(statesOf(flight)).toEqual(expect.arrayContaining(['ready', 'pad-moved']));
      expect(flight.switches).toEqual([]);
    },
  );

  test('a compass that is 30° out is found, and a silent tag then accuses nobody', async () => {
    const each = (sinceS, field) => (field.tagHeard = sinceS < 0 || sinceS > 16);
    const flight = await comeHome({ seed: 22, fault: 'none', untilS: 22, autopilot: { compassDeg: 30 }, each });
    expect(Math.abs(flight.survey.compassError / DEG + 30)).toBeLessThan(7);
    expect(statesOf(flight).at(-1)).toBe('ready');
    expect(flight.switches).toEqual([]);
  });

  test.each([8, 9, 26, 27])('random faults of ours bring no hand-over, with seed %d', async (seed) => {
    expect((await comeHome({ ...withHealthyGnss(seed), seconds: 80 })).switches).toEqual([]);
  });

  test('a second tag does not interrupt the backup', async () => {
    const flight = await comeHome({ seed: 23, ownFaults: { 'A second tag appears': 45 } });
    expect(flight.missedM).toBeLessThan(0.5);
  });
});

test('a frozen receiver is called that', async () => {
  const { told } = await comeHome({ seed: 24, fault: 'frozen', untilS: 8 });
  expect(told).toContain('bluebearing: GNSS is frozen');
});

test('a receiver that states 40 m, and is right, is kept', async () => {
  const each = (sinceS, { autopilot }) => (autopilot.spoil = (id) => (id === 24 && sinceS > 0 ? { hAcc: 40_000 } : {}));
  const flight = await comeHome({ seed: 25, fault: 'none', untilS: 15, each });
  expect([statesOf(flight).at(-1), flight.switches]).toEqual(['ready', []]);
});

test.each([
  ['takes over', 1, []],
  ['is never used', 0, [2]],
])('when the first receiver is lost and a second %s, the switches are as they should be', async (_, rule, sets) => {
  const autopilot = { parameters: { GPS_AUTO_SWITCH: rule, GPS_PRIMARY: 0 } };
  const flight = await comeHome({ seed: 26, untilS: 12, hasSecondReceiver: true, autopilot });
  expect([setsOf(flight), flight.failsafeAt]).toEqual([sets, undefined]);
});

test('bearings that stick after a hand-over are given up as soon as GNSS is back', async () => {
  const each = (sinceS, field) => (field.mended = sinceS > 9);
  const flight = await comeHome({ seed: 27, untilS: 25, each, ownFaults: { 'Angles frozen': 41 } });
  expect(setsOf(flight)).toEqual([2, 1]);
  expect(flight.failsafeAt).toBeUndefined();
});

test('a pad that is kicked round after a hand-over is still landed on', async () => {
  const flight = await comeHome({ seed: 508, ownFaults: { 'Pad kicked': 54 } });
  expect(flight.missedM).toBeLessThan(0.5);
});

describe("a ground station's switch, of which the autopilot says nothing,", () => {
  const switching =
    (whenS, set) =>
    (sinceS, { autopilot }) => {
      if (sinceS > whenS && sinceS < whenS + 0.1 && autopilot.sourceSet !== set) autopilot.choose(set, true);
    };

  test('is noticed when it is to our position, and moves the vehicle little', async () => {
    const flight = await comeHome({ seed: 28, fault: 'none', waitS: 60, untilS: 15, each: switching(1, 2) });
    expect(flight.told).toContain('bluebearing: autopilot is flying on bearings');
    expect(flight.field.health().values['flies by']).toBe('bearings');
    expect(distance(flight.field.body.position, flight.field.body.goal)).toBeLessThan(5);
  });

  test('is noticed when it is back to GNSS, and is not fought', async () => {
    const flight = await comeHome({ seed: 29, fault: 'jump', waitS: 60, untilS: 20, each: switching(7, 1) });
    expect(flight.told).toContain('bluebearing: source is left to the pilot');
    expect(setsOf(flight)).toEqual([2]);
  });

  test('is not imagined', async () => {
    const { told } = await comeHome({ seed: 30, fault: 'glitches', gnssSigmaM: 2, untilS: 40 });
    expect(told.join()).not.toMatch(/flying on bearings|left to the pilot/);
  });
});

describe('a plane', () => {
  test.each([101, 102, 103])('is ready from its take-off alone, with seed %d', async (seed) => {
    const { states, survey, field } = await comeHome({ seed, kind: 'plane', seconds: 20 });
    expect(states.at(-1).state).toBe('ready');
    expect(Math.abs(survey.turn / DEG - field.turnDeg)).toBeLessThan(5);
  });

  test.each([
    ['bears out', 0, true],
    ['contradicts', 60, false],
  ])('takes up a saved survey only if its flight %s it', async (_, turnedDeg, isTaken) => {
    const plan = { seed: 104, kind: 'plane', seconds: 14.5, field: { turnDeg: 9 } };
    const survey = {
      padPlace: [60, 10, 100],
      placeSigmaM: 1,
      tilt: [0, 0, 0],
      turn: (9 + turnedDeg) * DEG,
      turnSigma: DEG,
    };
    const [fresh, helped] = [await comeHome(plan), await comeHome({ ...plan, kept: { survey, isOld: true } })];
    const readyAt = ({ states }) => states.find(({ state }) => state === 'ready').time;
    expect(readyAt(helped) < readyAt(fresh)).toBe(isTaken);
    expect(Math.abs(helped.survey.turn / DEG - 9)).toBeLessThan(5);
  });
});

test("a mower has both the backup and its dock's yaw", async () => {
  const tags = { left: [0, -0.3, -1], right: [0, 0.3, -1], nose: [0.5, 0, -1] };
  const flight = await comeHome({
    seed: 31,
    kind: 'boat',
    ranges: true,
    settings: { tags, tag_position_m: undefined, dock_clearance_m: 1 },
  });
  expect(setsOf(flight)).toEqual([2]);
  expect(flight.missedM).toBeLessThan(0.5);
  for (const { yaw, positionBody } of nonEmpty(flight.docks.slice(-5))) {
    expect(yaw).toBe('measured');
    expect(Math.hypot(...positionBody)).toBeLessThan(0.7);
  }
});

withRecordings("real copters' logs", () => {
  test.each(['quad.bin', 'quad.tlog, first flight'])(
    '%s never fails uncut, and stays within its level when cut',
    async (name) => {
      const flight = readFlight(REAL_FLIGHTS[name]);
      const uncut = await replay(flight, { facingDeg: 100 });
      expect([uncut.states.has('ready'), uncut.hasFailed]).toEqual([true, false]);
      const { positions, beyond } = await replay(flight, { facingDeg: 100, cutAtS: REAL_FLIGHTS[name].fromS + 48 });
      expect(positions).toBeGreaterThan(500);
      expect(beyond).toBe(0);
    },
  );
});
