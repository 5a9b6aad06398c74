// Whose a saved survey is. The scene `return` ends with GNSS lost, so nothing but the key can show that it is another's.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scenarioOf } from '../../src/app/plan/scenario';
import { surveyOf } from '../../src/app/plan/survey';
import { SurveyFile } from '../../src/app/run/survey-file';
import { timeOf } from '../../src/core/input';
import { sceneInputs, truthAt } from '../../src/simulation/scripted-flight';
import { settingsOf, updates } from '../support/chain';
import { fixture } from '../support/process';
import { greatest } from '../support/nonempty';

const SCENE = { gnss_backup: true, scene: 'return', wrap: 'spec' };
const NODE = { ...SCENE, source: 'tcp:127.0.0.1:7001' };
const TAG = 'C0:00:00:00:00:01';
const RESTART_S = [25, 27];
/** 40 m out and 20 m up, 2° of elevation is 3.5 m. A heading that is 110° off is 65 m. */
const RIGHT_M = 7;
const home = mkdtempSync(join(tmpdir(), 'bluebearing-'));
let folder;
let first;

/** One run of the node, over a stretch of the scene. `turnDeg` is how the pad truly lies. */
async function run([fromS, toS], { values, turnDeg = 110, address = TAG, vehicle = 1, heardAtS = 0, waitS = 0 } = {}) {
  const file = await SurveyFile.open(surveyOf(await settingsOf({ ...NODE, ...values })), jest.fn());
  Object.assign(file, { vehicleHeard: () => vehicle, onOtherFlight: jest.fn() });
  const truth = await settingsOf({ ...SCENE, sim_turn_deg: turnDeg });
  const inputs = [...sceneInputs(scenarioOf(truth), toS)]
    .flat()
    .filter((input) => timeOf(input) >= (input.kind === 'frame' ? Math.max(fromS, heardAtS) : fromS))
    .map((input) => (input.kind === 'frame' ? { ...input, frame: { ...input.frame, address } } : input));
  const later = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 1000 * waitS);
  const all = await updates({ ...NODE, ...values }, inputs, { saved: file.saved }).finally(() => later.mockRestore());
  for (const update of all) {
    file.take(update);
    await file.close();
  }
  const missM = (time, [north, east]) => {
    const { vehicleNed } = truthAt(truth, time);
    return Math.hypot(north - vehicleNed[0], east - vehicleNed[1]);
  };
  const fixes = all.filter(({ step }) => step?.fix?.positionNed);
  return {
    file,
    state: all.findLast(({ backup }) => backup).backup.state,
    aidMissesM: all.flatMap(({ time, aid, backup }) => (aid && backup.survey ? missM(time, aid.positionNed) : [])),
    fixMissesM: fixes.map(({ time, step }) => missM(time, step.fix.positionNed)),
  };
}

