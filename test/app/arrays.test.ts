import { offlineUpdates } from '../../src/app/chain/offline';
import { recordScene } from '../../src/app/cli/commands/simulate-recording';
import { settingsOf as resolve } from '../../src/app/config/settings';
import { readRecording } from '../../src/app/files/recordings';
import { pipelineOf } from '../../src/app/plan/geometry';
import { readingOf, labelsOf } from '../../src/app/plan/sources';
import { labeller } from '../../src/receivers/labels';
import { asFrame, FACING, report } from '../support/board';
import { settingsOf, steps } from '../support/chain';
import { DEG, near } from '../support/geometry';
import { fixture, scratch } from '../support/process';

const LEVEL = { version: 1, boresight: [180, 90], twist_deg: 0 };
const WEST = { name: 'west', position_m: [0, -4, 0] };
const EAST = { name: 'east', position_m: [0, 4, 0] };
const withTags = (entry, tags) => ({ ...entry, calibration: { ...LEVEL, version: 3, tags } });

/** Each array hears a tag to its north at time 10, as it would if it lay face up with its top edge north. */
const hear = (values, names = ['west', 'east']) =>
  steps(
    { wrap: 'spec', ...values },
    names.map((array) => ({ kind: 'frame', frame: { ...asFrame(report(FACING.up([1, 0, -1]))), time: 10, array } })),
  );

test("an array's latency is its calibration's, or else its entry's, or else the setting", async () => {
  const arrays = [
    { ...WEST, latency_s: 0.4, calibration: { ...LEVEL, latency_s: 0.3 } },
    { ...EAST, latency_s: 0.2, calibration: LEVEL },
    { name: 'north', position_m: [4, 0, 0] },
  ];
  const heard = await hear({ arrays, latency_s: 0.1 }, ['west', 'east', 'north']);
  expect(heard.map(({ frame }) => frame.time)).toEqual(near([9.7, 9.8, 9.9], 9));
});

test("a lone array with an id takes only that receiver's reports, and says so of another", async () => {
  const said = [];
  const label = labeller(labelsOf(await settingsOf({ arrays: [{ ...WEST, id: 'CCF9578E0D8A' }] })), (_, text) =>
    said.push(text),
  );
  const taken = ['ccf9578e0d8a', 'CCF9578E0D8B', undefined].map((array) => label({ kind: 'angle', array }).length);
  expect([taken, said]).toEqual([[1, 0, 1], [expect.stringContaining('array CCF9578E0D8B is heard')]]);
});

test('twist_deg turns each array that has no twist of its own', async () => {
  const heard = await hear({ arrays: [WEST, { ...EAST, twist_deg: 0 }], twist_deg: 30 });
  // Clockwise from behind, which is from below, is anticlockwise from above.
  expect(heard.map(({ azimuth }) => azimuth / DEG)).toEqual(near([-30, 0], 0));
});

test("the tags in the entries' calibrations replace tags, unless they disagree", async () => {
  const west = withTags(WEST, { left: [1, -1, 0] });
  const { tags } = await settingsOf({ arrays: [west, withTags(EAST, { right: [1, 1, 0] })], tags: { old: [0, 0, 0] } });
  expect(tags).toEqual({ left: [1, -1, 0], right: [1, 1, 0] });
  await expect(settingsOf({ arrays: [west, withTags(EAST, { left: [2, -1, 0] })] })).rejects.toThrow(
    'different places',
  );
});

describe('a recording', () => {
  // Of release ba5cef8, which was given a twist of 30°, a place, and a calibration with a latency and tags, and used none.
  const OLD = fixture('recording-v4-arrays.mcap');
  const settingsFor = (path, values = {}, more = {}) =>
    resolve({ given: { values }, rosArgs: [], ...more }, jest.fn(), path);
  async function replay(path, values) {
    const settings = await settingsFor(path, values);
    const all = [];
    for await (const batch of offlineUpdates(readRecording(readingOf(settings, path), jest.fn()), pipelineOf(settings)))
      all.push(...batch.filter(({ step }) => step));
    return all;
  }
  const latencyOf = ({ input, step }) => input.frame.time - step.frame.time;
  async function record(values) {
    const path = scratch('scene.mcap');
    await recordScene(await settingsOf({ wrap: 'spec', duration_s: 0.1, ...values }), path, jest.fn());
    return path;
  }

  test('that dropped settings gives the bearings and the position that its own release gave', async () => {
    const [west, east] = await replay(OLD);
    expect([west.step.azimuth / DEG, east.step.azimuth / DEG]).toEqual(near([55.78986, 9.848273], 3));
    expect(east.step.fix.positionNed).toEqual(near([6.078, 5.0209, -19.6572], 3));
    expect([west, east].map(latencyOf)).toEqual([0, 0]);
  });

  test('takes a latency that is given now, and refuses a twist that its entries would overrule', async () => {
    expect((await replay(OLD, { latency_s: 0.05 })).slice(0, 2).map(latencyOf)).toEqual(near([0.05, 0.05], 5));
    await expect(settingsFor(OLD, { twist_deg: 5 })).rejects.toThrow(/--twist-deg.*does nothing/);
  });

  test('lends no twist to arrays that are given now', async () => {
    const [west] = await replay(OLD, { arrays: [WEST, EAST] });
    expect(west.step.azimuth / DEG).toBeCloseTo(55.79, 1);
  });

  test("keeps each array's latency", async () => {
    const path = await record({ arrays: [{ ...WEST, calibration: { ...LEVEL, latency_s: 0.2 } }, EAST] });
    expect((await replay(path)).map(latencyOf)).toEqual(near([0.2, 0], 5));
  });

  test('keeps its mount for a command that cannot look mount_frame up', async () => {
    const path = await record({ boresight: [10, 80], twist_deg: 5 });
    expect(await settingsFor(path, { mount_frame: 'board' })).toMatchObject({ boresight: [10, 80], twist_deg: 5 });
    expect((await settingsFor(path, { mount_frame: 'board' }, { readsTf: true })).boresight).toBeUndefined();
  });

  test("gives way, with its calibration's tags, to tags that are given now", async () => {
    const path = await record({ calibration: withTags({}, { left: [1, -1, 0] }).calibration });
    expect((await settingsFor(path, { tags: { left: [2, 0, 0] } })).tags).toEqual({ left: [2, 0, 0] });
  });
});
