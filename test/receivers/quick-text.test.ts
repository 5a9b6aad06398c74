// The short ways of reading must give what is written, whatever its shape.
import fc from 'fast-check';
import { FileDecoder } from '../../src/receivers/file-decoder';
import { FACING, series } from '../support/board';
import { towards } from '../support/geometry';

const REPORTS = series(12, FACING.forward(towards(25, 10)));
const aLine = (print) => REPORTS.map((each) => `CTE: ch=19\n${each.iq.map(print).join('\n')}\n`).join('');
const document = (indent) => JSON.stringify({ records: REPORTS.map((each) => ({ iq: each.iq })) }, null, indent);

function read(text, chunkLength) {
  const [frames, warnings] = [[], []];
  const warn = (message) => warnings.push(message);
  const decoder = new FileDecoder({ frame: (frame) => frames.push(frame), warn, refuse: warn }, { pattern: [0, 1] });
  for (let at = 0; at < text.length; at += chunkLength) decoder.push(Buffer.from(text.slice(at, at + chunkLength)));
  decoder.end();
  return { samples: frames.map(({ iq }) => Array.from(iq).join()), warnings };
}

test.each([
  ['bare pairs', aLine(([i, q]) => `${i},${q}`)],
  ['numbered pairs', aLine(([i, q], n) => `IQ[${n}]: ${i}, ${q}`)],
  ['Q before I', aLine(([i, q], n) => `#${n},Q:${q},I:${i}`)],
  ['complex numbers', aLine(([i, q]) => `${i}${q < 0 ? '' : '+'}${q}j`)],
  ['a table', `q,n,i\n${REPORTS.flatMap((each) => each.iq.map(([i, q], n) => `${q},${n},${i}\n`)).join('')}`],
  ['a list in a row', `channel,samples\n${REPORTS.map((each) => `19,${each.iq}\n`).join('')}`],
  ['JSON on one line', document()],
  ['indented JSON', document(2)],
  ['indented JSON from Windows', document('\t').replaceAll('\n', '\r\n')],
])('%s give every sample, however the text is cut', (_, text) => {
  const samples = REPORTS.map(({ iq }) => Array.from(iq).join());
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 9000 }), (length) => {
      expect(read(text, length)).toEqual({ samples, warnings: [] });
    }),
    { seed: 35, numRuns: 6 },
  );
});

test('damage in indented JSON is told with the number of its own line', () => {
  const lines = document(2).split('\n');
  const at = lines.findLastIndex((line) => line.includes('"iq"'));
  lines[at] = lines[at].replace(':', ' ::');
  expect(read(lines.join('\n'), 65_536).warnings).toEqual([`line ${at + 1}: the JSON is damaged`]);
});