function newFolder(files = {}) {
  folder = process.env.STATE_DIRECTORY = mkdtempSync(join(home, 'state-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}
const filesSaved = () =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
const savedNow = (text) => text.replace(/saved_at: .*/, `saved_at: ${Date.now() / 1000}`);

beforeAll(async () => {
  newFolder();
  expect((await run([0, 24])).state).toBe('gnss-lost');
  first = filesSaved();
});
beforeEach(() => newFolder(Object.fromEntries(Object.entries(first).map(([name, text]) => [name, savedNow(text)]))));
afterAll(() => {
  delete process.env.STATE_DIRECTORY;
  rmSync(home, { recursive: true });
});

test.each([
  ['the tag is heard at once', 0],
  ['the vehicle is heard before its tag', 26],
])('a restart in this flight resumes, where %s', async (_, heardAtS) => {
  const { state, aidMissesM, file } = await run(RESTART_S, { heardAtS });
  expect(state).toBe('gnss-lost');
  expect(aidMissesM.length).toBeGreaterThan(7);
  expect(greatest(aidMissesM)).toBeLessThan(RIGHT_M);
  expect(file.onOtherFlight).not.toHaveBeenCalled();
});

test('a second restart resumes, though the run between never heard the tag', async () => {
  await run(RESTART_S, { heardAtS: Infinity });
  expect((await run(RESTART_S)).state).toBe('gnss-lost');
});

test.each([
  ['another receiver', { values: { source: 'tcp:127.0.0.1:7002' } }],
  ['another tag', { address: 'C0:00:00:00:00:02' }],
  ['another tag, heard after its vehicle', { address: 'C0:00:00:00:00:02', heardAtS: 26 }],
  ['another vehicle', { vehicle: 2 }],
  ['a vehicle that is first heard ten minutes after the start', { waitS: 600 }],
])('with %s, the autopilot is given no position from it', async (_, other) => {
  const { state, aidMissesM, file } = await run(RESTART_S, { turnDeg: 0, ...other });
  expect([state, aidMissesM]).toEqual(['needs-gnss', []]);
  expect(file.onOtherFlight).toHaveBeenCalledTimes(other.values ? 0 : 1);
});

test('a named file of another receiver is only a first guess', async () => {
  const values = { source: 'tcp:127.0.0.1:7002', survey_file: join(folder, Object.keys(first)[0]) };
  const { state, aidMissesM, file } = await run(RESTART_S, { turnDeg: 0, values });
  expect([state, aidMissesM, file.saved.flight]).toEqual(['needs-gnss', [], undefined]);
});

test.each([
  ['with GNSS', [12, 18], 0],
  ['without', RESTART_S, 0],
  ['where the tag is heard late', [24, 27], 25],
])("a first guess of another pad's heading does not turn the landing targets, %s", async (_, stretch, heardAtS) => {
  const { fixMissesM } = await run(stretch, { turnDeg: 0, address: 'C0:00:00:00:00:02', heardAtS });
  expect(fixMissesM.length).toBeGreaterThan(10);
  expect(greatest(fixMissesM)).toBeLessThan(RIGHT_M);
});

test("two pads do not overwrite each other's default file", async () => {
  const before = filesSaved();
  const { state, aidMissesM } = await run([0, 10], { turnDeg: 0, values: { source: 'tcp:127.0.0.1:7002' } });
  expect(state).toBe('ready');
  expect(greatest(aidMissesM)).toBeLessThan(RIGHT_M);
  expect(Object.keys(filesSaved())).toHaveLength(2);
  expect(filesSaved()).toMatchObject(before);
});

test('a survey of version 2, which has no key, opens as a first guess and is left as it is', async () => {
  const old = { 'survey.yaml': savedNow(readFileSync(fixture('survey-v2.yaml'), 'utf8')) };
  newFolder(old);
  const { file, state, aidMissesM } = await run(RESTART_S);
  expect(file.saved.survey).toMatchObject({ placeSigmaM: 2.03, drag: [expect.any(Number), expect.any(Number)] });
  expect([state, aidMissesM, filesSaved()]).toEqual(['needs-gnss', [], old]);
});

describe("a receiver's key", () => {
  const survey = { padPlace: [60, 10, 100], placeSigmaM: 1, tilt: [0, 0, 0], turn: 0 };
  async function savedBy(...nodes) {
    newFolder();
    for (const { rosName, ...values } of nodes) {
      const file = await SurveyFile.open(
        surveyOf(await settingsOf({ ...SCENE, ...values }), undefined, rosName),
        jest.fn(),
      );
      file.take({ time: 0, backup: { state: 'ready', survey } });
      await file.close();
    }
    return filesSaved();
  }

  test('owes nothing to a login, and shows no host', async () => {
    const files = await savedBy(
      { source: 'mqtt://alice@pad.example' },
      { source: 'mqtt://pad.example', mqtt_user: 'bob' },
    );
    expect(Object.keys(files)).toHaveLength(1);
    expect(JSON.stringify(files)).not.toMatch(/alice|bob|example/);
  });

  test.each([
    [{ source: 'ros', rosName: '/north/bluebearing' }, { rosName: '/south/bluebearing' }],
    [{ source: 'sitl', mavlink: 'tcp:127.0.0.1:5762' }, { mavlink: 'tcp:127.0.0.1:5772' }],
    [{ source: 'mqtt://pad.example', tag: 'red' }, { tag: 'blue' }],
    [{ source: 'mqtt://pad.example', mavlink_system: 1 }, { mavlink_system: 2 }],
    [
      { source: 'mqtt://pad.example', arrays: '[{name: a, position_m: [0, 0, 0]}]' },
      { arrays: '[{name: b, position_m: [0, 0, 0]}]' },
    ],
  ])('tells %j from a node with %j', async (one, other) => {
    expect(Object.keys(await savedBy(one, { ...one, ...other }))).toHaveLength(2);
  });
});
