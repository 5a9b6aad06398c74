import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NORDIC_12_PATCH } from '../src';
import { toJsonLine } from '../src/receivers/text/json-lines';
import { trials } from '../test/support/simulated-accuracy';
import { bearingsOf, testPython } from '../test/support/product';
import { timeCommand } from './commands';
import { least } from '../test/support/nonempty';

/** The best of several passes, through the operators, in microseconds a report. */
function timePerReport(frames, passes, options) {
  const times = Array.from({ length: passes }, () => {
    const start = performance.now();
    bearingsOf(frames, options);
    return performance.now() - start;
  });
  return (1000 * least(times)) / frames.length;
}

export function speed() {
  const frames = trials(2000, { snrDb: 20 });
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  const fileOf = (copies, from = frames) => {
    const path = join(folder, `${copies * from.length}.jsonl`);
    writeFileSync(path, `${from.map(toJsonLine).join('\n')}\n`.repeat(copies));
    return path;
  };
  try {
    const numpy = [
      join(__dirname, 'numpy_beamformer.py'),
      fileOf(1, frames.slice(0, 300)),
      JSON.stringify(Object.fromEntries(NORDIC_12_PATCH)),
    ];
    const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
    return {
      oursUs: timePerReport(frames, 15),
      weakUs: timePerReport(trials(2000, { snrDb: 0 }), 5),
      twoRayUs: timePerReport(frames, 3, { groundDown: () => [-1, 0, 0] }),
      paperUs: timePerReport(frames.slice(0, 50), 3, { method: 'paper' }),
      numpyUs: Number(execFileSync(existsSync(testPython) ? testPython : 'python3', numpy, { env })),
      command: timeCommand('estimate', fileOf(1)),
      paperCommand: timeCommand('estimate', fileOf(1), '--method', 'paper'),
      long: timeCommand('estimate', fileOf(25)),
      longer: timeCommand('estimate', fileOf(250)),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** `estimate` on a file of each kind, and on one ten times the size. The frame file comes first. */
export function streaming(count) {
  const frames = trials(count, { snrDb: 20 });
  const pairs = ({ iq }) => Array.from({ length: iq.length / 2 }, (_, n) => [iq[2 * n], iq[2 * n + 1]]);
  const record = (frame) => ({ Channel: frame.channel, IQ: pairs(frame) });
  const shapes = {
    'A frame file': ['', (frame) => `${toJsonLine(frame)}\n`, ''],
    'Text, a sample a line': ['', (frame) => `CTE: ch=${frame.channel}\n${pairs(frame).join('\n')}\n`, ''],
    'CSV, a sample a row': [
      'n,channel,i,q\n',
      (frame) =>
        pairs(frame)
          .map((pair, n) => `${[n, frame.channel, pair]}\n`)
          .join(''),
      '',
    ],
    'CSV, a report a row': ['channel,samples\n', (frame) => `${[frame.channel, pairs(frame)]}\n`, ''],
    'One JSON document, indented': [
      '{"Records": [\n',
      (frame) => `${JSON.stringify(record(frame), null, 1)},\n`,
      '{}]}',
    ],
    'The same on one line': ['{"Records":[', (frame) => `${JSON.stringify(record(frame))},`, '{}]}'],
  };
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  try {
    return Object.entries(shapes).map(([name, [head, print, tail]]) => [
      name,
      ...[1, 10].map((copies) => {
        writeFileSync(join(folder, 'log'), head + frames.map(print).join('').repeat(copies) + tail);
        return timeCommand('estimate', join(folder, 'log'), '--pattern', frames[0].sampling.pattern.join());
      }),
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
