// What real links do, in virtual time. Unless a test says otherwise, a copter sways and then hovers, 10 m up and 5 m aside.
import { parseAddress } from '../../src/core/link/address';
import { chiSquared, HOVER, fly as flyStill } from '../support/flight';
import { DEG, near, plus, toward } from '../support/geometry';
import { deviation } from '../support/product';
import { troubledDescent, troubledDescents } from '../support/landings';
import { greatest, nonEmpty } from '../support/nonempty';

const worstM = (targets) => greatest(targets.map(({ error }) => Math.hypot(...error)));
const between = (rows, from = 0, to = Infinity) => rows.filter(({ time }) => time >= from && time < to);
const statesOf = ({ states }, ...stretch) => [...new Set(between(states, ...stretch).map(({ state }) => state))];
const said = ({ states }) => states.map(({ message }) => message).join('\n');
const heard = ({ heard: messages }, wanted) => messages.filter(({ name }) => name === wanted);
const reboots = ({ notices }) => notices.filter(({ name }) => name === 'reboot').length;
/** It slows to a halt in 3.5 s, which proves its bearings, so that its targets are whole. */
function swaying(time) {
  const angle = 5 * Math.sin((Math.PI / 2) * Math.min(1, time / 3.5));
  return { ...HOVER(), position: plus(HOVER().position, toward(angle, 0.8)) };
}
const fly = ({ vehicles = [{}], ...plan }) =>
  flyStill({ ...plan, vehicles: vehicles.map((vehicle) => ({ truthAt: swaying, ...vehicle })) });
const rocking = (time) => ({ ...swaying(time), angles: [8 * Math.sin(3 * time), 8 * Math.cos(2 * time), 130] });

/** Nine in ten reports give a target from then on, and none at any time is wrong. */
function expectGuided({ rows, targets }, from = 2) {
  expect(between(targets, from).length).toBeGreaterThan(0.9 * between(rows, from).length);
  expect(worstM(targets.filter(({ isStep }) => !isStep))).toBeLessThan(0.6);
  expect(greatest(targets.map((row) => chiSquared(row, row.error)))).toBeLessThan(25);
}

describe('a delay, while the copter rocks', () => {
  test('of 0.1 s each way is measured, and targets go on', async () => {
    const flight = await fly({ delays: () => [0.1], vehicles: [{ truthAt: rocking }] });
    expectGuided(flight, 3);
    expect(flight.states.at(-1).values['link delay (ms)']).toBeCloseTo(100, -1);
  });

  test('of 0.3 s is named, gives no wrong target, and ends by itself', async () => {
    const each = (time, world) => (world.delays = () => [time > 4 && time < 12 ? 0.3 : 0.002]);
    const flight = await fly({ seconds: 20, each, vehicles: [{ truthAt: rocking }] });
    expect(said(flight)).toMatch(/delay is 0\.3\d s each way, more than/);
    expect(between(flight.targets, 7, 12)).toEqual([]);
    expectGuided(flight, 16);
  });
});

test('copies that come 1.5 s late change nothing, and a real reboot is still seen', async () => {
  const each = (time, _, vehicle) => time === 10 && vehicle.reboot(time);
  const flight = await fly({ seconds: 20, each, delays: () => [0.002, 1.5], vehicles: [{ truthAt: rocking }] });
  expectGuided(flight, 14);
  expect(between(flight.targets, 2, 10).length).toBeGreaterThan(75);
  expect(reboots(flight)).toBe(1);
  expect(heard(flight.vehicle, 'COMMAND_LONG').length).toBeLessThan(120);
});

test('streams that another program slows are asked for again within 2 s, with no storm', async () => {
  const each = (time, _, vehicle) => time === 5 && [...vehicle.streams.keys()].forEach((id) => vehicle.setRate(id, 2));
  const flight = await fly({ seconds: 14, each });
  expect(said(flight)).toMatch(/ATTITUDE comes at \d Hz/);
  expectGuided(flight, 7);
  expect(between(heard(flight.vehicle, 'COMMAND_LONG'), 5).length).toBeLessThan(25);
});

