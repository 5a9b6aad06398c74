// What each command and library call costs as users run it: from its start, with its parsing and its printing.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI } from '../test/support/product';
import { table } from './print';

const LIBRARY = join(__dirname, '../dist/library/index.js');
const USAGE = join(__dirname, 'usage.js');
/** Minutes of flight, at 10 reports a second. */
const SIZES = [2, 20];

/** Node.js with these arguments: the least CPU of so many runs. */
export function timeNode(args, runs = 1) {
  const usages = Array.from({ length: runs }, () => {
    const start = performance.now();
    const { output, status, stderr } = spawnSync(process.execPath, ['--require', USAGE, ...args.map(String)], {
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    });
    // "status" exits with 3 when no node runs.
    if (status !== 0 && status !== 3) throw new Error(stderr);
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
    const seconds = (performance.now() - start) / 1000;
    return { seconds, cpuS: (userCPUTime + systemCPUTime) / 1e6, peakMiB: maxRSS / 1024 };
  });
  return usages.sort((a, b) => a.cpuS - b.cpuS)[0];
}

export const timeCommand = (...args) => timeNode([CLI, ...args]);

export function startup() {
  const links = ['--source', 'udpin:127.0.0.1:19555', '--mavlink', 'udpin:127.0.0.1:19556'];
  const empty = timeNode([USAGE], 15);
  const rows = Object.entries({
    'An empty program': [USAGE],
    '`--help`': [CLI, '--help'],
    '`status`': [CLI, 'status'],
    '`run --help`': [CLI, 'run', '--help'],
    '`run`, with a receiver and an autopilot to listen for': [CLI, 'run', ...links, '--duration-s', 0.01],
    '`check --dry-run`': [CLI, 'check', '--dry-run'],
    'Loading the library': [LIBRARY],
  }).map(([name, args]) => {
    const { cpuS, peakMiB } = timeNode(args, 15);
    return [name, `${cpuS.toFixed(3)} s`, `${(cpuS / empty.cpuS).toFixed(1)}×`, `${peakMiB.toFixed(0)} MiB`];
  });
  table(['Start', 'CPU', 'Against the empty program', 'Peak memory'], rows);
}

function jobsOn(folder, minutes) {
  const at = (name) => join(folder, `${minutes}-${name}`);
  const [flight, frames] = [at('flight.mcap'), at('frames.jsonl')];
  const scene = ['--scene', 'survey', '--sim-seed', 35, '--sim-element-error-deg', 3, '--duration-s', 60 * minutes];
  const printed = spawnSync(process.execPath, [CLI, 'simulate', ...scene, '--format', 'jsonl'].map(String), {
    maxBuffer: Infinity,
  });
  writeFileSync(frames, printed.stdout);
  const program = (code) => ['-e', `const b = require(${JSON.stringify(LIBRARY)}); ${code}.subscribe()`];
  const operators = 'b.screenFrames(), b.resolveWrap(), b.removeCfo(), b.beamform(), b.rotateToNed()';
  return {
    '`simulate --record`': [CLI, 'simulate', ...scene, '--record', flight],
    '`estimate`, of a frame file': [CLI, 'estimate', frames],
    '`estimate`, of a recording': [CLI, 'estimate', flight],
    '`estimate --positions`, of a frame file': [CLI, 'estimate', frames, '--positions', '--height-m', 10],
    '`estimate --positions`, of a recording': [CLI, 'estimate', flight, '--positions'],
    '`estimate --hindsight`': [CLI, 'estimate', flight, '--hindsight'],
    '`check`': [CLI, 'check', flight],
    '`calibrate`': [CLI, 'calibrate', flight, '--output', at('calibration.yaml')],
    '`report`': [CLI, 'report', flight, '--output', at('report.html')],
    '`site`': [CLI, 'site', '--output', at('site.svg')],
    '`readFrames`, and the operators': program(`b.readFrames(${JSON.stringify(frames)}).pipe(${operators})`),
    '`estimateRecorded`': program(`b.estimateRecorded(${JSON.stringify(flight)})`),
  };
}

export function commands() {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  try {
    const [small, large] = SIZES.map((minutes) =>
      Object.entries(jobsOn(folder, minutes)).map(([name, args]) => ({ name, ...timeNode(args) })),
    );
    const added =
      readFileSync(join(folder, `${SIZES[1]}-frames.jsonl`), 'utf8').split('\n').length * (1 - SIZES[0] / SIZES[1]);
    const cell = ({ seconds, cpuS, peakMiB }) =>
      `${seconds.toFixed(1)} s; ${cpuS.toFixed(1)} s; ${peakMiB.toFixed(0)} MiB`;
    table(
      ['Time; CPU; peak memory', ...SIZES.map((minutes) => `${minutes} minutes`), 'Time for each further report'],
      small.map((each, n) => [
        each.name,
        cell(each),
        cell(large[n]),
        `${((1000 * (large[n].seconds - each.seconds)) / added).toFixed(2)} ms`,
      ]),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
