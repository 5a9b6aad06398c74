// `npx jest` runs the quick tests, on the source. Those named *.slow.test.ts fly whole flights, or need the build in
// dist/, Python, ROS 2, tshark, a browser or a registry; scripts/test.sh, which `npm test` calls, runs them too.
module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  globalSetup: '<rootDir>/test/support/status-folder.js',
  testSequencer: '<rootDir>/test/support/slow-first.js',
  testPathIgnorePatterns: ['\\.slow\\.test\\.ts$'],
  // zstddec is published only as an ES module, which jest cannot load as it is.
  transformIgnorePatterns: ['/node_modules/(?!zstddec/)'],
  transform: { '\\.(ts|mjs)$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript' }, target: 'es2023' } }] },
  // A dynamic import in the source names the compiled file.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  // Inside jest's sandbox, looking up a global is slow enough to dominate the estimator.
  sandboxInjectedGlobals: ['Math'],
  maxWorkers: '100%',
  testTimeout: 120_000,
};
