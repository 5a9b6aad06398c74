import { Outputs } from '../../src/node/output';

test('an output that throws is counted and named, and the others are still served and closed', async () => {
  const [outputs, seen] = [new Outputs(), []];
  const fail = () => {
    throw new Error('broken');
  };
  outputs.add({ name: 'bad', take: fail, close: fail });
  outputs.add({ name: 'good', take: (step) => seen.push(step), close: () => seen.push('closed') });
  for (const step of [1, 2]) outputs.each((output) => output.take(step));
  await outputs.close();
  expect(seen).toEqual([1, 2, 'closed']);
  expect(outputs.health()).toEqual([
    { name: 'bad', level: 'warn', state: 'dropping', message: 'it is failing: broken', values: { dropped: 2 } },
  ]);
});
