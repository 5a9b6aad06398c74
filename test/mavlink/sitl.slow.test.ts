// Closed loop on the autopilots' own simulators. Each test needs its binary (see BINARIES), and `unshare` and `ip`.
import { ASIDE, BINARIES, FLIGHTS, fly, thrice } from '../support/sitl';
import { flyHome } from '../support/sitl-homing';
import { nonEmpty } from '../support/nonempty';

jest.setTimeout(20 * 60_000);

const on = (model) => (BINARIES[model] ? test : test.skip);
function tell(name, flights) {
  const figures = flights.map(({ missedM, disarmS }) => `${missedM.toFixed(3)} m${disarmS ? `, ${disarmS} s` : ''}`);
  process.stderr.write(`${name}: ${figures.join('; ')}\n`);
  return flights;
}

for (const [name, [withinM, plan]] of nonEmpty(Object.entries(FLIGHTS)))
  on(plan.model ?? 'quad')(`${name}: lands once, within ${withinM} m, and disarms`, async () => {
    for (const { missedM, touchdowns, disarmS, told } of nonEmpty(tell(name, await thrice(plan)))) {
      expect(missedM).toBeLessThanOrEqual(withinM);
      expect(touchdowns).toBe(1);
      // ArduPlane's own land detector waits for 5 s.
      expect(disarmS).toBeLessThanOrEqual(plan.model === 'quadplane' ? 5 + 2 : 5);
      if (name.startsWith('pad turned')) expect(told.join()).toContain('pad heading');
    }
  });

on('quad')('with precision landing off, a copter misses by metres, and the pilot is told', async () => {
  const { missedM, told } = await fly({ extra: { PLND_ENABLED: 0 } });
  expect(missedM).toBeGreaterThan(4);
  expect(told).toContain('autopilot has not found the target');
});

on('quad')('a landing 39 m from the pad is left alone, and its pilot is told', async () => {
  const [{ missedM, told }] = tell('39 m away', [await fly({ hover: [36, 15, -20] })]);
  expect(missedM).toBeGreaterThan(37);
  expect(told).toContain('landing elsewhere: not guiding');
});

on('quad')('a return is guided though GNSS has jumped 30 m, and a landing that breaks one off is not', async () => {
  const plan = { scenario: 'going_home', hover: [0, 70, -30] };
  const flights = await Promise.all([
    fly({ ...plan, hover: [0, 25, -30], jumpM: 30 }),
    fly({ ...plan, landsAtM: 50 }),
    fly({ ...plan, landsAtM: 50, extra: { PLND_ENABLED: 0 } }),
  ]);
  const [jumped, brokenOff, unguided] = tell('jumped, broken off, unguided', flights);
  expect(jumped.missedM).toBeLessThan(0.3);
  // ArduPilot keeps the last target for 2 s, and returns at 10 m/s.
  expect(unguided.missedM - brokenOff.missedM).toBeLessThan(2 * 10);
  expect(brokenOff.told).toContain('landing elsewhere: not guiding');
});

on('quad')('check passes the shipped parameters, but not before a reboot', async () => {
  const [rebooted, fresh] = await Promise.all([
    fly({ scenario: 'check' }),
    fly({ scenario: 'check', extra: { PLND_ENABLED: 0, PLND_TYPE: 0 }, set: { PLND_ENABLED: 1, PLND_TYPE: 1 } }),
  ]);
  expect(rebooted.lines.at(-1)).toBe('healthy');
  expect(fresh.lines.join('\n')).toContain('FAULT not started');
});

on('quad')('check --gnss-backup passes its own file, and names what is missing without it', async () => {
  const plan = { scenario: 'check', backup: true };
  const [loaded, missing] = await Promise.all([
    fly({ ...plan, files: ['copter.parm', 'copter-gnss-backup.parm'] }),
    fly(plan),
  ]);
  expect(loaded.lines.at(-1)).toBe('healthy');
  expect(missing.lines.join('\n')).toMatch(/FAULT VISO_TYPE[^]*FAULT EK3_SRC2_POSXY/);
});

on('quadplane')('check sees whether the applet runs', async () => {
  const plan = { model: 'quadplane', scenario: 'check', files: ['quadplane.parm'] };
  const [running, missing] = await Promise.all([fly(plan), fly({ ...plan, noApplet: true })]);
  expect(running.lines.at(-1)).toBe('healthy');
  expect(missing.lines.join('\n')).toContain('FAULT PLND_ALT_CUTOFF');
});

