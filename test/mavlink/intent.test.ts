// Which landings are guided, with default settings. The modes' numbers are from ArduPilot's and PX4's source.
import { fly } from '../support/flight';
import { minus, plus, times } from '../support/geometry';

const COPTER = { auto: 3, guided: 4, loiter: 5, rtl: 6, land: 9 };
const PLANE = { auto: 10, qland: 20, qrtl: 21 };
const PX4 = { rtl: 0x05040000, precisionLand: 0x09040000 };
const [ON_GROUND, IN_AIR, LANDING] = [1, 2, 4];
const PAD = [0, 0, 0];
const NEAR = [3, -4, -20];
/** 39 m aside. */
const FAR = [36, 15, -20];

/** Smoothly from each place to the next: `[time, place]`. */
function route(...stops) {
  return (time) => {
    const next = stops.findIndex(([at]) => at > time);
    if (next <= 0) return { position: stops.at(next)[1], angles: [2, -3, 130] };
    const [[fromS, from], [toS, to]] = [stops[next - 1], stops[next]];
    const share = (1 - Math.cos((Math.PI * (time - fromS)) / (toS - fromS))) / 2;
    return { position: plus(from, times(minus(to, from), share)), angles: [2, -3, 130] };
  };
}
const at = (place) => route([0, place]);

/** `changes` are made to the autopilot at their times. It gives the share of a stretch's reports that gave a target. */
async function flown(vehicle, changes = {}, plan = {}) {
  const each = (time, world, autopilot) => {
    const { tagHeard = world.tagHeard, ...change } = changes[time] ?? {};
    world.tagHeard = tagHeard;
    Object.assign(autopilot, change);
  };
  const flight = await fly({
    seconds: 8,
    each,
    vehicles: [{ landedState: IN_AIR, drifts: true, ...vehicle }],
    ...plan,
  });
  const heard = (wanted) => flight.vehicle.heard.filter(({ name }) => name === wanted);
  const guided = (fromS, toS = Infinity) => {
    const within = ({ time }) => time >= fromS && time < toS;
    const positions = flight.rows.filter((row) => within(row) && row.step.fix?.positionNed).length;
    expect(positions).toBeGreaterThan(5);
    return Math.round((10 * heard('LANDING_TARGET').filter(within).length) / positions) / 10;
  };
  return { ...flight, guided, told: heard('STATUSTEXT').map(({ text }) => text) };
}

describe('outside a landing, targets go', () => {
  test.each([
    ['to a copter within 10 m', { truthAt: at([6, -6, -20]) }, 1],
    ['to none at 13 m', { truthAt: at([12, -5, -20]) }, 0],
    ['to a disarmed one at 39 m', { truthAt: at(FAR), armed: false }, 1],
    ['to a Rover at 39 m', { truthAt: at(FAR), kind: 'boat', parameters: { PLND_ORIENT: 25 } }, 1],
    [
      'to one that returns to a home on the pad',
      { truthAt: at(FAR), mode: COPTER.rtl, home: PAD, destination: PAD },
      1,
    ],
    ['to none that returns to another home', { truthAt: at(FAR), mode: COPTER.rtl, home: FAR, destination: FAR }, 0],
    ['to none that returns to a rally point', { truthAt: at(FAR), mode: COPTER.rtl, home: PAD, destination: FAR }, 0],
    [
      'to none that only flies toward the pad',
      { truthAt: at(FAR), mode: COPTER.guided, home: PAD, destination: PAD },
      0,
    ],
  ])('%s', async (_, vehicle, share) => {
    expect((await flown(vehicle, {}, { seconds: 5 })).guided(3)).toBe(share);
  });
});

