// Calibration as a user meets it: the simulator, `calibrate` and `check`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { CLI } from '../support/product';
import { cli, launch, ROOT, scratch } from '../support/process';
import { nonEmpty } from '../support/nonempty';

jest.setTimeout(300_000);

const FACE_UP_TURNED_145 = '{version: 1, boresight: [325, 90], twist_deg: 0}';
const NUMBER = /-?\d+(\.\d+)?/g;

async function record(...flags: unknown[]): Promise<string> {
  const path = scratch('flight.mcap');
  expect(await cli('simulate', '--record', path, ...flags)).toMatchObject({ code: 0 });
  return path;
}

async function errorDeg(...flags: unknown[]): Promise<number> {
  const { stderr } = await cli('run', '--duration-s', 3, '--no-pad-filter', ...flags);
  return Number(/against the truth: ([\d.]+)° RMS/.exec(stderr)[1]);
}

const lineOf = (lines: string[], start: string): string => lines.find((line) => line.startsWith(start));
const sizeOf = (text: string, word: string): number => Number(new RegExp(`${word} ([\\d.]+)°`).exec(text)[1]);

test("the manual's rehearsal prints what the manual shows", async () => {
  const page = readFileSync(join(ROOT, 'docs/calibration.md'), 'utf8');
  const [rehearsal] = /^## Rehearse[^]*/m.exec(page);
  const steps = [...rehearsal.matchAll(/```sh\n([^]*?)```\n+```text\n([^]*?)```/g)];
  expect(steps).toHaveLength(6);
  const cwd = scratch();
  const figures = [];
  for (const [, commands, shown] of nonEmpty(steps)) {
    const script = `bluebearing() { "${process.execPath}" "${CLI}" "$@" 2>&1; }\n${commands}`;
    const { lines } = await launch('bash', ['-c', script], { cwd }).ended;
    for (const expected of nonEmpty(shown.trim().split('\n').filter(Boolean))) {
      const wording = (line: string): string => line.replace(NUMBER, '#');
      const printed = lines.find((line) => wording(line) === wording(expected)) ?? lines.join('\n');
      expect(wording(printed)).toBe(wording(expected));
      const numbersIn = (line: string): number[] => (line.match(NUMBER) ?? []).map(Number);
      figures.push(...numbersIn(expected).map((wanted, n) => [wanted, numbersIn(printed)[n]]));
    }
  }
  // A live run may end a report sooner or later.
  for (const [wanted, found] of nonEmpty(figures))
    expect(Math.abs(found - wanted)).toBeLessThan(0.3 + 0.05 * Math.abs(wanted));
});

describe("the simulator's truth", () => {
  test('stays where it is under a wrong calibration', async () => {
    // The tag starts 68° up. Half a turn would move its bearing by 44°, and 145° moves it by 42°; it then climbs to 74°.
    const wrong = await errorDeg('--calibration', scratch('wrong.yaml', FACE_UP_TURNED_145));
    expect(wrong).toBeGreaterThan(30);
    expect(wrong).toBeLessThan(43);
  });

  test('is where sim_boresight says, whatever boresight says', async () => {
    expect(await errorDeg('--sim-boresight', '70,80', '--boresight', '70,80')).toBeLessThan(0.6);
    // An error of 10° about a level axis moves a bearing that is nearly overhead by nearly as much.
    const wrong = await errorDeg('--sim-boresight', '70,80', '--boresight', '70,90');
    expect(wrong).toBeGreaterThan(9);
    expect(wrong).toBeLessThan(10.3);
  });

  test('has an array on a vehicle turned and tilted, which a calibration then puts right', async () => {
    const askew = ['--array-on', 'vehicle', '--boresight', '0,-90', '--sim-turn-deg', -70, '--sim-tilt-deg', '5,2'];
    const path = scratch('calibration.yaml');
    const { lines } = await cli('calibrate', await record('--scene', 'survey', askew), '--output', path);
    // Right side down swings a face that looks down to the left, and nose up swings it forward.
    expect(lineOf(lines, 'heading')).toMatch(/faces down, and its top edge points (69\.9|70\.0).* left of/);
    expect(lineOf(lines, 'tilt')).toMatch(/leans (1\.9|2\.0).* forward, and (4\.9|5\.0).* to the left/);
    expect(await errorDeg(askew)).toBeGreaterThan(10);
    expect(await errorDeg(askew, '--calibration', path)).toBeLessThan(0.6);
  });

  test("keeps a dock's tags where they are, though a calibration has them 0.3 m aside", async () => {
    const config = join(ROOT, 'config/docking.yaml');
    const { tags, boresight } = parse(readFileSync(config, 'utf8'));
    const aside = Object.entries<number[]>(tags).map(([name, [x, y, z]]) => [name, [x, y + 0.3, z]]);
    const calibration = { version: 3, boresight, twist_deg: 0, tags: Object.fromEntries(aside) };
    const flags = ['--config', config, '--calibration', scratch('dock.yaml', JSON.stringify(calibration))];
    const { stderr } = await cli('simulate', '--record', scratch('drive.mcap'), '--sim-seed', 8, flags);
    expect(stderr).toMatch(/truly (2[6-9]|3[0-3])\.\d cm aside/);
  });

  test('cannot have one boresight for several arrays', async () => {
    const { code, stderr } = await cli('run', join(ROOT, 'config/several_arrays.yaml'), '--sim-boresight', '0,90');
    expect([code, stderr]).toEqual([1, expect.stringMatching(/--sim-boresight is for one array.*--sim-turn-deg/)]);
  });
});

