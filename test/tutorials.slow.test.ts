// Follows each tutorial as a reader would, on the built command, but with no waiting in real time.
// In a section whose heading starts with a number:
// - a YAML block after "Save this as `NAME`" becomes that file;
// - each sh block is run, and the text block after it is what it must print. A line of "..." stands for any others,
//   and "..." at the end of a line for the rest of it.
import { exec } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI } from './support/product';
import { nonEmpty } from './support/nonempty';
import { HURRIED } from './support/process';

const TUTORIALS = join(__dirname, '../docs/tutorials');
const NUMBER = /-?\d+(?:\.\d+)?/g;
/** The live table samples reports by the wall clock, so only its columns are compared. The summary under it has the figures. */
const LIVE_ROW = /^ +\d+\.\d +-?\d+\.\d /;

function stepsOf(markdown) {
  const numbered = markdown.split(/^(?=## )/m).filter((section) => /^## \d/.test(section));
  const blocks = [...numbered.join('').matchAll(/([^]*?)^```(\w+)\n([^]*?)^```$/gm)];
  return blocks.flatMap(([, prose, language, text], n) => {
    if (language === 'yaml') return { file: /Save this as `(.+?)`/.exec(prose)[1], text };
    if (language !== 'sh') return [];
    const [, , next, shown] = blocks[n + 1] ?? [];
    if (next !== 'text') throw new Error(`no output is shown for: ${text}`);
    return { commands: text, shown: shown.split('\n').filter((line) => line !== '' && line !== '...') };
  });
}

const wordsOf = (line) => line.replace(NUMBER, '#').replace(/ +/g, ' ').trim();
const numbersOf = (line) => line.match(NUMBER) ?? [];

/** A whole number may be off by 5%. A measured one may be off by 10%, or by 0.3. */
function toleranceOf(number, line) {
  if (LIVE_ROW.test(line)) return Infinity;
  return number.includes('.') ? Math.max(0.3, 0.1 * Math.abs(number)) : 0.05 * Math.abs(number);
}

function agrees(shown, printed) {
  const found = numbersOf(printed);
  const isNear = (number, n) => Math.abs(number - found[n]) <= toleranceOf(number, shown);
  const words = wordsOf(shown);
  const isSame = words.endsWith(' ...') ? wordsOf(printed).startsWith(words.slice(0, -3)) : words === wordsOf(printed);
  return isSame && numbersOf(shown).every(isNear);
}

function shell(commands, options) {
  return new Promise((resolve) =>
    exec(`exec 2>&1; set -e -o pipefail\n${commands}`, { ...options, shell: 'bash' }, (error, output) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, output }),
    ),
  );
}

test('a line agrees with the one shown only if its words are the same, and its numbers near', () => {
  expect(agrees('274 bearings, 0.42° RMS', '270 bearings, 0.51° RMS')).toBe(true);
  expect(agrees('274 bearings, 0.42° RMS', '200 bearings, 0.42° RMS')).toBe(false);
  expect(agrees('274 bearings, 0.42° RMS', '274 bearings, 1.42° RMS')).toBe(false);
  expect(agrees('274 bearings, 0.42° RMS', '274 reports, 0.42° RMS')).toBe(false);
});

test.concurrent.each(readdirSync(TUTORIALS))(
  'the commands of %s print what it shows',
  async (name) => {
    const steps = stepsOf(readFileSync(join(TUTORIALS, name), 'utf8'));
    expect(steps.filter(({ commands }) => commands).length).toBeGreaterThanOrEqual(4);
    const cwd = mkdtempSync(join(tmpdir(), 'bluebearing-'));
    const env = {
      ...process.env,
      PATH: `${cwd}/bin:${process.env.PATH}`,
      NODE_EXTRA_CA_CERTS: undefined,
      NODE_OPTIONS: `--require "${HURRIED}"`,
    };
    try {
      mkdirSync(join(cwd, 'bin'));
      symlinkSync(CLI, join(cwd, 'bin/bluebearing'));
      for (const { file, text, commands, shown } of nonEmpty(steps)) {
        if (file) {
          writeFileSync(join(cwd, file), text);
          continue;
        }
        const { code, output } = await shell(commands, { cwd, env, timeout: 150_000 });
        // In any order, since messages about health come on a timer of their own.
        const missing = shown.filter((line) => !output.split('\n').some((printed) => agrees(line, printed)));
        const wanted = shown.some((line) => line.startsWith('FAULT')) ? 1 : 0;
        expect({ commands, output, code, missing }).toEqual({ commands, output, code: wanted, missing: [] });
      }
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  },
  240_000,
);
