// Writes the command, the library and the pages to dist/. Loading hundreds of small files would take most of the time to
// start, so they are joined into a few, each loaded on demand. What is not a dependency in package.json is built in.
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { nodeResolve } from '@rollup/plugin-node-resolve';
import { build, transform } from 'esbuild';
import { rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const packageOf = (name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0];
const { dependencies } = manifestIn('.');

const COPIED = [
  ['node_modules/uplot/dist/uPlot.min.css', 'pages/uplot.css'],
  ['src/tools/view/index.html', 'pages/view.html'],
  ['src/tools/pages/theme.css', 'pages/theme.css'],
  ['src/tools/report/page/style.css', 'pages/report.css'],
  ['src/simulation/pseudo-terminal.py', 'pseudo-terminal.py'],
];

/** Every file that has been built in, and the libraries that get a file of their own in dist/vendor/. */
const builtIn = new Set();
const vendored = new Set();
const vendorName = (name) => name.replace(/\W+/g, '-').replace(/^-/, '');

/** The libraries in `inlined` are joined with our own code, less their unused parts. */
const sources = (inlined) => ({
  name: 'sources',
  resolveId(name, importer = '') {
    if (!/\.m?ts$/.test(importer) || isAbsolute(name) || inlined.includes(packageOf(name))) return null;
    if (name.startsWith('.'))
      return /\.m?js$/.test(name) ? resolve(dirname(importer), name.replace(/js$/, 'ts')) : null;
    if (isBuiltin(name) || packageOf(name) in dependencies) return false;
    vendored.add(name);
    return { id: `../vendor/${vendorName(name)}.js`, external: 'absolute' };
  },
  async transform(code, path) {
    builtIn.add(path);
    return /\.m?ts$/.test(path) ? (await transform(code, { loader: 'ts', target: 'es2023' })).code : null;
  },
});

function onwarn({ code, message }) {
  if (['UNRESOLVED_IMPORT', 'MISSING_EXPORT'].includes(code)) throw new Error(message);
}

async function bundle(input, inlined, output) {
  const plugins = [sources(inlined), nodeResolve({ extensions: ['.ts', '.js'], exportConditions: ['es2015'] })];
  return (await (await rollup({ input, plugins, onwarn })).write(output)).output;
}

/** Every file is two folders deep, as core/root.ts expects. */
const forNode = (folder) => ({
  dir: `dist/${folder}`,
  format: 'cjs',
  generatedCode: 'es2015',
  interop: 'compat',
  dynamicImportInCjs: false,
});

async function vendor(name, contents) {
  const outfile = `dist/vendor/${vendorName(name)}.js`;
  const options = { bundle: true, platform: 'node', minifyWhitespace: true, metafile: true, legalComments: 'none' };
  const { metafile } = await build({ ...options, stdin: { contents, resolveDir: '.' }, outfile });
  for (const path of Object.keys(metafile.inputs)) builtIn.add(path);
}

function licenceOf(folder) {
  const { name, version, license } = manifestIn(folder);
  if (/GPL/.test(license)) throw new Error(`${name} is under the ${license}, and may not be built in`);
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return [`## ${name} ${version}: ${license}`, ...files.map((file) => readFileSync(join(folder, file), 'utf8'))].join(
    '\n\n',
  );
}

rmSync('dist', { recursive: true, force: true });

// A program that uses the library shares RxJS with it.
const chunks = await bundle(['src/cli/main.ts', 'src/app/offline/reader-thread.ts'], ['rxjs', 'zod'], forNode('cli'));
await bundle('src/index.ts', ['zod'], forNode('library'));
const banner = `/* uPlot:\n${readFileSync('node_modules/uplot/LICENSE', 'utf8')}*/`;
await bundle('src/tools/view/page.mts', ['uplot'], { file: 'dist/pages/view.js', banner });
await bundle('src/tools/report/page/main.mts', ['uplot'], { file: 'dist/pages/report.js', banner });

// The types are one file, with those that they need of zod.
const types = await rollup({
  input: '.modules/index.d.ts',
  external: (name) => isBuiltin(name) || name in dependencies,
  plugins: [dts({ respectExternal: true })],
  onwarn,
});
await types.write({ file: 'dist/library/index.d.ts' });

// mathjs is too large to take whole.
const ofMathjs = new Set(chunks.flatMap(({ importedBindings }) => importedBindings['../vendor/mathjs.js'] ?? []));
for (const name of vendored)
  await vendor(
    name,
    name === 'mathjs' ? `export { ${[...ofMathjs]} } from 'mathjs'` : `module.exports = require('${name}')`,
  );

const folders = [...builtIn].flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(resolve(path))?.[0] ?? []);
for (const [from, to] of COPIED) copyFileSync(from, join('dist', to));
chmodSync('dist/cli/main.js', 0o755);
// Last, since its time says whether the build is up to date.
writeFileSync('dist/LICENCES.md', [...new Set(folders)].sort().map(licenceOf).join('\n\n'));
