import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { resolveSettings } from '../src/config/layers';
import { SHAPE } from '../src/config/schema';
import { REJECTIONS } from '../src/estimation/rejection';
import { TOPICS } from '../src/messages/outputs';
import { NO_FIX } from '../src/supervisor/no-fix';
import { NOTICES } from '../src/core/notice';
import { ROOT } from './support/process';

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .map((name) => join(ROOT, folder, name));
const read = (path) => readFileSync(path, 'utf8');

test('the reference lists every setting with its default, every topic and every reason', () => {
  const rows = read(join(ROOT, 'docs/reference.md'))
    .split('\n')
    .map((line) => line.split('|').map((cell) => cell.trim()));
  for (const [key, schema] of Object.entries(SHAPE)) {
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
  for (const name of [TOPICS, NOTICES, REJECTIONS, NO_FIX].flatMap(Object.keys))
    expect(rows.flatMap((row) => row[1]?.split(', '))).toContain(`\`${name}\``);
});

test('every link within the manual leads somewhere', () => {
  const anchorsOf = (path) =>
    read(path)
      .match(/^#+ .*/gm)
      .map((heading) =>
        heading
          .replace(/^#+ /, '')
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  for (const page of [join(ROOT, 'README.md'), ...filesIn('docs', '.md')]) {
    for (const [, file, anchor] of read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      expect([target, existsSync(target)]).toEqual([target, true]);
      if (anchor) expect(anchorsOf(target)).toContain(anchor);
    }
  }
});

test('every example configuration loads', async () => {
  const ours = filesIn('config', '.yaml').filter((path) => !read(path).includes('ros__parameters'));
  expect(ours).toHaveLength(5);
  for (const path of ours) {
    const { version, ...values } = parse(read(path));
    expect(version).toBe(1);
    await resolveSettings([{ from: path, values }]);
  }
});
