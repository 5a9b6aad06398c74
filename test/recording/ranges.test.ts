import { remaps, splitArguments } from '../../src/ros/arguments';
import { fixture } from '../support/process';
import { bagOf, contentsOf, recorded } from '../support/recorded';

const range = (frame_id, topic = '/range') => ({
  topic,
  type: 'sensor_msgs/msg/Range',
  message: { header: { frame_id }, range: 7.5 },
});
const ARRAYS = [
  { name: 'nose', id: 'CCF9578E0D8A', position_m: [0, 0, 0] },
  { name: 'tail', position_m: [1, 0, 0] },
];

test.each([
  ['', {}, {}],
  [':pad', {}, { tag: 'pad' }],
  ['array', {}, { array: 'array' }],
  ['/array:AA:BB', {}, { array: 'array', tag: 'AA:BB' }],
  ['left/array', { frame_prefix: 'left/' }, { array: 'array' }],
  ['tail:pad', { arrays: ARRAYS }, { array: 'tail', tag: 'pad' }],
  ['ccf9578e0d8a', { arrays: ARRAYS }, { array: 'ccf9578e0d8a' }],
  ['aoa_link', { mount_frame: 'aoa_link' }, { array: 'aoa_link' }],
  ['uwb_link', { bag_topics: { range: '/range' } }, { array: 'uwb_link' }],
])("a Range in the frame '%s' is the tag's, with %j", async (frameId, values, ends) => {
  const { inputs, warnings } = await contentsOf(await bagOf([range(frameId)]), values);
  expect(inputs('range')).toEqual([{ kind: 'range', source: 'recording', time: 100, rangeM: 7.5, ...ends }]);
  expect(warnings).toEqual([]);
});

test.each(['/range', '/sonar/range'])("a sonar's on %s is not, and the remedy is given once", async (topic) => {
  const { inputs, warnings } = await contentsOf(await bagOf([range('sonar', topic), range('sonar', topic)]));
  expect(inputs('range')).toEqual([]);
  expect(warnings).toEqual([expect.stringContaining(`frame_id to "array", or give --bag-topics "{range: ${topic}}"`)]);
});

test('a recording keeps the ranges that the node took, whatever their frame', async () => {
  const path = await recorded([{ kind: 'range', source: 'ros', time: 100, rangeM: 7.5, array: 'uwb_link' }]);
  expect((await contentsOf(path)).inputs('range')).toMatchObject([{ rangeM: 7.5, array: 'uwb_link' }]);
});

test.each([3, 4])(
  'a recording of version %i keeps its ranges, even if the array has another name now',
  async (version) => {
    const { inputs } = await contentsOf(fixture(`recording-v${version}.mcap`), { array_name: 'other' });
    expect(inputs('range')).toMatchObject(Array(5).fill({ array: 'array', tag: 'simulated' }));
  },
);

test.each([
  ['range:=/uwb/range', true],
  ['range:=range', true],
  ['/uav/range:=/uav/range', true],
  ['bluebearing:range:=uwb', true],
  ['rostopic://range:=uwb', true],
  ['other:range:=uwb', false],
  ['/range:=uwb', false],
  ['height:=range', false],
  ['__ns:=/uav', false],
])('on ROS, the rule %s names the topic: %s', (rule, named) => {
  expect(remaps(splitArguments(['--ros-args', '-r', rule]), '/uav/bluebearing', 'range')).toBe(named);
});
