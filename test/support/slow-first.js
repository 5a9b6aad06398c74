// With no timings from an earlier run, jest starts the largest files first, and a slow one could be left to run alone.
const Sequencer = require('@jest/test-sequencer').default;

const slowness = ({ path }) => Number(path.endsWith('.slow.test.ts'));

module.exports = class extends Sequencer {
  async sort(tests) {
    return (await super.sort(tests)).toSorted((a, b) => slowness(b) - slowness(a));
  }
};
