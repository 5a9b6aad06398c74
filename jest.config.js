module.exports = {
  roots: ['<rootDir>/test'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      { jsc: { target: 'es2022', parser: { syntax: 'typescript' } }, module: { type: 'commonjs' } },
    ],
  },
  // The source imports "./x.js" where it loads a module late, as Node.js requires.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  // Inside jest's sandbox, looking up a global is slow enough to dominate the estimator.
  sandboxInjectedGlobals: ['Math'],
  maxWorkers: 1,
  testTimeout: 90_000,
};
