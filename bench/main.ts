// Measures the figures of the manual, and redraws its plots. Name sections to run only those.
import './use-build';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { DEFAULT_PATTERN, NORDIC_SAMPLE_PATTERN } from '../src/core/array/antenna-array';
import { mean, median } from '../src/core/statistics';
import { approach } from '../test/support/flight';
import { angleLandings, angles } from './angles';
import { calibration } from './calibration';
import { berthings, dockFaults, dockings, otherDockings } from './dockings';
import { logClocks, logCosts } from './logs';
import { commands, startup } from './commands';
import { cost } from './cost';
import { consistency, docking, filter, heading, links } from './flights';
import { homing } from './homing';
import { fleet, wrongTags } from './fleet';
import { integrity, still } from './integrity';
import { parsers } from './parsers';
import { percent, table } from './print';
import { floor, latency } from './latency';
import { report } from './report';
import { sitl } from './sitl';
import { plot } from './plot';
import {
  baselineDifferences,
  crossCalibration,
  elevationScatter,
  recordedAccuracy,
  recordedRejections,
  recordedSigma,
} from '../test/support/recorded-accuracy';
import {
  againstBound,
  elevationSweep,
  multipathShape,
  nearReflection,
  offBoresight,
  touchdown,
  reflectionError,
  weakSignal,
} from '../test/support/simulated-accuracy';
import { speed, streaming } from './speed';
import { STALLS, stalled } from './stalls';
import { RECORDINGS, haveRecordings } from '../test/support/product';
import { greatest } from '../test/support/nonempty';

const angle = (value) => `${value.toFixed(2)}°`;
const draw = (name, ...chart) => writeFileSync(join(__dirname, '../docs/images', name), plot(...chart));

