// Every setting, in every mode, takes effect or is refused; or it is for another command or source, or the manual says
// that another replaces it. A new setting fails here until it has been given its place in one of the tables.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { from } from 'rxjs';
import { parse } from 'yaml';
import { navigate } from '../../src/app/chain/navigate';
import { resolveSettings, settingsLayer } from '../../src/app/config/layers';
import { flagOf, SHAPE } from '../../src/app/config/schema';
import { layoutOf, pipelineOf, readerOptionsOf } from '../../src/app/plan/geometry';
import { planOf } from '../../src/app/plan/plan';
import { scenarioOf } from '../../src/app/plan/scenario';
import { readingOf } from '../../src/app/plan/sources';
import { sceneInputs } from '../../src/simulation/scripted-flight';
import { settingsOf } from '../support/chain';
import { fixture, ROOT } from '../support/process';
import { nonEmpty } from '../support/nonempty';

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
  dock_clearance_m: 0.05,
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

const LINK = { mavlink: 'udpin:127.0.0.1:1' };
const BROKER = { source: 'mqtts://broker.invalid' };
const FILE = { source: fixture('recording-v2.mcap') };
const each = (beside, values) => Object.entries(values).map(([key, value]) => [key, value, beside]);

/** Each belongs to one source or output, and is let be by the others. Beside that one, it must change the plan. */
const OF_ONE_END = [
  ...each({}, { ...BROKER, ...LINK, sources: [BROKER.source], wait: true, ros: true, view: true, record: 'a.mcap' }),
  ...each({}, { loop: true, duration_s: 3, guidance: false, mount_frame: 'board', pad_altitude_m: 2 }),
  ...each(BROKER, { mqtt_user: 'robot', mqtt_ca_file: 'ca.pem' }),
  ...each({ ...BROKER, mqtt_user: 'robot' }, { mqtt_password_file: 'password' }),
  ...each(FILE, { bag_topics: { range: '/uwb' }, layout: fixture('layout-v1.json'), save_layout: 'layout.yaml' }),
  ...each(LINK, { mavlink_system: 3, mavlink_component: 195, mavlink_key_file: 'key', landing_target: false }),
  ...each({ ...LINK, origin: ORIGIN }, { target_radius_m: 4, position_aiding: true }),
  ...each({ ...LINK, ...BROKER, gnss_backup: true }, { gnss_warn_only: true, survey_file: 'survey.yaml' }),
  ...each({ ros: true }, { attitude_type: 'pose', height_type: 'range', stamp_on_arrival: true, trust_odom: true }),
  ...each({ ros: true }, { publish_frames: true, publish_tf: false, best_effort: true }),
  ...each({ record: 'flights/' }, { record_file_s: 5, record_limit_mb: 9 }),
  ...each({ view: true }, { listen: 9000 }),
  ...each({ ...LINK, source: 'sitl' }, { sim_mavlink: 'tcp:127.0.0.1:2' }),
  ...each({}, { scene: 'survey', rate_hz: 5, sim_receiver: 'silabs', sim_mirrored: true, sim_snr_db: 3, sim_seed: 2 }),
  ...each({}, { sim_reflection: 0.2, sim_element_error_deg: 2, sim_boresight: [0, 0], sim_turn_deg: 9 }),
  ...each({}, { sim_tilt_deg: [1, 0], sim_latency_s: 0.1, sim_tags: { a: [1, 0, 0] }, sim_pad_tilt_deg: [1, 0] }),
  ...each({}, { sim_pad_rocking_deg: 3, sim_pad_velocity: [1, 0], sim_baro_error_m: 1, sim_silent_below_m: 2 }),
  ...each({}, { sim_silent_s: [1, 2], sim_ranges: true, sim_wrap: 'skip-reference' }),
  ...each({}, { sim_bearing_error_deg: 2, sim_hardware_seed: 7 }),
];
/** The terminal's, and a vehicle's log's. These are tested with the commands. */
const OF_THE_TERMINAL = ['format', 'clock_offset_s'];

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
const asText = (value) =>
  JSON.stringify(value, (_, part) => {
    if (typeof part === 'function') return 'a function';
    return part instanceof Map ? [...part] : part;
  });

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
const told = (settings) => asText([pipelineOf(settings), layoutOf(settings), readingOf(settings, 'file').receiver]);

test('every setting is in one table', () => {
  const listed = [
    ...Object.keys(OF_THE_CHAIN),
    ...Object.keys(OF_A_PART),
    ...OF_ONE_END.map(([key]) => key),
    ...OF_THE_TERMINAL,
  ];
  expect(listed.toSorted()).toEqual(Object.keys(SHAPE).toSorted());
});

test.each(Object.keys(MODES))('no setting is dropped in silence: %s', async (mode) => {
  const values = { wrap: 'spec', ...MODES[mode] };
  const base = await settingsOf(values);
  const sensors = { ...base, sim_receiver: ['iq', 'ublox'], sim_ranges: true, sim_tags: base.tags, latency_s: 0 };
  const inputs = [...sceneInputs(scenarioOf(sensors), 0.12)].flat();
  const usual = { flown: flown(base, inputs), told: told(base) };
  expect(usual.flown).toContain('positionNed');
  expect(flown(base, inputs)).toBe(usual.flown);

  const dropped = [];
  for (const [key, value] of nonEmpty(Object.entries({ ...OF_THE_CHAIN, ...OF_A_PART }))) {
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
  for (const key of nonEmpty(keys.filter((each) => !(each === 'boresight' && MODES[mode].arrays)))) {
    expect(row).toMatch(new RegExp(`(replaces|in place of) .*\\b${key}\\b`));
    await settingsOf({ ...MODES[mode], [key]: OF_THE_CHAIN[key] ?? OF_A_PART[key] });
  }
});

test.each(OF_ONE_END)('%s changes the plan', async (key, value, beside) => {
  const planned = async (values) => {
    const settings = await settingsOf(values);
    const { recording, ...plan } = planOf(settings);
    // A recording lists every setting, whether or not it does anything.
    return asText([plan, recording && { ...recording, allSettings: undefined }, readerOptionsOf(settings)]);
  };
  expect(await planned({ ...beside, [key]: value })).not.toBe(await planned(beside));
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
