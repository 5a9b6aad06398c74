import { readFileSync } from 'node:fs';
import { FACING, jsonLines, series } from '../support/board';
import { towards } from '../support/geometry';
import { cli, launch, scratch, start } from '../support/process';
import { CLI } from '../support/product';

/** Over the size from which a file gets a thread of its own, with a damaged line in it. */
function largeFile(ending = '') {
  const lines = jsonLines(series(500, FACING.forward(towards(25, 10))));
  const copies = Math.ceil((17 << 20) / lines.length);
  return scratch('frames.jsonl', `${lines}{"iq": broken\n${lines.repeat(copies)}${ending}`);
}
const told = ({ stderr }, path) => stderr.replace(/.* so far.*\n/g, '').replaceAll(path, '-');

test('a large file gives the same rows and messages as it does through a pipe', async () => {
  const path = largeFile();
  const piped = start('estimate', '-');
  piped.child.stdin.end(readFileSync(path));
  const [apart, alone] = [await cli('estimate', path), await piped.ended];
  expect(apart.lines.length).toBeGreaterThan(15_000);
  expect(apart.lines.findIndex((line, n) => line !== alone.lines[n])).toBe(-1);
  expect(told(apart, path)).toMatch(/line 501/);
  expect(told(apart, path)).toBe(told(alone, path));
});

test('a refusal late in a large file is a clear error, after the rows before it', async () => {
  const { code, stderr, lines } = await cli('estimate', largeFile('{"version": 99, "iq": []}\n'));
  expect([code, lines.length > 15_000]).toEqual([1, true]);
  expect(stderr).toMatch(/^bluebearing: \S+frames.jsonl: .* upgrade bluebearing/m);
});

test('it ends when its reader does', async () => {
  const script = `"${process.execPath}" "${CLI}" estimate "${largeFile()}" | head -1`;
  expect(await launch('bash', ['-o', 'pipefail', '-c', script]).ended).toMatchObject({ code: 0, rows: [{ index: 0 }] });
});