describe('a latency', () => {
  async function calibrated(...flags: unknown[]) {
    const path = scratch('calibration.yaml');
    const { lines } = await cli('calibrate', await record('--scene', 'survey', ...flags), '--output', path);
    return { said: lineOf(lines, 'latency'), latencyS: parse(readFileSync(path, 'utf8')).latency_s };
  }

  test('that is not significant is left out, and that is said', async () => {
    expect(await calibrated()).toEqual({ said: expect.stringMatching(/left out: .* is not significant/) });
  });

  test('of zero is kept, if it replaces one that was wrong', async () => {
    const { latencyS } = await calibrated('--latency-s', 0.2, '--sim-latency-s', 0);
    expect(latencyS).toBeCloseTo(0, 2);
  });
});

describe('check', () => {
  test('names a calibration that is 145° wrong, and the calibration that it advises is healthy', async () => {
    const flight = await record('--scene', 'survey', '--calibration', scratch('wrong.yaml', FACE_UP_TURNED_145));
    const { code, lines } = await cli('check', flight);
    const fault = lineOf(lines, 'FAULT wrong mount');
    expect([code, fault]).toEqual([1, expect.stringMatching(/anticlockwise from where the calibration has it/)]);
    expect(sizeOf(fault, 'turned')).toBeCloseTo(145, 0);

    const path = scratch('calibration.yaml');
    await cli('calibrate', flight, '--output', path);
    expect((await cli('check', flight, '--calibration', path)).lines.at(-1)).toBe('healthy');
  });

  test.each([
    [
      'under a vehicle',
      ['--scene', 'landing', '--array-on', 'vehicle', '--boresight', '0,-90', '--sim-turn-deg', -145],
    ],
    ['upside down', ['--scene', 'survey', '--array-on', 'vehicle', '--sim-boresight', '0,-90']],
    [
      'looking out',
      ['--scene', 'survey', '--array-position-m', '0,30,0', '--boresight', '-90,20', '--sim-boresight', '-70,32'],
    ],
  ])('names settings that are wrong %s', async (_, flags) => {
    const { code, lines } = await cli('check', await record(flags));
    expect([code, lineOf(lines, 'FAULT')]).toEqual([1, expect.stringMatching(/wrong mount: .* the settings have it/)]);
  });

  test('gives flags that put a wrong heading right', async () => {
    const flight = await record('--scene', 'survey', '--sim-turn-deg', -100);
    const [, flags] = /or give (.*)$/.exec(lineOf((await cli('check', flight)).lines, 'FAULT'));
    expect(flags).toBe('--boresight 80,90 --twist-deg 0');
    expect((await cli('check', flight, flags.split(' '))).lines.at(-1)).toBe('healthy');
  });

  test('names each of several arrays that are tilted', async () => {
    const config = join(ROOT, 'config/several_arrays.yaml');
    const { lines } = await cli(
      'check',
      await record('--config', config, '--scene', 'survey', '--sim-tilt-deg', '0,8'),
    );
    for (const name of ['west', 'east'])
      expect(sizeOf(lineOf(lines, `FAULT wrong mount: ${name}`), 'tilted')).toBeCloseTo(8, 0);
  });

  test('has only a doubt about a tilt in a descent, which a moving pad would explain too', async () => {
    const { code, lines } = await cli('check', await record('--scene', 'descent', '--sim-tilt-deg', '10,0'));
    expect([code, Math.round(sizeOf(lineOf(lines, 'note  mount in doubt'), 'tilted'))]).toEqual([0, 10]);
  });

  test.each([
    ['a pad that moves', ['--scene', 'landing', '--sim-pad-velocity', '2,1']],
    ['a tag that goes behind the array', ['--scene', 'survey', '--boresight', '70,0']],
    ['reports that are late', ['--scene', 'survey', '--sim-latency-s', 0.3]],
  ])('finds no wrong mount in %s', async (_, flags) => {
    const { lines } = await cli('check', await record(flags));
    expect([lineOf(lines, 'mount'), lineOf(lines, 'FAULT wrong mount')]).toEqual([expect.any(String), undefined]);
  });
});