describe.each([true, false])('with no motion: %s', (noMotion) => {
  test.each([
    ['a rangefinder that reads 0.7 m', () => 0.7],
    ['a roof that passes below', (heightM, time) => (time > 4 && time < 8 ? heightM - 4 : heightM)],
  ])('%s is named, and targets go on', async (_, rangeAt) => {
    const flight = await fly({ vehicles: [{ rangeAt, noMotion }] });
    expectGuided(flight);
    expect(statesOf(flight)).toContain('false-range');
  });

  test('a home that moves 8 m up in flight does not move the pad', async () => {
    const flight = await fly({
      vehicles: [{ noMotion }],
      each: (time, _, vehicle) => time === 5 && (vehicle.homeM = 8),
    });
    expectGuided(flight);
    expect(said(flight)).toContain('home has moved 8.0 m up');
  });
});

test('a home that is set at arming keeps its meaning', async () => {
  const each = (time, _, vehicle) => time === 4 && Object.assign(vehicle, { armed: true, homeM: 0 });
  const { targets } = await fly({ each, vehicles: [{ armed: false, homeM: 3, noMotion: true }] });
  expect(worstM(between(targets, 1, 4))).toBeGreaterThan(2.5);
  expect(worstM(between(targets, 5))).toBeLessThan(0.6);
});

describe('a second vehicle', () => {
  const other = { system: 2, uptimeS: 77, truthAt: () => ({ position: [9, 9, -4], angles: [0, 0, 10] }) };

  test('on its own socket is sent nothing', async () => {
    const flight = await fly({ vehicles: [{}, { ...other, port: 2 }] });
    expectGuided(flight);
    expect(heard(flight.vehicles[1], 'LANDING_TARGET')).toEqual([]);
  });

  test('behind the same address stops the targets while it is armed, and that is said', async () => {
    const each = (time, { vehicles }) => time === 5 && (vehicles[1].armed = false);
    const flight = await fly({ each, vehicles: [{}, other] });
    expect(between(flight.targets, 0, 5)).toEqual([]);
    expect(flight.states.find(({ time }) => time === 3)).toMatchObject({ state: 'shared-link', level: 'error' });
    expectGuided(flight, 6);
  });

  test('that comes when ours has gone is named, with the setting that would serve it', async () => {
    const each = (time, { vehicles }) => time === 3 && (vehicles[0].send = () => undefined);
    const { states } = await fly({ each, vehicles: [{}, { ...other, port: 2 }] });
    expect(states.at(-1).message).toMatch(/system 1 is not heard.*system 2 is.*--vehicles/);
  });

  test('with the same ID stops the targets, is named, and is no reboot', async () => {
    const each = (time, { vehicles }) => time === 8 && Object.assign(vehicles[1], { system: 3, armed: false });
    const flight = await fly({ seconds: 16, each, vehicles: [{}, { ...other, system: 1 }] });
    expect(said(flight)).toContain('two vehicles have the same system ID');
    expect(between(flight.targets, 0, 8)).toEqual([]);
    expect(reboots(flight)).toBeLessThanOrEqual(1);
    expectGuided(flight, 14);
  });
});

