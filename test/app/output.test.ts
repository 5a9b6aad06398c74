import { Outputs } from '../../src/app/run/dispatch';

const fail = () => {
  throw new Error('broken');
};
const FAILING = { name: 'bad', level: 'warn', state: 'dropping', message: 'it is failing: broken' };

test('an output that throws is counted and named, and the others are still served and closed', async () => {
  const outputs = new Outputs();
  const seen = [];
  outputs.add({ name: 'bad', take: fail, close: fail });
  outputs.add({ name: 'good', take: ({ time }) => seen.push(time), close: () => void seen.push('closed') });
  for (const time of [1, 2]) outputs.take({ time });
  await outputs.close();
  expect(seen).toEqual([1, 2, 'closed']);
  expect(outputs.health()).toEqual([{ ...FAILING, values: { dropped: 2 } }]);
});

test('an output whose health() throws is named, and the others still give theirs', () => {
  const outputs = new Outputs();
  const good = { name: 'good', level: 'ok', state: 'ok', message: '', values: {} } as const;
  outputs.add({ name: 'bad', health: fail });
  outputs.add({ name: 'good', health: () => good });
  expect(outputs.health()).toMatchObject([FAILING, good]);
});

test('an async output that fails is named too', async () => {
  const outputs = new Outputs();
  outputs.add({ name: 'bad', take: async () => fail() });
  outputs.take({ time: 1 });
  await new Promise((resolve) => setImmediate(resolve));
  expect(outputs.health()).toMatchObject([FAILING]);
});
