// `estimate` on a radio's log and a vehicle's: how well it joins their clocks, and what it costs.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rms } from '../src/core/statistics';
import { Random } from '../src/simulation/random';
import { radioLogOf } from '../test/support/logged-flights';
import { writeFlight } from '../test/support/long-flight';
import { CLI, quantile, RECORDINGS } from '../test/support/product';
import { readFlight, REAL_FLIGHTS } from '../test/support/real-flights';
import { table } from './print';

const USAGE = `data:text/javascript,process.on('exit', () => console.error(JSON.stringify(process.resourceUsage())))`;
const OFFSET_S = 1234.567;

function inFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  try {
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function estimate({ radio, log }, ...flags) {
  const args = ['--import', USAGE, CLI, 'estimate', radio, log, '--truth', 'gnss', ...flags];
  const { stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe'] });
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.trim().split('\n').at(-1));
  const [, offsetS, sigmaMs] = /([\d.]+) s is added to its times, to ±(\d+)/.exec(stderr) ?? [];
  const errorMs = 1000 * Math.abs(offsetS - OFFSET_S);
  const clock = offsetS && { errorMs, sigmaMs: Number(sigmaMs), ratio: errorMs / sigmaMs };
  return { clock, cpuS: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

function sceneOf(seed) {
  const random = new Random(seed);
  const pad = [random.uniform(-15, 15), random.uniform(-15, 15), 0];
  return { seed, pad, boresight: [random.uniform(0, 360), random.uniform(70, 90)], offsetS: OFFSET_S };
}

export function logClocks() {
  const real = readFlight(REAL_FLIGHTS['quad.bin']);
  const rows = {
    "A real copter's log": (folder, seed) => {
      const radio = join(folder, 'radio.jsonl');
      writeFileSync(radio, radioLogOf(real, sceneOf(seed)).text);
      return { radio, log: join(RECORDINGS, 'flights/quad.bin') };
    },
    '3 minutes at 5 m/s': (folder, seed) => writeFlight(folder, { durationS: 180, ...sceneOf(seed) }),
    '3 minutes at 2 m/s': (folder, seed) => writeFlight(folder, { durationS: 180, pace: 1, ...sceneOf(seed) }),
  };
  const printed = Object.entries(rows).map(([name, write]) => {
    const all = Array.from({ length: 12 }, (_, n) => inFolder((folder) => estimate(write(folder, 900 + n)).clock));
    const found = all.filter(Boolean);
    const spread = (key) =>
      [0.5, 1]
        .map((share) =>
          quantile(
            found.map((each) => each[key]),
            share,
          ).toFixed(0),
        )
        .join('; ');
    return [
      name,
      `${found.length} of ${all.length}`,
      spread('errorMs'),
      spread('sigmaMs'),
      rms(found.map(({ ratio }) => ratio)).toFixed(1),
    ];
  });
  table(['Flight', 'Offset found', 'Its error, ms', 'Its stated sigma, ms', 'Error over sigma'], printed);
}

export function logCosts() {
  const sizes = [
    [360, 20],
    [3600, 200],
    [3600, 1000],
  ];
  const rows = sizes.map(([durationS, megabytes]) =>
    inFolder((folder) => {
      const run = estimate(writeFlight(folder, { durationS, megabytes, ...sceneOf(1) }), '--positions');
      return [durationS / 60, 10 * durationS, megabytes, run.cpuS.toFixed(1), run.megabytes.toFixed(0)];
    }),
  );
  table(['Minutes', 'IQ reports', 'Log, MB', 'CPU, s', 'Memory, MB'], rows);
}