describe('position aiding', () => {
  const settings = { position_aiding: true, origin: [60, 10, 100] };
  const placesOf = ({ vehicle }) => heard(vehicle, 'VISION_POSITION_ESTIMATE').map(({ x, y }) => [x, y]);

  test.each(['copter', 'px4'])(
    "uses a %s's own origin, 111.4 m south of ours, from the first position",
    async (kind) => {
      const origin = { latitude: 6e8 - 10_000, longitude: 1e8, altitude: 1e5 };
      const flight = await flyStill({ settings, vehicles: [{ kind, origin }] });
      expect(heard(flight.vehicle, 'SET_GPS_GLOBAL_ORIGIN')).toEqual([]);
      expect(placesOf(flight).length).toBeGreaterThan(80);
      for (const place of nonEmpty(placesOf(flight))) expect(place).toEqual(near([114.4, -4], 0));
    },
  );

  test('sets ours where there is none', async () => {
    const flight = await flyStill({ settings });
    expect(flight.vehicle.origin).toEqual({ latitude: 6e8, longitude: 1e8, altitude: 1e5 });
    expect(placesOf(flight).at(-1)).toEqual(near([3, -4], 0));
  });
});

test.each([
  ['by 1.2 m', (time) => [time < 5 ? 0 : 1.2, 0, 0]],
  ['by 5,000 km, for an instant', (time) => [time >= 5 && time < 5.05 ? 5e6 : 0, 0, 0]],
])("when PX4's frame shifts %s, no target is left in the old one", async (_, shiftAt) => {
  const each = (time, _world, vehicle) => (vehicle.padLocal = plus([20, 30, 1], shiftAt(time)));
  const flight = await fly({ each, vehicles: [{ kind: 'px4' }] });
  expectGuided({ ...flight, targets: flight.targets.filter(({ time }) => time < 5 || time > 5.1) }, 7);
  expect(greatest(heard(flight.vehicle, 'LANDING_TARGET').flatMap(({ time, x }) => (time > 4 ? x : [])))).toBeLessThan(
    22,
  );
});

test('an autopilot that hears nothing is still sent targets, with a warning', async () => {
  const each = (time, _, vehicle) => time === 0 && [30, 32, 33].forEach((id) => vehicle.setRate(id, 20));
  const flight = await fly({ seconds: 12, each, vehicles: [{ deaf: true }] });
  expectGuided(flight, 3);
  expect(statesOf(flight, 8)).toEqual(['unanswered']);
});

test('bytes that are not MAVLink are named, with the rate assumed', async () => {
  const each = (_, { random }, vehicle) => (vehicle.advance = () => vehicle.send(Buffer.of(random.uniform(0, 250))));
  expect(said(await fly({ seconds: 5, each, settings: { mavlink: '/dev/ttyAMA0' } }))).toMatch(
    /bytes.*MAVLink.*57,?600/,
  );
});

test.each([
  ['/dev/ttyAMA0:921600', { kind: 'serial', path: '/dev/ttyAMA0', baud: 921600 }],
  ['/dev/serial/by-path/usb-0:1.2:1.0', { kind: 'serial', path: '/dev/serial/by-path/usb-0:1.2:1.0' }],
  ['127.0.0.1:14550', { kind: 'udpin', host: '127.0.0.1', port: 14550 }],
  ['udp:localhost:14550', { kind: 'udpin', host: 'localhost', port: 14550 }],
])('%s is an address', (text, address) => expect(parseAddress(text)).toEqual(address));

