import { parseYaml, readYaml } from '../../src/core/yaml';
import { scratch } from '../support/process';

const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');

test('thousands of keys are read, whatever their comments and spacing', async () => {
  const read = await parseYaml(lines(9000, (n) => `k${n}:   ${n} # c\n`));
  expect([Object.keys(read).length, read.k8999]).toEqual([9000, 8999]);
});

test('anchors, aliases and merges are read', async () => {
  const text = 'a: &a {x: 1}\nb: &b {<<: *a, y: 2}\nc: {<<: *b, x: 3}\nd: &d []\ne: *d';
  expect(await parseYaml(text)).toEqual({ a: { x: 1 }, b: { x: 1, y: 2 }, c: { x: 3, y: 2 }, d: [], e: [] });
});

test.each([
  ['too many keys', lines(20_000, (n) => `k${n}:`), 'more than 30000 keys, values and marks'],
  ['too many faults', `[${','.repeat(40_000)}]`, 'more than 30000 keys, values and marks'],
  ['too many aliases', lines(51, (n) => `- &a${n} 1\n- *a${n}`), 'more than 100 anchors and aliases'],
  [
    'aliases that multiply an empty list',
    `a0: &a0 []\n${lines(30, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)}`,
    'aliases stand for more than 30000 values',
  ],
  ['an alias within its own anchor', 'a: &a [*a]', 'aliases stand for more than 30000 values'],
  ['a list as a key', 'a: 1\n[b]: 2', 'A key must be a name or a number at line 2, column 1'],
  ['a repeated key', 'a:\n  b: 1\n  c: 2\n  b: 3', 'Map keys must be unique at line 4, column 3'],
  ['a fault of syntax', 'a: 1\nb: @', /reserved character @ at line 2, column 4$/],
  ['two documents', 'a: 1\n---\nb: 2', 'multiple documents'],
])('refuses %s', async (_, text, message) => {
  // What is read is left out, as a failure would print all of it.
  await expect(parseYaml(text).then(() => 'read')).rejects.toThrow(message);
});

test.each([
  ['as Windows saves it', Buffer.from('\ufeffwrap: spec\r\n', 'utf16le')],
  ['big-endian', Buffer.from('\ufeffwrap: spec\n', 'utf16le').swap16()],
])('UTF-16 is read: %s', async (_, bytes) => {
  expect(await readYaml(scratch('c.yaml', bytes))).toEqual({ wrap: 'spec' });
});

test('UTF-16 that has no mark is refused, with its fix', async () => {
  await expect(readYaml(scratch('c.yaml', Buffer.from('wrap: spec\n', 'utf16le')))).rejects.toThrow('save it as UTF-8');
});
