// The node on a virtual clock, as pymavlink hears it.
import { checkAutopilots } from '../../src/app/cli/commands/check-autopilots';
import { Autopilot, expectTargetsAt, shipped, toPad } from '../support/autopilot';
import { FACING, remoteArray, report, uniform } from '../support/board';
import { inBody, inNed, middle, minus, near, parts, plus, times } from '../support/geometry';
import { every, later, outcomeOf, sleep, until, useVirtualTime } from '../support/process';
import { nonEmpty } from '../support/nonempty';
import { virtualNode } from '../support/virtual-node';
import { settingsOf } from '../support/chain';

beforeEach(useVirtualTime);

const INSTALLATIONS = {
  ground: { sees: ({ position }) => FACING.up(position) },
  vehicle: {
    array_on: 'vehicle',
    boresight: [0, -90],
    sees: ({ position, angles }) => FACING.down(inBody(angles, times(position, -1))),
  },
};
const now = () => performance.now() / 1000;

/** These vehicles stand still, which proves nothing. With their motion left out, the settings are believed. */
async function guide(autopilot, { sees = INSTALLATIONS.ground.sees, ...settings } = {}) {
  const source = await remoteArray(() => (autopilot.tagLost ? [] : [report(sees(autopilot))]));
  return virtualNode({ source, mavlink: autopilot.address, pad_filter: false, ...settings });
}

describe('LANDING_TARGET', () => {
  test.each([
    ['copter', 'ground'],
    ['copter', 'vehicle'],
    ['quadplane', 'vehicle'],
  ])('points a rolled, pitched and yawed %s at the pad, with the array on the %s', async (kind, arrayOn) => {
    const autopilot = await new Autopilot(kind, { system: 7 }).connect();
    await guide(autopilot, INSTALLATIONS[arrayOn]);
    const targets = await expectTargetsAt(autopilot, toPad(autopilot));
    for (const [n, { x, y, z, ...target }] of nonEmpty(targets.entries())) {
      expect(target).toMatchObject({ version: 2, system: 7, component: 191, frame: 12, position_valid: 1, type: 1 });
      const derived = [Math.hypot(x, y, z), Math.atan2(y, z), Math.atan2(-x, z)];
      expect([target.distance, target.angle_x, target.angle_y]).toEqual(near(derived, 4));
      expect(target.time_usec).toBeGreaterThan(targets[n - 1]?.time_usec ?? 0);
    }
    expect((await autopilot.next('HEARTBEAT'))[0]).toMatchObject({ system: 7, component: 191, type: 18, autopilot: 8 });
    expect(autopilot.heard('STATUSTEXT')).toMatchObject([{ text: 'bluebearing: tag acquired' }]);
    expect([...autopilot.heard('BAD_DATA'), ...autopilot.heard('VISION_POSITION_ESTIMATE')]).toEqual([]);
  });

  test('by hand: facing east, 3 m north of the pad and 2 m west, it is 2 m ahead and 3 m to the right', async () => {
    const autopilot = await new Autopilot('copter', { angles: [0, 0, 90] }).connect();
    await guide(autopilot);
    await expectTargetsAt(autopilot, [2, 3, 10]);
  });

  test.each([
    [0, ([forward, right, down]) => [-down, right, forward]],
    [25, (body) => body],
  ])("is in a rover's sensor axes, with PLND_ORIENT %d", async (PLND_ORIENT, axes) => {
    const state = { position: [-3, -4, -1.5], angles: [0, 3, 40], parameters: { PLND_ORIENT } };
    const autopilot = await new Autopilot('rover', state).connect();
    autopilot.muted.add('GLOBAL_POSITION_INT');
    const sees = (rover) => FACING.forward(toPad(rover));
    await guide(autopilot, { sees, array_on: 'vehicle', boresight: [0, 0], height_m: 1.5 });
    await expectTargetsAt(autopilot, axes(toPad(autopilot)));
  });

  test("is the pad's own place in PX4's local frame", async () => {
    const autopilot = await new Autopilot('px4').connect();
    await guide(autopilot, INSTALLATIONS.vehicle);
    const [target] = await expectTargetsAt(autopilot, autopilot.padLocal);
    expect(target).toMatchObject({ frame: 1, position_valid: 1 });
    autopilot.send('TIMESYNC', { tc1: 0, ts1: 1234 });
    const answer = await until(() => autopilot.heard('TIMESYNC').find(({ ts1 }) => ts1 === '1234'));
    expect(Math.abs(answer.tc1 / 1e9 - answer.at - (target.time_usec / 1e6 - target.at))).toBeLessThan(0.3);
  });

  test('takes its range from a raised pad, or from a tilted rangefinder', async () => {
    const raised = await new Autopilot('copter', { padAltitudeM: 4 }).connect();
    await guide(raised, { pad_altitude_m: 4 });
    // Rolled 12° and pitched 8°, a beam travels 10.32 m to the ground 10 m below.
    const ranged = await new Autopilot('copter', { padAltitudeM: 4, rangeM: 10.32 }).connect();
    await guide(ranged);
    await ranged.next('LANDING_TARGET', 5);
    for (const autopilot of [raised, ranged]) await expectTargetsAt(autopilot, toPad(autopilot));
  });

  test("allows for a deck's own attitude", async () => {
    const [autopilot, deck] = [
      await new Autopilot().connect(),
      await new Autopilot('rover', { angles: [-9, 5, 250] }).connect(),
    ];
    await guide(autopilot, {
      deck: deck.address,
      sees: ({ position }) => FACING.up(inBody(deck.angles, position)),
    });
    await expectTargetsAt(autopilot, toPad(autopilot));
    expect(deck.heard('LANDING_TARGET')).toEqual([]);
  });

  test.each(['ground', 'vehicle'])('lands a model copter, with the array on the %s', async (arrayOn) => {
    const autopilot = await new Autopilot('copter', { position: [4, -3, -11] }).connect();
    await guide(autopilot, { ...INSTALLATIONS[arrayOn], pad_filter: true });
    await autopilot.next('LANDING_TARGET');
    every(20, () => {
      const target = autopilot.heard('LANDING_TARGET', now() - 0.3).at(-1);
      const [north, east] = target ? inNed(autopilot.angles, parts(target)) : [0, 0];
      autopilot.velocity = [1.5 * north, 1.5 * east, target ? 1.8 : 0];
      autopilot.position = plus(autopilot.position, times(autopilot.velocity, 0.02));
      autopilot.angles = plus(autopilot.angles, [-0.05, 0.05, 0.3]);
    });
    await until(() => autopilot.position[2] > -0.3);
    expect(Math.hypot(...autopilot.position.slice(0, 2))).toBeLessThan(0.05);
  });
});