describe('guidance', () => {
  test('asks a copter that stands to stop leaning, whatever its altitude says', async () => {
    const truthAt = (time) => ({ position: [0.1, 0, -Math.max(0, 1.5 - 0.5 * time)], angles: [0, 0, 0] });
    // It asks to pitch up by 10°, which would carry it south.
    const q = [Math.cos(5 * DEG), 0, Math.sin(5 * DEG), 0];
    const demandAt = (time) => ({ q, thrust: time < 3.5 ? 0.37 : 0.01 });
    const { targets } = await fly({ seconds: 6, vehicles: [{ truthAt, demandAt, landedState: 4, baroM: 0.3 }] });
    for (const { step } of nonEmpty(between(targets, 2, 3.5))) expect(step.target[0]).toBeLessThan(-0.05);
    for (const { step } of nonEmpty(between(targets, 4))) {
      expect(step.target[0]).toBeCloseTo(2 * Math.sin(10 * DEG), 3);
      expect(step.target[1]).toBeCloseTo(0, 3);
    }
  });

  test.each([
    ['was seen at rest', 0, 0.05],
    ['was first seen in the air', 2, 0.35],
  ])('finds the height of a copter whose rangefinder is 30 cm above its feet, and %s', async (_, fromS, withinM) => {
    // It rests for 2 s, climbs to 1.5 m, and is down again after 8 s.
    const heightAt = (time) => Math.max(0, 1.5 - 0.5 * Math.abs(time + fromS - 5));
    const truthAt = (time) => ({ position: [0.05, 0, -heightAt(time)], angles: [0, 0, 0] });
    const each = (time, _world, vehicle) => (vehicle.landedState = time + fromS < 2 ? 1 : 4);
    const rangeAt = (heightM) => heightM + 0.3;
    const { targets } = await fly({ seconds: 12 - fromS, each, vehicles: [{ truthAt, rangeAt }] });
    const descending = between(targets, 5.5 - fromS, 7 - fromS);
    expect(greatest(descending.map(({ error }) => Math.abs(error[2])))).toBeLessThan(withinM);
  });

  test.each([
    ['copter', 9, 'has not said that it found the target'],
    ['px4', 0x06040000, 'ordinary Land ignores the target'],
  ])('that a landing %s does not take up is warned of', async (kind, mode, warning) => {
    expect(said(await fly({ seconds: 7, vehicles: [{ kind, mode }] }))).toContain(warning);
  });
});

test.each([
  ['copter', 'a velocity of 500 m/s', 32, { vx: 500 }],
  ['copter', 'a velocity of 30 m/s', 32, { vz: 30 }],
  ['copter', 'an attitude of 1e30 rad', 30, { pitch: 1e30 }],
  ['copter', 'an attitude that is 1 rad out', 30, { pitch: 1 }],
  ['copter', 'an altitude of 2,000 km', 33, { relativeAlt: 2e9 }],
  ['px4', 'a position of 1e30 m', 32, { x: 1e30 }],
  ['px4', 'a position that is 20 m out', 32, { x: 3 }],
])('a %s that says %s, for a moment or for a second, gets no wrong target', async (kind, _, wildId, wild) => {
  const impossible = Object.values(wild)[0] >= 500;
  const each = (time, _world, vehicle) => {
    // What is possible is believed in the end, so it must be brief.
    const isWild = (time >= 4 && time < 4.11) || (impossible && time >= 6 && time < 7);
    vehicle.spoil = (id) => (id === wildId && isWild ? wild : {});
  };
  const settings = { array_on: 'vehicle' };
  expectGuided(await fly({ seconds: 12, each, settings, vehicles: [{ kind, truthAt: rocking }] }), 9);
});

test("PX4's target is smoothed", async () => {
  const scatterM = async (kind) => {
    const { targets } = await fly({ radio: { snrDb: 5, elementErrorDeg: 0 }, vehicles: [{ kind }] });
    return deviation(between(targets, 4).map(({ error }) => error[1]));
  };
  expect(await scatterM('px4')).toBeLessThan((await scatterM('copter')) / 2);
});

test.each([true, false])(
  'over descents with a random mix of these faults, no target is 5 sigma out; wild values: %s',
  async (wild) => {
    const { reports, targets, wrong } = await troubledDescents(10, wild);
    expect(wrong).toEqual([]);
    expect(targets).toBeGreaterThan(0.8 * reports);
  },
);

test.each([
  ['home moves as the autopilot reboots', 1236],
  ['a false range comes before the first altitude of a new boot', 1738],
])('when %s, no target is wrong', async (_, seed) => {
  const { targets } = await troubledDescent(seed);
  expect(targets.length).toBeGreaterThan(100);
  expect(targets.filter((row) => chiSquared(row, row.error) > 25)).toEqual([]);
});
