// Every setting, in every mode, takes effect or is refused; or it is for another command or source, or the manual says
// that another replaces it. A new setting fails here until it has been given its place in one of the tables.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { from } from 'rxjs';
import { parse } from 'yaml';
import { resolveSettings, settingsLayer } from '../../src/app/config/layers';
import { flagOf, SHAPE } from '../../src/app/config/schema';
import { layoutOf, pipelineOf, receiverOf } from '../../src/app/plan/derive';
import { sceneInputs } from '../../src/simulation/scripted-flight';
import { navigate } from '../../src/app/chain/navigate';
import { settingsOf } from '../support/chain';
import { ROOT } from '../support/process';

const CALIBRATION = { version: 1, boresight: [170, 88], twist_deg: 2, latency_s: 0.01 };
const WITH_TAGS = { ...CALIBRATION, version: 3, tags: { nose: [0.3, 0, 0] } };
const ARRAYS = [
  { name: 'west', position_m: [0, -4, -0.5] },
  { name: 'east', position_m: [0, 4, -0.5] },
];
const eachArray = (more) => ({ arrays: ARRAYS.map((entry) => ({ ...entry, ...more })) });
const ORIGIN = [45, 10, 100];

const MODES = {
  plain: {},
  arrays: { arrays: ARRAYS },
  'arrays with their own': eachArray({ twist_deg: 0, mirrored: false, latency_s: 0 }),
  'calibrated arrays': eachArray({ calibration: WITH_TAGS }),
  calibration: { calibration: WITH_TAGS },
  tags: { tags: { nose: [0.3, 0, 0] } },
  vehicles: { vehicles: { 1: 'red' } },
  deck: { deck: 'ros' },
  'on the vehicle': { array_on: 'vehicle', boresight: [0, -90] },
  mount_frame: { mount_frame: 'board', ros: true },
  backup: { gnss_backup: true },
  aiding: { position_aiding: true, origin: ORIGIN },
  'fixed height': { height_m: 19 },
  reflection: { ground_reflection: true },
  elements: { elements: { 1: [0, 0, 0], 2: [0.05, 0, 0], 3: [0, 0.05, 0] } },
};

/** With a value that is not the default. Each must change what the chain makes of a moment of flight. */
const OF_THE_CHAIN = {
  wrap: 'doubled-second',
  array: 'corehw',
  elements: { 1: [0, 0, 0], 2: [0.04, 0, 0] },
  array_on: 'vehicle',
  boresight: [100, 80],
  twist_deg: 20,
  mirrored: true,
  calibration: { ...CALIBRATION, twist_deg: 9 },
  latency_s: 0.03,
  arrays: [{ name: 'only', position_m: [1, 0, 0] }],
  deck: 'udpin:127.0.0.1:1',
  method: 'paper',
  field_of_view_deg: 2,
  error_floor_deg: 7,
  angle_floor_deg: 9,
  angle_lag_s: 0.05,
  array_position_m: [1, 2, 0],
  tag_position_m: [0.5, 0, 0],
  tags: { tail: [-1, 0, 0] },
  height_m: 12,
  height_std_m: 3,
  range_std_m: 2,
  range_offset_std_m: 5,
  attitude_std_deg: 6,
  max_frame_age_s: 0.01,
  vehicles: { 2: 'blue' },
};

/** These show only in a longer flight, on ROS or in a receiver's bytes. Each must change what that part is told. */
const OF_A_PART = {
  tag: 'other',
  pattern: [1, 2, 3],
  slot_us: 2,
  phy: '2M',
  iq_columns: [2, 1],
  ublox_angle: 'azimuth',
  ground_reflection: true,
  array_height_m: 2,
  range_m: 9,
  max_attitude_age_s: 1,
  array_name: 'other',
  pad_heading_deg: 40,
  dock_carry_s: 3,
  pad_position_m: [1, 0, 0],
  origin: [50, 5, 0],
  height_source: 'rangefinder',
  pad_filter: false,
  gnss_backup: true,
  frame_prefix: 'left/',
  map_frame: 'world',
  base_frame: 'body',
  deck_frame: 'ship',
};

/** Each belongs to one source, output or command, and is let be by the others. The wiring must read it. */
const OF_ONE_END = `
  source sources mqtt_user mqtt_password_file mqtt_ca_file loop bag_topics wait layout save_layout pad_altitude_m
  mavlink mavlink_system mavlink_component mavlink_key_file landing_target target_radius_m position_aiding
  gnss_warn_only survey_file mount_frame ros attitude_type height_type stamp_on_arrival trust_odom guidance
  publish_frames publish_tf best_effort format record record_file_s record_limit_mb view listen duration_s
  scene rate_hz sim_receiver sim_mirrored sim_snr_db sim_reflection sim_element_error_deg sim_boresight sim_turn_deg
  sim_tilt_deg sim_latency_s sim_tags sim_pad_tilt_deg sim_pad_rocking_deg sim_pad_velocity sim_baro_error_m
  sim_silent_below_m sim_silent_s sim_ranges sim_mavlink sim_wrap sim_seed`
  .trim()
  .split(/\s+/);

/** By mode: the setting that replaces others, and those. Its row in the reference must name them. */
const BY_CALIBRATION = ['calibration', ['boresight', 'twist_deg', 'latency_s', 'tags', 'tag_position_m']];
const REPLACED = {
  calibration: BY_CALIBRATION,
  'calibrated arrays': BY_CALIBRATION,
  mount_frame: ['mount_frame', ['array_position_m']],
  vehicles: ['vehicles', ['tag']],
};