test('position aiding sends the origin, and the vehicle from it with a covariance', async () => {
  const autopilot = await new Autopilot().connect();
  await guide(autopilot, { position_aiding: true, origin: [60, 10, 100], pad_position_m: [1, 2, 0] });
  const estimates = await autopilot.next('VISION_POSITION_ESTIMATE', 10);
  expect(middle(estimates.map(parts))).toEqual(near([4, 0, -10], 1));
  const variances = [0, 6, 11].map((index) => estimates[0].covariance[index]);
  const [north, east, down] = variances.map(Math.sqrt);
  expect([north, east]).toEqual([expect.closeTo(0.42, 1), expect.closeTo(0.4, 1)]);
  // ArduPilot would count it as an error across the ground.
  expect(down).toBe(0);
  expect((await autopilot.next('SET_GPS_GLOBAL_ORIGIN'))[0]).toMatchObject({
    latitude: 6e8,
    longitude: 1e8,
    altitude: 1e5,
  });

  // It already had an origin, a ten-thousandth of a degree, or 11.14 m, south of ours.
  autopilot.send('GPS_GLOBAL_ORIGIN', { latitude: 6e8 - 1000, longitude: 1e8, altitude: 1e5 });
  await sleep(300);
  expect(middle((await autopilot.next('VISION_POSITION_ESTIMATE', 10)).map(parts))).toEqual(near([15.14, 0, -10], 1));
});

test('ignores a ground station, a gimbal and another vehicle', async () => {
  const autopilot = await new Autopilot('copter', { system: 2 }).connect();
  every(20, () => {
    autopilot.send('HEARTBEAT', { system: 255, component: 190, type: 6, autopilot: 8 });
    autopilot.send('HEARTBEAT', { system: 2, component: 154, type: 26, autopilot: 8 });
    autopilot.send('HEARTBEAT', { system: 1, type: 2, autopilot: 12 });
    for (const [system, component] of [
      [1, 1],
      [2, 154],
    ])
      autopilot.send('ATTITUDE', {
        system,
        component,
        time_boot_ms: Math.round(performance.now() - autopilot.bootedAt),
        yaw: -1,
      });
  });
  await guide(autopilot, { mavlink_system: 2 });
  expect((await expectTargetsAt(autopilot, toPad(autopilot)))[0]).toMatchObject({ system: 2, frame: 12 });
});

