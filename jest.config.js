// The tests run the built package, in dist/, which `npm test` brings up to date.
module.exports = {
  roots: ['<rootDir>/test'],
  transform: {},
  // Inside jest's sandbox, looking up a global is slow enough to dominate the estimator.
  sandboxInjectedGlobals: ['Math'],
  // Many tests run in real time against other processes, and must not starve each other.
  maxWorkers: 1,
  testTimeout: 120_000,
};