const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
const asText = (value) => JSON.stringify(value, (_, part) => (part instanceof Map ? [...part] : part));

function flown(settings, inputs) {
  const all = [];
  const chain = navigate(pipelineOf(settings), () => 0.1);
  from(inputs)
    .pipe(chain)
    .subscribe(({ step, status, estimate, system }) =>
      all.push([step && { ...step, frame: step.frame.time }, status, estimate, system]),
    );
  return asText(all);
}
const told = (settings) => asText([pipelineOf(settings), layoutOf(settings), receiverOf(settings)]);

test('every setting is in one table', () => {
  const listed = [...Object.keys(OF_THE_CHAIN), ...Object.keys(OF_A_PART), ...OF_ONE_END];
  expect(listed.toSorted()).toEqual(Object.keys(SHAPE).toSorted());
});

test.each(Object.keys(MODES))('no setting is dropped in silence: %s', async (mode) => {
  const values = { wrap: 'spec', ...MODES[mode] };
  const base = await settingsOf(values);
  const sensors = { ...base, sim_receiver: ['iq', 'ublox'], sim_ranges: true, sim_tags: base.tags, latency_s: 0 };
  const inputs = [...sceneInputs(sensors, 0.12)].flat();
  const usual = { flown: flown(base, inputs), told: told(base) };
  expect(usual.flown).toContain('positionNed');
  expect(flown(base, inputs)).toBe(usual.flown);

  const dropped = [];
  for (const [key, value] of Object.entries({ ...OF_THE_CHAIN, ...OF_A_PART })) {
    // The mode's own setting is tried in the other modes.
    if (key in MODES[mode] || REPLACED[mode]?.[1].includes(key)) continue;
    const settings = await settingsOf({ ...values, [key]: value }).catch((error) => error);
    if (settings instanceof Error) {
      const names = [key, ...Object.keys(MODES[mode])].flatMap((each) => [each, flagOf(each)]);
      expect(settings.message).toMatch(new RegExp(names.join('|')));
    } else if (key in OF_THE_CHAIN ? flown(settings, inputs) === usual.flown : told(settings) === usual.told)
      dropped.push(key);
  }
  expect(dropped).toEqual([]);
});

test.each(Object.keys(REPLACED))('what the manual says is replaced stays accepted: %s', async (mode) => {
  const [replacer, keys] = REPLACED[mode];
  const row = read('docs/reference.md')
    .split('\n')
    .find((line) => line.startsWith(`| \`${replacer}\` |`));
  // Beside arrays, a boresight has always been refused.
  for (const key of keys.filter((each) => !(each === 'boresight' && MODES[mode].arrays))) {
    expect(row).toMatch(new RegExp(`(replaces|in place of) .*\\b${key}\\b`));
    await settingsOf({ ...MODES[mode], [key]: OF_THE_CHAIN[key] ?? OF_A_PART[key] });
  }
});

test('the wiring reads each setting that belongs to one source, output or command', () => {
  const code = [...filesIn('src/app', /\.ts$/), ...filesIn('src/simulation', /\.ts$/)]
    .map((path) => read(path).replace(/\/\*[^]*?\*\/|\/\/ .*|'[^'\n]*'/g, ''))
    .join('\n');
  expect(OF_ONE_END.filter((key) => !new RegExp(`\\b${key}\\b`).test(code))).toEqual([]);
});

test.each([
  [{ mount_frame: 'board', twist_deg: 5 }, 'twist_deg'],
  [{ mount_frame: 'board', array_name: 'left' }, 'array_name'],
  [{ mount_frame: 'board', boresight: [0, 0] }, 'boresight'],
  [{ arrays: ARRAYS, array_name: 'north' }, 'array_name'],
  [{ array_height_m: 1 }, 'array_height_m'],
  [{ range_m: 5 }, 'range_m'],
  [{ height_m: 0, height_source: 'rangefinder' }, 'height_source'],
  [{ height_m: 0, height_type: 'range' }, 'height_type'],
  [{ height_m: 0, pad_altitude_m: 2 }, 'pad_altitude_m'],
  [{ survey_file: 'survey.yaml' }, 'survey_file'],
])('%j is refused, though a part would be told of it', async (values, key) => {
  await expect(settingsOf(values)).rejects.toThrow(`(${key}) does nothing`);
});

test.each(Object.keys(MODES))(
  'every default may be spelt out, or left empty as a launch file does: %s',
  async (mode) => {
    const values = Object.fromEntries(
      Object.entries(SHAPE).map(([key, schema]) => [key, schema.parse(undefined) ?? '']),
    );
    expect(await resolveSettings([{ values }, { values: MODES[mode] }])).toEqual(await settingsOf(MODES[mode]));
  },
);

test('every configuration that is shipped, or shown in the manual, is accepted', async () => {
  const shown = ['README.md', ...filesIn('docs', /\.md$/)].flatMap((path) =>
    [...read(path).matchAll(/^```yaml\n([^]*?)^```/gm)].map(([, text]) => text),
  );
  const ours = [...filesIn('config', /\.yaml$/).map((path) => read(path)), ...shown]
    .map((text) => settingsLayer('example', parse(text)).values)
    .filter((values) => Object.keys(values).every((key) => key in SHAPE));
  expect(ours.length).toBeGreaterThan(9);
  for (const values of ours) await settingsOf(values);
});