const SECTIONS = {
  async recorded() {
    if (!haveRecordings) return console.log(`\nSkipped: no recordings in ${RECORDINGS}; set BLUEBEARING_RECORDINGS.`);
    const [ours, paper] = [recordedAccuracy(), recordedAccuracy({ method: 'paper' })];
    const row = (name, { kept, medianDeg, rmsDeg, p90Deg, over10, scatterDeg }) => [
      name,
      percent(kept),
      angle(medianDeg),
      angle(rmsDeg),
      angle(p90Deg),
      percent(over10, 2),
      angle(scatterDeg),
    ];
    table(
      ['', 'Kept', 'Median error', 'RMS error', '90th percentile', 'Over 10° off', 'Scatter'],
      [row('Raw', ours.raw), row('Tracked', ours.tracked), row('`--method paper`', paper.raw)],
    );
    table(['Status', 'Reports', 'Median RSSI', 'Over 10° off'], recordedRejections().map(Object.values));
    const { errorOverSigma, beyond3 } = recordedSigma();
    console.log(`\nError over stated sigma: ${errorOverSigma.toFixed(2)}; beyond 3 sigma: ${percent(beyond3, 2)}`);
    table(
      ["Elevation's scatter", 'Median', 'Mean'],
      [
        ['Default', elevationScatter(false)],
        ['`--ground-reflection`', elevationScatter(true)],
        ['With a height and a range', elevationScatter(true, { heightM: 0.93, rangeM: 2 })],
      ].map(([name, each]) => [name, angle(median(each)), angle(mean(each))]),
    );
    const { all, reference } = ours.cfoScatterHz;
    console.log(
      `\nCFO scatter: ${all.toFixed(0)} Hz from all samples, ${reference.toFixed(0)} Hz from the reference samples: ${(reference / all).toFixed(0)} times less`,
    );
    const differences = baselineDifferences({ method: 'paper' });
    const worst = (key) => greatest(differences.map((each) => Math.abs(each[key]))).toFixed(3);
    console.log(
      `Worst difference from the independent medians: ${worst('azimuthDeg')}° azimuth, ${worst('elevationDeg')}° elevation, ${worst('cfoKhz')} kHz`,
    );
    const pairs = [
      ['corners-1M', 'corners-2M'],
      ['corners-2M', 'corners-1M'],
      ['corners-1M', 'ring'],
    ];
    table(
      ['Calibrated on', 'Tested on', 'Median error', 'RMS error', 'Spread between channels'],
      await Promise.all(
        pairs.map(async (pair) => {
          const { before, after } = await crossCalibration(...pair.map((prefix) => new RegExp(`^${prefix}`)));
          return [
            ...pair,
            ...['medianDeg', 'rmsDeg', 'channelSpreadDeg'].map((key) => `${angle(before[key])} → ${angle(after[key])}`),
          ];
        }),
      ),
    );
  },

  weak() {
    const row = (name, pattern) => {
      const [ours, paper] = [weakSignal(20_000, pattern), weakSignal(1000, pattern, 'paper')];
      return [name, percent(ours.kept), percent(ours.wrong, 2), percent(paper.wrong)];
    };
    table(
      ['Pattern', 'Kept', 'Over 15° off', '`--method paper`, over 15° off'],
      [row("Nordic's, row by row", NORDIC_SAMPLE_PATTERN), row('Ours', DEFAULT_PATTERN)],
    );
    const fromNoise = (count, method) =>
      `${Math.round(count * weakSignal(count, DEFAULT_PATTERN, method, -100).kept)} of ${count}`;
    console.log(`\nBearings from pure noise: ${fromNoise(50_000)}; by the paper's method, ${fromNoise(200, 'paper')}`);
  },

  bound() {
    const levels = [0, 5, 10, 15, 20].map((snrDb) => ({
      snrDb,
      ours: againstBound(5000, snrDb),
      paper: againstBound(400, snrDb, 'paper'),
    }));
    table(
      ['Signal', 'RMS error', 'Bound', 'Ratio', 'Error ÷ stated sigma', '`--method paper`'],
      levels.map(({ snrDb, ours, paper }) => [
        `${snrDb} dB`,
        angle(ours.errorDeg),
        angle(ours.boundDeg),
        (ours.errorDeg / ours.boundDeg).toFixed(2),
        ours.errorOverSigma.toFixed(2),
        angle(paper.errorDeg),
      ]),
    );
    const line = (label, pick, dashed) => ({
      label,
      dashed,
      points: levels.map((level) => [level.snrDb, pick(level)]),
    });
    draw(
      'error-against-signal.svg',
      { label: 'signal to noise of a sample, dB', ticks: [0, 5, 10, 15, 20] },
      { label: 'RMS error, degrees', ticks: [0.2, 0.5, 1, 2, 5, 10, 20, 50], log: true },
      [
        line('--method paper', ({ paper }) => paper.errorDeg),
        line('bluebearing', ({ ours }) => ours.errorDeg),
        line('Cramér-Rao bound', ({ ours }) => ours.boundDeg, true),
      ],
    );
  },

  field() {
    table(
      ['From boresight', 'Kept', 'RMS error', 'Stated sigma'],
      [0, 30, 45, 60, 70, 75, 79].map((angleDeg) => {
        const { kept, errorDeg, sigmaDeg } = offBoresight(angleDeg);
        return [`${angleDeg}°`, percent(kept, 0), angle(errorDeg), angle(sigmaDeg)];
      }),
    );
    table(
      ['Height', 'Kept', 'Miss, 95th percentile', '`too-near`'],
      [0.04, 0.1, 0.15, 0.2, 0.3].map((heightM) => {
        const { kept, missM = NaN, tooNear } = touchdown(heightM, 2000);
        return [
          `${100 * heightM} cm`,
          percent(kept),
          missM ? `${(100 * missM).toFixed(1)} cm` : '',
          percent(tooNear, 0),
        ];
      }),
    );
  },

  reflection() {
    table(
      ['Range', 'Reflection', 'Element error', 'Default', '`--ground-reflection`', 'With a height and a range'],
      [
        [1.5, 0.25, 3],
        [3, 0.25, 0],
        [3, 0.25, 3],
        [3, 0, 3],
        [10, 0.25, 3],
      ].map(([rangeM, reflection, errorDeg]) => [
        `${rangeM} m`,
        reflection,
        `${errorDeg}°`,
        ...Object.values(nearReflection(rangeM, reflection, errorDeg)).map(angle),
      ]),
    );
    const cases = [
      ['0.25', { reflection: 0.25 }],
      ['None', { reflection: 0 }],
      ['0.25, with 3° element errors', { reflection: 0.25, elementErrorDeg: 3 }],
      ['0.25, at 10 dB', { reflection: 0.25, snrDb: 10 }],
      ['0.6', { reflection: 0.6 }],
    ];
    table(
      ['Reflection', '`--ground-reflection`', 'Default', '`--method paper`'],
      cases.map(([name, options]) => [
        name,
        ...['two-ray', 'best', 'paper'].map((method) => {
          const { errorDeg, kept } = reflectionError({ ...options, method, stepDeg: method === 'paper' ? 0.25 : 0.05 });
          return kept < 0.99 ? `${angle(errorDeg)}, ${percent(kept, 0)} kept` : angle(errorDeg);
        }),
      ]),
    );
    const changes = [{}, { reflection: 0.1 }, { heightM: 1 }, { heightM: 0.5 }, { pitchDeg: 30 }, { pitchDeg: 45 }];
    table(
      ['Reflection', 'Height', 'Pitch', 'RMS error, 3° to 15°', 'Sign changes there', 'Quiet band'],
      changes.map((change) => {
        const { reflection = 0.25, heightM = 2, pitchDeg = 10 } = change;
        const { errorDeg, signChanges, quietDeg } = multipathShape(change);
        return [reflection, `${heightM} m`, `${pitchDeg}°`, angle(errorDeg), signChanges, `${quietDeg}°`];
      }),
    );
    const line = (label, method) => ({
      label,
      points: elevationSweep({ heightM: 0.7, reflection: 0.25, fromDeg: 3, toDeg: 30, stepDeg: 0.15, method }).flatMap(
        ({ trueDeg, errorDeg }) => (errorDeg === undefined ? [] : [[trueDeg, trueDeg + errorDeg]]),
      ),
    });
    draw(
      'elevation.svg',
      { label: 'true elevation, degrees', ticks: [0, 5, 10, 15, 20, 25, 30] },
      { label: 'estimated elevation, degrees', ticks: [-5, 0, 5, 10, 15, 20, 25, 30, 35] },
      [
        line('--method paper', 'paper'),
        line('--ground-reflection', 'two-ray'),
        {
          label: 'truth',
          dashed: true,
          points: [
            [0, 0],
            [30, 30],
          ],
        },
      ],
    );
  },

  filter,
  consistency,
  heading,
  links,
  angles,
  dockings,
  otherDockings,
  dockFaults,
  berthings,
  logClocks,
  logCosts,
  calibration,
  docking,
  homing,
  sitl,
  angleLandings,
  fleet,
  wrongTags,
  integrity,
  still,
  parsers,
  report,
  startup,
  commands,

  text() {
    const cell = ({ seconds, peakMiB }) => `${seconds.toFixed(1)} s, ${peakMiB.toFixed(0)} MiB`;
    const rows = streaming(5000);
    const [[, , frameFile]] = rows;
    const ratio = ({ seconds }) => `${(seconds / frameFile.seconds).toFixed(1)}×`;
    table(
      ['Shape', '5,000 reports', '50,000 reports', 'Against a frame file'],
      rows.map(([name, short, long]) => [name, cell(short), cell(long), ratio(long)]),
    );
  },

  speed() {
    const { oursUs, weakUs, twoRayUs, paperUs, numpyUs, command, paperCommand, long, longer } = speed();
    const perReport = [
      ['Default, at 20 dB', oursUs],
      ['Default, at 0 dB', weakUs],
      ['`--ground-reflection`', twoRayUs],
      ['numpy, 1° grid, no CFO search', numpyUs],
      ['`--method paper`', paperUs],
    ];
    table(
      ['Estimator', 'A report', 'Against the default'],
      perReport.map(([name, us]) => [name, `${us.toFixed(0)} µs`, `${(us / oursUs).toFixed(1)}×`]),
    );
    const commands = [
      ['2,000 reports', command],
      ['2,000 reports, `--method paper`', paperCommand],
      ['50,000 reports', long],
      ['500,000 reports', longer],
    ];
    table(
      ['`estimate`, start-up included', 'Time', 'Peak memory'],
      commands.map(([name, { seconds, peakMiB }]) => [name, `${seconds.toFixed(2)} s`, `${peakMiB.toFixed(0)} MiB`]),
    );
    console.log(
      `\nThe whole command takes ${(paperCommand.seconds / command.seconds).toFixed(0)} times less than with the paper's method`,
    );
  },

  async cost() {
    const landings = [1, 2, 3].map((seed) => approach(seed));
    const landing = (time) => landings[Math.floor(time / 27) % 3](time % 27);
    const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
    const more = ['--gnss-backup', '--survey-file', join(folder, 'survey.yaml'), '--record', folder];
    const rows = [];
    for (const [name, truthAt, flags] of [
      ['Hovering', undefined, []],
      ['Landing, over and over', landing, []],
      ['The same, with the backup and a recording', landing, more],
    ]) {
      const [node, bare] = await cost(27, 54, truthAt, flags);
      const both = (figure) => `${figure(node)}; ${figure(bare)}`;
      rows.push([
        name,
        both(({ share }) => percent(share, 2)),
        (node.share / bare.share).toFixed(1),
        both(({ medianMs }) => medianMs.toFixed(2)),
        both(({ p99Ms }) => p99Ms.toFixed(2)),
        both(({ delays }) => delays.length),
      ]);
    }
    rmSync(folder, { recursive: true });
    table(['`run`; a bare relay', 'Share of a core', 'Ratio', 'Median delay, ms', '99th percentile', 'Targets'], rows);
  },

  async stalls() {
    const rows = [];
    for (const name of Object.keys(STALLS)) {
      const { reports, targets, longestS, exitS } = await stalled(name, 60);
      rows.push([name, `${targets} of ${reports}`, `${longestS.toFixed(2)} s`, `${exitS.toFixed(2)} s`]);
    }
    table(['Stalled', 'Targets', 'Longest gap', 'From SIGTERM to exit'], rows);
  },

  async latency() {
    const rows = [];
    for (const [name, measure] of [
      ['HCI over TCP', () => latency('tcp', 30)],
      ["HCI over a pseudo-terminal, its relay's delay included", () => latency('serial', 30)],
      ['A bare TCP to UDP relay, for comparison', () => floor(30)],
    ]) {
      const { reports, medianMs, p99Ms } = await measure();
      rows.push([name, reports, `${medianMs.toFixed(2)} ms`, `${p99Ms.toFixed(2)} ms`]);
    }
    table(['Source', 'Reports', 'Median', '99th percentile'], rows);
  },
};

async function main(names) {
  const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown) throw new Error(`no section "${unknown}"; there are ${Object.keys(SECTIONS).join(', ')}`);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}`);
  for (const name of names.length > 0 ? names : Object.keys(SECTIONS)) {
    console.log(`\n## ${name}`);
    await SECTIONS[name]();
  }
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
