// From here on, whatever imports from src/ gets the same module from dist/. Code that tsx compiles runs more slowly than
// the build, so its times would not be the product's.
import Module from 'node:module';
import { join, relative } from 'node:path';

const SOURCE = join(__dirname, '../src/');
const BUILD = join(__dirname, '../dist/');

const loader = Module as unknown as { _resolveFilename: (...args: unknown[]) => string };
const resolve = loader._resolveFilename;
loader._resolveFilename = (...args) => {
  const path = resolve.apply(Module, args);
  return path.startsWith(SOURCE) ? join(BUILD, relative(SOURCE, path).replace(/\.ts$/, '.js')) : path;
};
