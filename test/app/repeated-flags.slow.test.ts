import { jsonLines, series } from '../support/board';
import { cli, scratch } from '../support/process';

const reports = (...tags) =>
  scratch('reports.jsonl', jsonLines(tags.flatMap((tag) => series(3, [0.3, 0, 1]).map((line) => ({ ...line, tag })))));

test.each([
  ['run --record a.mcap --record=b.mcap', '--record is given twice'],
  ['run --no-wait --wait', '--no-wait and --wait are both given'],
  ['site -o a.svg --output b.svg', '--output is given twice'],
  ['check --source a --source b --sources [c]', 'list them all in --sources'],
  ['simulate --source a --source b', 'simulate plays only one'],
])('%s is refused', async (words, message) => {
  expect(await cli(words.split(' '))).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test('--tag twice is a longer list', async () => {
  const { rows } = await cli(
    'estimate',
    reports('red', 'green', 'blue', 'grey'),
    '--tag',
    '[red,grey]',
    '--tag',
    'blue',
  );
  expect(new Set(rows.map(({ tag }) => tag))).toEqual(new Set(['red', 'blue', 'grey']));
});

test('--source twice is two sources', async () => {
  const { rows } = await cli('run', '--source', reports('red'), '--source', reports('blue'), '--format', 'jsonl');
  expect(new Set(rows.map(({ tag }) => tag))).toEqual(new Set(['red', 'blue']));
});