test('no failure sends a stale or wrong target, and output resumes by itself', async () => {
  // Disarmed, it gets whole targets with no proof.
  const autopilot = await new Autopilot('copter', { armed: false }).connect();
  const node = await guide(autopilot, { pad_filter: true });
  const mute = (...names) => [() => (autopilot.muted = new Set(names)), () => autopilot.muted.clear()];
  const change = (changes) => [() => (autopilot.changes = changes()), () => (autopilot.changes = {})];
  const SILENCING = {
    'tag lost': [() => (autopilot.tagLost = true), () => (autopilot.tagLost = false)],
    'attitude stopped': mute('ATTITUDE'),
    'attitude frozen': change(() => ({
      ATTITUDE: { time_boot_ms: Math.round(performance.now() - autopilot.bootedAt) },
    })),
    // With the vehicle's own motion, neither of these two would stop the targets.
    'height missing': mute('GLOBAL_POSITION_INT', 'LOCAL_POSITION_NED'),
    'height negative': [
      () => Object.assign(autopilot, { padAltitudeM: -13, muted: new Set(['LOCAL_POSITION_NED']) }),
      () => Object.assign(autopilot, { padAltitudeM: 0, muted: new Set() }),
    ],
    'link cut': mute('everything'),
  };
  // Causes are told by the node's own timers, so these failures last until they have been.
  const NAMED = { 'tag lost': 'tag lost', 'attitude stopped': 'attitude: stale', 'height negative': 'negative-height' };
  await expectTargetsAt(autopilot, toPad(autopilot));

  for (const [failure, [begin, end]] of nonEmpty(Object.entries(SILENCING))) {
    begin();
    await sleep(900);
    const since = now();
    // Meanwhile the vehicle moves and turns, so that anything left over is wrong.
    [autopilot.position, autopilot.angles] = [
      minus([0, 0, -19], autopilot.position),
      plus(autopilot.angles, [0, 0, 70]),
    ];
    await sleep(failure === 'link cut' ? 3000 : 1000);
    if (failure in NAMED) await until(() => node.said.includes(NAMED[failure]));
    expect([failure, autopilot.heard('LANDING_TARGET', since)]).toEqual([failure, []]);
    end();
    await expectTargetsAt(autopilot, toPad(autopilot));
  }
  expect(
    autopilot
      .heard('STATUSTEXT')
      .slice(0, 3)
      .map(({ text }) => text.slice(13)),
  ).toEqual(['tag acquired', 'tag lost', 'tag acquired']);
  expect(node.said).toMatch(/attitude: stale[^]*negative-height/);

  autopilot.reboot();
  await until(() => node.said.includes('the autopilot has rebooted'));
  await expectTargetsAt(autopilot, toPad(autopilot));
  const { now: systemNow } = Date;
  const steppedBack = jest.spyOn(Date, 'now').mockImplementation(() => systemNow() - 36e5);
  later(() => steppedBack.mockRestore());
  await expectTargetsAt(autopilot, toPad(autopilot));
  every(30, () =>
    autopilot.send('JUNK', { bytes: [0xfd, ...Array.from({ length: 40 }, () => Math.floor(256 * uniform()))] }),
  );
  await sleep(500);
  await expectTargetsAt(autopilot, toPad(autopilot));

  const stamps = autopilot.heard('LANDING_TARGET').map(({ time_usec }) => time_usec);
  expect(stamps.filter((stamp, n) => stamp <= stamps[n - 1])).toEqual([]);
  await node.stop();
});

describe('check --mavlink', () => {
  const AIDING = { position_aiding: true, origin: [60, 10, 0] };
  async function findings(kind, parameters, settings, latencyS = 0) {
    const autopilot = await new Autopilot(kind, {
      parameters: { RNGFND1_TYPE: 0, PLND_ALT_CUTOFF: 0, ...parameters },
    }).connect();
    const all = await settingsOf({ mavlink: autopilot.address, ...settings });
    const checked = await outcomeOf(checkAutopilots(all, latencyS, () => undefined));
    expect(autopilot.heard('PARAM_REQUEST_READ')).not.toEqual([]);
    expect(autopilot.heard('PARAM_SET')).toEqual([]);
    return checked.findings;
  }
  const faults = async (...given) =>
    (await findings(...given)).filter(({ level }) => level === 'error').map(({ name }) => name);

  test.each([
    ['copter', ['copter.parm', 'copter-no-gnss.parm'], AIDING],
    ['quadplane', ['quadplane.parm'], {}],
    ['rover', ['rover.parm'], {}],
    ['px4', ['px4.params'], {}],
  ])('passes a %s with the shipped parameters', async (kind, files, settings) => {
    expect(await faults(kind, shipped(...files), settings)).toEqual([]);
  });

  test("notes the factory's trust in the aiding, which makes a copter sway", async () => {
    const parameters = { ...shipped('copter.parm', 'copter-no-gnss.parm'), VISO_POS_M_NSE: 0.2 };
    const note = (await findings('copter', parameters, AIDING)).find(({ name }) => name === 'VISO_POS_M_NSE');
    expect(note.text).toMatch(/is 0.2:.*set it to 0.8/i);
    expect(note.level).not.toBe('error');
  });

  test('names each parameter that would defeat a landing', async () => {
    const wrong = {
      PLND_ENABLED: 0,
      PLND_TYPE: 0,
      PLND_YAW_ALIGN: 9000,
      PLND_CAM_POS_X: 0.1,
      PLND_LAG: 0.02,
      PLND_ALT_MIN: 0,
    };
    expect(await faults('copter', { ...shipped('copter.parm'), ...wrong }, {}, 0.15)).toEqual(Object.keys(wrong));
    expect(await faults('rover', { ...shipped('rover.parm'), PLND_ORIENT: 25 })).toEqual(['PLND_ORIENT']);
  });
});
