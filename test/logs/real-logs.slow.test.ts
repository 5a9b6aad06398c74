import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { logFormatAt } from '../../src/app/files/vehicle-logs';
import { groupBy } from '../../src/core/statistics';
import { readLog } from '../../src/logs/read';
import { nonEmpty } from '../support/nonempty';
import { scratch, script } from '../support/process';
import { haveRecordings, RECORDINGS, testPython } from '../support/product';

/** BLUEBEARING_LOGS names more, such as those that SITL has just written. */
const LOGS = [
  ...['quad.bin', 'quad.tlog', 'hop.ulg'].map((name) => join(RECORDINGS, 'flights', name)),
  ...(process.env.BLUEBEARING_LOGS?.split(':') ?? []),
];

async function entriesIn(path) {
  const entries = [];
  for await (const batch of readLog({ path, format: await logFormatAt(path) })) entries.push(...batch);
  return entries;
}

function numbersOf({ nedFromBody: q, position, positionNed, velocityNed = [], heightM, speed, unixS }) {
  return q ? [q.w, q.x, q.y, q.z] : [...(position ?? positionNed ?? [heightM ?? speed ?? unixS]), ...velocityNed];
}

(haveRecordings ? describe : describe.skip).each(LOGS)('%s', (path) => {
  test('has the values and the times that pymavlink or pyulog reads', async () => {
    const theirs = JSON.parse(
      execFileSync(testPython, [script('read_log.py'), path], { stdio: 'pipe', maxBuffer: 1e9 }),
    );
    const entries = await entriesIn(path);
    const rebootS = entries.find(({ kind }) => kind === 'reboot')?.time ?? Infinity;
    const isRead = (entry) => entry.kind !== 'reboot' && numbersOf(entry).every(Number.isFinite);
    const ours = groupBy(entries.filter(isRead), ({ kind }) => kind);
    expect([...ours.keys()].sort()).toEqual(Object.keys(theirs).sort());
    for (const [kind, own] of nonEmpty(ours)) {
      // Across a reboot the log's clock goes on, and VFR_HUD has no time of its own.
      const isTimed = ({ time }) => time < rebootS - 1 && !(kind === 'airspeed' && path.endsWith('.tlog'));
      const agrees = (entry, [time, ...values]) =>
        (!isTimed(entry) || Math.abs(time - entry.time) < 1e-6) &&
        numbersOf(entry).every((value, n) => Math.abs(value - values[n]) < (n < 2 && kind === 'fix' ? 1e-9 : 1e-5));
      const bySecond = groupBy(theirs[kind], ([time]) => Math.round(time));
      const rowsFor = (entry) => (isTimed(entry) ? (bySecond.get(Math.round(entry.time)) ?? []) : theirs[kind]);
      const strays = own.filter((entry) => !rowsFor(entry).some((row) => agrees(entry, row)));
      expect({ kind, strays: strays.slice(0, 3) }).toEqual({ kind, strays: [] });
      // Thinning leaves something of nearly every second.
      const seconds = (times) => new Set(times.map(Math.floor)).size;
      expect(seconds(own.map(({ time }) => time))).toBeGreaterThanOrEqual(
        0.8 * seconds(theirs[kind].map(([time]) => time)),
      );
    }
  }, 120_000);

  test('cut short, reads up to its last whole record', async () => {
    const [bytes, whole] = [readFileSync(path), await entriesIn(path)];
    for (const share of [0.7, 0.9001, 0.99999]) {
      const cut = await entriesIn(scratch('cut', bytes.subarray(0, Math.floor(share * bytes.length))));
      expect(cut.length).toBeGreaterThan((share - 0.3) * whole.length);
      expect(JSON.stringify(cut) === JSON.stringify(whole.slice(0, cut.length))).toBe(true);
    }
  });

  test('with a stretch of zeros, as a bad card leaves, reads on past it', async () => {
    const [bytes, whole] = [readFileSync(path), await entriesIn(path)];
    const middle = Math.floor(0.7 * bytes.length);
    const damaged = await entriesIn(scratch('damaged', bytes.fill(0, middle, middle + 512)));
    expect(damaged.length).toBeGreaterThan(0.9 * whole.length);
    expect(damaged.at(-1).time).toBeCloseTo(whole.at(-1).time, 0);
  });
});
