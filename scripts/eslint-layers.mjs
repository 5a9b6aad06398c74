// ESLint's rules for the shape of src/. Imports of types, and dynamic imports, count like any other.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const SOURCE = join(import.meta.dirname, '../src');

/** Highest first. A folder imports only from the rows below its own. */
const LAYERS = [
  ['index.ts', 'cli'],
  ['app'],
  ['tools'],
  ['simulation', 'logs'],
  ['receivers', 'mavlink', 'ros', 'recording'],
  ['aoa', 'fusion'],
  ['core'],
];

/** What some parts may not import, though it is below them. Each path is within src/, or is a package's name. */
const BARRED = [
  { from: /^tools\/(?!site\/)/, to: /^simulation\//, why: 'of the tools, only site loads the simulator' },
  { from: /^simulation\//, to: /^(aoa|fusion)\//, why: 'the simulator shares no maths with what it tests' },
  { from: /^(fusion|aoa\/(?!operators\/)|core\/geometry\/)/, to: /^rxjs/, why: 'this is plain objects and functions' },
  { from: /^(fusion|aoa|core\/geometry)\//, to: /^(node:|core\/link\/)/, why: 'this does no I/O' },
  { from: /^fusion\//, to: /^core\/array\//, why: 'the estimator knows nothing of IQ samples' },
  {
    from: /^app\/(run|chain|files)\//,
    to: /^app\/(config|plan|cli|library|offline)\//,
    why: 'settings are resolved once, and the node is put together from the plan',
  },
];

const rowOf = (path) => LAYERS.findIndex((row) => row.includes(path.split('/')[0]));

/** The file within src/ that an import names, or else its package. */
function targetOf(from, specifier) {
  if (!specifier.startsWith('.')) return specifier;
  const path = resolve(SOURCE, dirname(from), specifier);
  return relative(SOURCE, path.endsWith('.mjs') ? path.replace(/js$/, 'ts') : `${path.replace(/\.js$/, '')}.ts`);
}

function objectionTo(from, to, isPackage) {
  const barred = BARRED.find((rule) => rule.from.test(from) && rule.to.test(to));
  if (barred || isPackage || from.split('/')[0] === to.split('/')[0]) return barred?.why;
  return rowOf(from) >= 0 && rowOf(to) > rowOf(from) ? undefined : 'a folder imports only from the layers below it';
}

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const text = existsSync(join(SOURCE, file)) ? readFileSync(join(SOURCE, file), 'utf8') : '';
    const specifiers = [...text.matchAll(/(?:from |import |import\()'(\.[^']*)'/g)].map(([, specifier]) => specifier);
    imports.set(
      file,
      specifiers.map((specifier) => targetOf(file, specifier)),
    );
  }
  return imports.get(file);
}

function chainOfImports(from, to, seen = new Set()) {
  if (from === to) return [to];
  seen.add(from);
  for (const next of importsOf(from)) {
    const chain = seen.has(next) ? undefined : chainOfImports(next, to, seen);
    if (chain) return [from, ...chain];
  }
  return undefined;
}

/** A rule that reports each import for which `check` gives a message. */
const importRule = (check) => ({
  create(context) {
    const from = relative(SOURCE, context.filename);
    const visit = ({ source }) => {
      if (typeof source?.value !== 'string') return;
      const message = check(from, targetOf(from, source.value), !source.value.startsWith('.'));
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': visit };
  },
});

export default {
  rules: {
    layers: importRule((from, to, isPackage) => {
      const why = objectionTo(from, to, isPackage);
      return why && `${from} may not import ${to}: ${why}.`;
    }),
    'no-circle': importRule((from, to, isPackage) => {
      const chain = isPackage ? undefined : chainOfImports(to, from);
      return chain && `A circle of imports: ${[from, ...chain].join(' > ')}.`;
    }),
  },
};