describe('a landing', () => {
  test('that is begun 39 m away is never guided, though it drifts over the pad, and its pilot is told', async () => {
    const truthAt = route([4, FAR], [14, NEAR]);
    const flight = await flown(
      { truthAt, home: PAD },
      { 3: { mode: COPTER.land, landedState: LANDING } },
      { seconds: 17 },
    );
    expect(flight.guided(0)).toBe(0);
    expect(flight.told.filter((text) => text.includes('landing elsewhere'))).toHaveLength(1);
    expect(flight.states.at(-1).message).toContain('its landing is aimed more than 10 m from the pad');
  });

  test('that is begun there unheard is not guided either', async () => {
    const changes = { 0: { tagHeard: false }, 2: { mode: COPTER.land }, 13: { tagHeard: true } };
    expect((await flown({ truthAt: route([3, FAR], [13, NEAR]) }, changes, { seconds: 17 })).guided(13)).toBe(0);
  });

  test('that is given up, and begun again over the pad, is guided', async () => {
    const changes = { 0: { mode: COPTER.land }, 3: { mode: COPTER.loiter }, 14: { mode: COPTER.land } };
    const { guided } = await flown({ truthAt: route([3, FAR], [13, NEAR]) }, changes, { seconds: 18 });
    expect([guided(0, 3), guided(14)]).toEqual([0, 1]);
  });

  test('that is begun over the pad is guided to its end, though it is blown 39 m off', async () => {
    const { guided } = await flown(
      { truthAt: route([5, NEAR], [15, FAR]) },
      { 2: { mode: COPTER.land } },
      { seconds: 18 },
    );
    expect(guided(2)).toBe(1);
  });

  test('on a deck is guided, though the deck has sailed 30 m from where that began', async () => {
    const vehicle = { truthAt: route([0, [-3, -1, -20]], [3.5, NEAR]), padVelocity: [3, 0, 0] };
    expect((await flown(vehicle, { 4: { mode: COPTER.land } }, { seconds: 16 })).guided(4)).toBe(1);
  });

  test.each([
    ['a copter', { mode: COPTER.rtl }, { mode: COPTER.land, landedState: LANDING, destination: undefined }],
    ['a QuadPlane, which still names home', { kind: 'plane', vtolState: 3, mode: PLANE.qrtl }, { mode: PLANE.qland }],
  ])('that breaks off the return of %s is where the vehicle is', async (_, vehicle, failsafe) => {
    const { guided } = await flown({ truthAt: at(FAR), home: PAD, destination: PAD, ...vehicle }, { 4: failsafe });
    expect([guided(3, 4), guided(4.1)]).toEqual([1, 0]);
  });

  test.each([
    ['the pad', FAR, [2, 2, 0], 1],
    ['somewhere else', NEAR, FAR, 0],
  ])(
    "of a mission whose destination is %s goes by that, and not by the vehicle's place",
    async (_, place, to, share) => {
      const vehicle = { truthAt: at(place), mode: COPTER.auto, destination: to };
      const { guided } = await flown(vehicle, { 4: { landedState: LANDING, destination: undefined } });
      expect(guided(4.5)).toBe(share);
    },
  );

  test('of a QuadPlane, which never says that it lands, is known by its descent', async () => {
    const truthAt = route([3, NEAR], [9, plus(NEAR, [0, 0, 8])]);
    const vehicle = { kind: 'plane', vtolState: 3, mode: PLANE.auto, destination: FAR, truthAt };
    const { guided } = await flown(vehicle);
    expect([guided(2, 3), guided(5)]).toEqual([1, 0]);
  });

  test('at a rally point 18 m off is not guided, though the return began over the pad', async () => {
    const [near, rally] = [
      [9, 0, -30],
      [18, 0, -30],
    ];
    const vehicle = { truthAt: route([4, near], [9, rally]), mode: COPTER.rtl, home: PAD, destination: near };
    const changes = { 4: { destination: rally }, 10: { landedState: LANDING, destination: undefined } };
    const { guided } = await flown(vehicle, changes, { seconds: 13 });
    expect([guided(2, 4), guided(10)]).toEqual([1, 0]);
  });

  test("in PX4's Precision Land is guided from anywhere", async () => {
    expect((await flown({ kind: 'px4', mode: PX4.precisionLand, truthAt: at(FAR) })).guided(3)).toBe(1);
  });

  test.each([
    [14, 'is guided from 7 m up, where the range is in doubt', [14, 0, -7], 1],
    [14, 'is not from 25 m up, where it is surer', [14, 0, -25], 0],
    [22, 'is not, however great the doubt', [22, 0, -7], 0],
  ])('that is aimed %i m off %s', async (_, __, place, share) => {
    const vehicle = { truthAt: at(place), mode: COPTER.land, noMotion: true };
    const plan = { settings: { field_of_view_deg: 85 }, radio: { elementErrorDeg: 0 } };
    expect((await flown(vehicle, {}, plan)).guided(3)).toBe(share);
  });
});

describe('a return, after GNSS has jumped 39 m', () => {
  const jumped = { gnssError: times([FAR[0], FAR[1], 0], -1) };
  const truthAt = route([3, [0.2, 0, -3]], [9, NEAR], [10, NEAR], [20, FAR]);

  test.each([
    ['that the autopilot names', { home: PAD }, {}],
    ['where it was armed', { armed: false, landedState: ON_GROUND }, { armed: true, landedState: IN_AIR }],
  ])('to a home %s, on the pad, is guided', async (_, vehicle, takeOff) => {
    const changes = {
      2: takeOff,
      9: { ...jumped, mode: COPTER.rtl, destination: PAD },
      21: { landedState: LANDING, destination: undefined },
    };
    expect((await flown({ truthAt, ...vehicle }, changes, { seconds: 25 })).guided(11)).toBe(1);
  });

  test('to a home that has since been set elsewhere is not', async () => {
    const home = [-30, 0, 0];
    const changes = { 9: { ...jumped, mode: COPTER.rtl, home, destination: home } };
    expect((await flown({ truthAt, home: PAD }, changes, { seconds: 22 })).guided(18)).toBe(0);
  });

  test('of PX4 is guided while it moves its own destination toward our target', async () => {
    const steps = Array.from({ length: 16 }, (_, n) => [21 + n / 2, { destination: times(jumped.gnssError, n / 15) }]);
    const changes = { 9: { ...jumped, mode: PX4.rtl, destination: PAD }, ...Object.fromEntries(steps) };
    expect((await flown({ kind: 'px4', truthAt, home: PAD }, changes, { seconds: 30 })).guided(12)).toBe(1);
  });
});