for (const [model, plan] of [
  ['quad', {}],
  ['quadplane', { files: ['quadplane.parm'] }],
  ['px4', { files: ['px4.params'], scenario: 'precision' }],
])
  on(model)(`a stuck receiver leads ${model} under 4 m`, async () => {
    const { furthestM } = await fly({ model, ...plan, stuckAt: [20, 15] });
    process.stderr.write(`stuck, ${model}: ${furthestM} m\n`);
    expect(furthestM).toBeGreaterThan(0.5);
    expect(furthestM).toBeLessThan(4);
  });

describe('a rover', () => {
  const dock = [2, 5.5];
  // The range comes from the tag's elevation: it is a known 1 m above the array.
  const mount = `--array-on vehicle --boresight 0,30 --array-position-m 0,0,-0.3 --tag-position-m 0,0,-1.3 --height-m 0 --height-std-m 0.02`;
  // Untuned, the simulated rover cannot hold a line.
  const tune = { ARMING_CHECK: 0, ATC_SPEED_P: 0.1, ATC_STR_RAT_FF: 0.75, CRUISE_SPEED: 5, CRUISE_THROTTLE: 30 };
  const servos = { SERVO1_MIN: 1000, SERVO1_MAX: 2000, SERVO3_MIN: 1000, SERVO3_MAX: 2000 };
  const plan = {
    model: 'rover',
    scenario: 'dock',
    files: ['rover.parm'],
    extra: { ...tune, ...servos },
    heading: 50,
    dock,
  };

  on('rover')('stops within 0.3 m of its dock', async () => {
    const [{ missedM, said }] = tell('rover', [await fly({ ...plan, flags: `${mount} --pad-position-m ${dock},0` })]);
    expect(missedM).toBeLessThanOrEqual(0.3);
    expect(said).toContain('Dock: Docking complete');
  });

  on('rover')('with a stuck receiver is stopped, and reports no docking', async () => {
    // The dock then seems to be 2.7 m ahead for ever: near enough for Rover to take a lost target for an arrival.
    const { furthestM, said } = await fly({ ...plan, flags: mount, stuckAt: [0, -10] });
    process.stderr.write(`stuck, rover: ${furthestM} m\n`);
    expect(said).not.toContain('Dock: Docking complete');
    expect(said).toContain('bluebearing: not proven: docking stopped');
    expect(furthestM).toBeLessThan(4);
  });
});

for (const scenario of ['precision', 'return'])
  on('px4')(`PX4 lands by ${scenario} within 10 cm more than with perfect targets`, async () => {
    const plan = { model: 'px4', scenario, files: ['px4.params'], ...ASIDE };
    // One at a time, since two share a lock file.
    const flights = [await fly({ ...plan, perfect: true })];
    for (const heading of [60, 150, 250]) flights.push(await fly({ ...plan, heading }));
    const [perfect, ...ours] = tell(`PX4, ${scenario}, perfect first`, flights);
    for (const { missedM, touchdowns, disarmS } of nonEmpty(ours)) {
      expect(missedM).toBeLessThanOrEqual(perfect.missedM + 0.1);
      expect(touchdowns).toBe(1);
      expect(disarmS).toBeLessThan(perfect.disarmS + 2.5);
    }
  });

// `npm run bench -- sitl` flies the whole table of the GNSS backup.
on('quad')('a copter comes home from each failure of GNSS, with no failsafe', async () => {
  const faults = ['loss', 'jamming', 'jump', 'drag'];
  const flights = await Promise.all(faults.map((fault, n) => flyHome({ seed: 1 + n, fault })));
  for (const { missedM, handedOverS, failsafeS } of nonEmpty(tell(faults.join(), flights))) {
    expect(missedM).toBeLessThan(0.3);
    expect(handedOverS).toBeGreaterThan(0);
    expect(failsafeS).toBeNull();
  }
});

on('quad')("a ground station's switch of the source is noticed, either way", async () => {
  const [toOurs, toGnss] = await Promise.all([
    flyHome({ seed: 5, fault: 'none', stationSetsAtS: 1, stationSet: 2 }),
    flyHome({ seed: 6, fault: 'drag', stationSetsAtS: 35, stationSet: 1 }),
  ]);
  expect(toOurs.seenOnOursS).toBeGreaterThan(2);
  expect(toOurs.missedM).toBeLessThan(0.3);
  expect(toGnss.seenOffOursS).toBeGreaterThan(36);
});

on('px4')('PX4 comes home when GNSS is lost', async () => {
  const [{ missedM }] = tell('PX4, GNSS lost', [await flyHome({ kind: 'px4', seed: 1 })]);
  expect(missedM).toBeLessThan(0.3);
});
