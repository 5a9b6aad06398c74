import { docking, LAYOUTS, RECEIVERS } from '../support/dockings';

// It waits its turn behind every other test.
jest.setTimeout(30 * 60_000);

async function dockings(layout, count) {
  const all = [];
  for (let seed = 1; seed <= count; seed++) {
    const { isGood, hit } = await docking(seed, { ...LAYOUTS[layout], ...RECEIVERS.iq });
    all.push({ seed, isGood, hit });
  }
  return { bad: all.filter(({ isGood }) => !isGood), hits: all.filter(({ hit }) => hit) };
}

test('of 200 robots, 99% end within 3 cm and 3°, and none hits the dock', async () => {
  const { bad, hits } = await dockings('three tags', 200);
  expect(bad.length).toBeLessThanOrEqual(2);
  expect(hits).toEqual([]);
});

test.each(['three tags, backing in', 'array on the dock'])('%s', async (layout) => {
  expect(await dockings(layout, 8)).toEqual({ bad: [], hits: [] });
});
