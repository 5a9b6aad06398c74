// The tests run the built package, in dist/, which `npm test` brings up to date.
// Those named *.peer.test.js need Python, ROS 2, tshark, a browser or a registry; `npm run test:quick` leaves them out.
// It also gives V8 a larger young generation, which saves a sixth of its time.
module.exports = {
  roots: ['<rootDir>/test'],
  transform: { '/dist/.*\\.js$': '<rootDir>/test/support/transform.js' },
  // Inside jest's sandbox, looking up a global is slow enough to dominate the estimator.
  sandboxInjectedGlobals: ['Math'],
  // Most tests spend their time waiting for other processes.
  maxWorkers: 3,
  testTimeout: 120_000,
};
