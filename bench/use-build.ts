// From here on, src/index.ts is the built library, and any other module of src/ is what tsc made of it. Code that tsx
// compiles runs more slowly than either.
import Module from 'node:module';
import { join, relative } from 'node:path';

const SOURCE = join(__dirname, '../src/');

const loader = Module as unknown as { _resolveFilename: (...args: unknown[]) => string };
const resolve = loader._resolveFilename;
loader._resolveFilename = (...args) => {
  const path = resolve.apply(Module, args);
  if (path === join(SOURCE, 'index.ts')) return join(SOURCE, '../dist/library/index.js');
  return path.startsWith(SOURCE) ? join(SOURCE, '../.modules', relative(SOURCE, path).replace(/\.ts$/, '.js')) : path;
};
