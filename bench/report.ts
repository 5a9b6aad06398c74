// The time, the memory and the page's size, for a report on an hour's recording.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { table } from './print';
import { timeCommand } from './commands';

const HOURS = {
  'Landing, over and over': ['--scene', 'landing', '--sim-snr-db', '5'],
  'Two vehicles with the GNSS backup': ['--scene', 'return', '--gnss-backup', '--vehicles', '{1: red, 7: blue}'],
};

export function report() {
  const megabytes = (path) => `${(statSync(path).size / 1e6).toFixed(1)} MB`;
  const rows = Object.entries(HOURS).map(([name, flags]) => {
    const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
    try {
      const [recording, page] = [join(folder, 'hour.mcap'), join(folder, 'hour.html')];
      const made = timeCommand('simulate', '--duration-s', '3600', '--record', recording, ...flags);
      const { seconds, peakMiB } = timeCommand('report', recording, '--output', page);
      const time = `${seconds.toFixed(1)} s (${(seconds / made.seconds).toFixed(2)} of the time to simulate it)`;
      return [name, megabytes(recording), time, `${(1.048576 * peakMiB).toFixed(0)} MB`, megabytes(page)];
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
  table(['An hour of', 'Recording', 'Time', 'Peak memory', 'Page'], rows);
}
