import { readFileSync } from 'node:fs';
import { McapStreamReader } from '@mcap/core';
import { bagOf, contentsOf, frameOf, recorded } from '../support/recorded';

const height = (time) => ({ kind: 'height', source: 'test', time, heightM: 5 });

test("under simulated time, a bag's height is timed by the simulation, and not by the system that published it", async () => {
  const message = { topic: '/height', type: 'std_msgs/msg/Float64', message: { data: 5 } };
  const path = await bagOf([{ ...message, logS: 101, publishS: 1_800_000_000 }]);
  expect((await contentsOf(path)).inputs('height')).toMatchObject([{ time: 101, heightM: 5 }]);
});

test('the publish time of a stamped message is when it was written, and not its stamp', async () => {
  const reader = new McapStreamReader();
  reader.append(readFileSync(await recorded([frameOf(99)], { clock: () => 100 })));
  const times = [];
  for (let record; (record = reader.nextRecord());) if (record.type === 'Message') times.push(record.publishTime);
  // The settings, the static transforms and the report.
  expect(times).toEqual(Array(3).fill(100_000_000_000n));
});

test('a recorded height keeps its time, also after the clock has jumped back', async () => {
  let now = 100;
  const more = (recorder) => recorder.take({ time: (now = 3), input: height(2.5) });
  const path = await recorded([height(99.5)], { clock: () => now, more });
  expect((await contentsOf(path)).inputs('height').map(({ time }) => time)).toEqual([99.5, 2.5]);
});
