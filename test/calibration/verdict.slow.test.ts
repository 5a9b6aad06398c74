// Does the check of a mount against GNSS name the wrong ones, and only those? Every run counts, and is printed.
import { groupBy } from '../../src/core/statistics';
import { checkMounts } from '../../src/node/mount-check';
import { DRIFTING_GNSS, fly, MOUNTS, ROUGH_RADIO, RUNS, type Conditions } from './flights';

jest.setTimeout(60_000 * RUNS);

/** Of each mount, in each condition. There are many conditions, and each check takes seconds. */
const FLIGHTS = Math.ceil(RUNS / 3);

const ROUGH: Conditions = { ...DRIFTING_GNSS, settings: ROUGH_RADIO };
const UBLOX: Conditions = { ...DRIFTING_GNSS, settings: { sim_receiver: 'ublox' } };

interface Mistake {
  readonly turnDeg?: number;
  readonly tiltDeg?: number;
  readonly mirrored?: boolean;
}

/** The share of the flights that are called faulty. Its seeds are not those of the other tests. */
async function faultyShare(title: string, conditions: Conditions, mistake: Mistake = {}): Promise<number> {
  const { turnDeg = 0, tiltDeg = 0, mirrored = false } = mistake;
  const checks = [];
  for (const name of Object.keys(MOUNTS) as (keyof typeof MOUNTS)[])
    for (let seed = 201; seed <= 200 + FLIGHTS; seed++) {
      const sim_tilt_deg = [tiltDeg * Math.cos(seed), tiltDeg * Math.sin(seed)];
      const truly = { ...conditions, settings: { ...conditions.settings, sim_tilt_deg, sim_mirrored: mirrored } };
      const believed = ([heading, elevation]: number[]) => ({ boresight: [heading + turnDeg, elevation] });
      const { log, settings } = await fly(name, seed, truly, believed);
      checks.push(await checkMounts(log, settings));
    }
  const counts = [...groupBy(checks, ({ verdicts }) => verdicts[0].status)];
  console.log(`${title}: ${counts.map(([status, own]) => `${own.length} ${status}`).join(', ')}`);
  return checks.filter(({ findings }) => findings.some(({ level }) => level === 'fault')).length / checks.length;
}

test.each<[string, Conditions]>([
  ['exact GNSS', {}],
  ['a rough field', ROUGH],
  ["u-blox's angles", UBLOX],
  ['a flight of 12 s', { ...ROUGH, durationS: 12 }],
  ['a flight a tenth the size', { ...ROUGH, size: 0.1 }],
  ['a hover', { ...ROUGH, size: 0 }],
])('a right mount is no fault, with %s', async (title, conditions) => {
  expect(await faultyShare(`right, ${title}`, conditions)).toBe(0);
});

test.each<[string, Conditions, Mistake]>([
  ['turned 145°, in a rough field', ROUGH, { turnDeg: 145 }],
  ['turned 145°, after a wait of 5 minutes', { ...DRIFTING_GNSS, waitS: 300 }, { turnDeg: 145 }],
  ['turned 20°, in a rough field', ROUGH, { turnDeg: -20 }],
  ['tilted 25°, in a rough field', ROUGH, { tiltDeg: 25 }],
  ['tilted 10°, with exact GNSS', {}, { tiltDeg: 10 }],
  ['mirrored, in a rough field', ROUGH, { mirrored: true }],
  ["turned 90°, with u-blox's angles", UBLOX, { turnDeg: 90 }],
])('a mount that is %s is a fault', async (title, conditions, mistake) => {
  expect(await faultyShare(title, conditions, mistake)).toBeGreaterThanOrEqual(0.9);
});

test.each<[string, Conditions, Mistake]>([
  ['tilted 10°, in a rough field', ROUGH, { tiltDeg: 10 }],
  ['tilted 5°, with exact GNSS', {}, { tiltDeg: 5 }],
])('a mount that is %s is near the limit, and is a fault in some flights', async (title, conditions, mistake) => {
  expect(await faultyShare(title, conditions, mistake)).toBeGreaterThan(1 / 3);
});
