import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { parse } from 'yaml';
import { PAGES as TABLED, withTables } from '../scripts/manual-tables';
import { resolveSettings } from '../src/app/config/layers';
import { SHAPE } from '../src/app/config/schema';
import { TOPICS } from '../src/core/messages/outputs';
import { notices } from '../src/core/faults/entries/notices';
import { ENTRIES } from '../src/core/faults/registry';
import { ROOT } from './support/process';
import { nonEmpty } from './support/nonempty';

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => join(ROOT, folder, name));
const read = (path) => readFileSync(path, 'utf8');
const PAGES = [
  ...['README.md', 'CONTRIBUTING.md'].map((name) => join(ROOT, name)),
  ...filesIn('docs', '.md'),
  ...filesIn('docs/tutorials', '.md'),
];
/** Without its blocks of code, in which a comment looks like a heading. */
const proseOf = (path) => read(path).replace(/^ *```[^]*?^ *```$/gm, '');
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
    target: file ? join(dirname(page), file) : page,
    anchor,
  }));

test('the reference lists every setting with its default, every topic and every notice', () => {
  const rows = read(join(ROOT, 'docs/reference.md'))
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  for (const [key, schema] of nonEmpty(Object.entries(SHAPE))) {
    const usual = JSON.stringify(schema.parse(undefined))?.replaceAll('"', '');
    expect(rows).toContainEqual([
      '',
      `\`${key}\``,
      expect.any(String),
      usual ? `\`${usual}\`` : '',
      expect.any(String),
      '',
    ]);
  }
  for (const name of nonEmpty([TOPICS, notices].flatMap(Object.keys)))
    expect(rows.flatMap((row) => row[1]?.split(', '))).toContain(`\`${name}\``);
});

test('the tables of settings and faults are those that scripts/manual-tables.ts writes, and leave none out', () => {
  const pages = TABLED.map(read);
  for (const page of nonEmpty(pages)) expect(page).toBe(withTables(page));
  const manual = pages.join('').replace(/\*(\w+)\*/g, '{$1}');
  expect(ENTRIES.filter(({ sentence, remedy }) => !manual.includes(`| ${sentence} | ${remedy} |`))).toEqual([]);
});

test('every link within the manual leads somewhere', () => {
  const anchorsOf = (path) =>
    proseOf(path)
      .match(/^#+ .*/gm)
      .map((heading) =>
        heading
          .replace(/^#+ /, '')
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const isBroken = ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter(isBroken)
      .map(({ target, anchor }) => `${relative(ROOT, page)}: ${relative(ROOT, target)}#${anchor}`),
  );
  expect(broken).toEqual([]);
});

test('the README leads to every page, and some page shows every picture', () => {
  const [readme, ...others] = PAGES;
  const targetsOf = (pages) => pages.flatMap(linksOf).map(({ target }) => target);
  expect(others.filter((page) => !targetsOf([readme]).includes(page))).toEqual([]);
  expect(filesIn('docs/images', '').filter((picture) => !targetsOf(PAGES).includes(picture))).toEqual([]);
});

test.each([
  ['CFO', /carrier frequency offset/i],
  ['HCI', /Host Controller Interface/],
  ['IQ', /in-phase/],
  ['NED', /north\W+east\W+(and )?down/i],
])('a page that uses %s spells it out', (short, long) => {
  const users = PAGES.filter((page) => new RegExp(`\\b${short}\\b`).test(proseOf(page).replace(/\[.*?\]\(.*?\)/g, '')));
  expect(users.length).toBeGreaterThan(0);
  expect(users.filter((page) => !long.test(proseOf(page)))).toEqual([]);
});

test("the contributors' page has the layers that ESLint enforces", () => {
  const layers = /const LAYERS = \[([^]*?)\n\];/.exec(read(join(ROOT, 'scripts/eslint-layers.mjs')))[1].trim();
  const table = /^\| Folders of `src\/`.*\n.*\n((?:\|.*\n)+)/m.exec(read(join(ROOT, 'CONTRIBUTING.md')))[1].trim();
  const namesIn = (text) => text.match(/[\w-]+/g).sort();
  const rows = table.split('\n').map((row) => namesIn(row.split('|')[1]));
  expect(rows).toEqual(layers.split('\n').map(namesIn));
});

test('every example configuration loads', async () => {
  const ours = filesIn('config', '.yaml').filter((path) => !read(path).includes('ros__parameters'));
  expect(ours).toHaveLength(6);
  for (const path of nonEmpty(ours)) {
    const { version, ...values } = parse(read(path));
    expect(version).toBe(1);
    await resolveSettings([{ from: path, values }]);
  }
});
