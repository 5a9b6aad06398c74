// Dockings in a closed loop, in virtual time. `npm run bench -- dockings` drives 50 to 200 seeds of each.
import { docking, LAYOUTS, RECEIVERS } from '../support/dockings';

describe.each(['three tags', 'three tags, backing in', 'array on the dock'])('%s', (layout) => {
  test.each([1, 2])('robot %i ends within 3 cm and 3°, and does not hit the dock', async (seed) => {
    const { isGood, hit } = await docking(seed, { ...LAYOUTS[layout], ...RECEIVERS.iq });
    expect({ isGood, hit }).toEqual({ isGood: true, hit: false });
  });
});
