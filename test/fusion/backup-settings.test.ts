// The GNSS backup's settings, its saved survey, and its verdict on the autopilot's parameters.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { startNode } from '../../src';
import { surveyOf } from '../../src/app/plan/survey';
import { SurveyFile } from '../../src/app/run/survey-file';
import { checkParameters } from '../../src/mavlink/parameter-check';
import { settingsOf } from '../support/chain';
import { DEG, near } from '../support/geometry';
import { ROOT, scratch } from '../support/process';

test.each([
  [{ gnss_warn_only: true }, 'does nothing without --gnss-backup'],
  [{ gnss_backup: true, array_on: 'vehicle' }, 'needs a fixed array on the ground'],
  [{ gnss_backup: true, pad_filter: false }, 'leave out --no-pad-filter'],
  [{ gnss_backup: true, position_aiding: true, origin: [60, 10, 0], mavlink: 'udpin:127.0.0.1:1' }, 'choose one'],
  [{ gnss_backup: true, source: 'tcp:127.0.0.1:1' }, 'needs --mavlink'],
])('%j is refused', async (settings, words) => {
  await expect(startNode(settings)).rejects.toThrow(words);
});

describe('the survey file', () => {
  const survey = {
    padPlace: [60.0001, 10.0002, 104],
    placeSigmaM: 1.5,
    tilt: [0, 3 * DEG, 0],
    turn: 90 * DEG,
    turnSigma: 4 * DEG,
    compassError: -20 * DEG,
    windNed: [3, -4, 0],
    drag: [0.3, 0.02],
  };
  const open = async (path) =>
    SurveyFile.open(surveyOf(await settingsOf({ gnss_backup: true, survey_file: path })), jest.fn());
  async function save(backup) {
    const path = scratch('survey.yaml');
    const file = await open(path);
    file.isHandedOver = () => true;
    file.take({ time: 0, backup });
    await file.close();
    return path;
  }

  test('is a calibration that gives the true mount', async () => {
    const path = await save({ state: 'ready', survey });
    // Pitched up 3°, a face-up array leans to the south; turned a quarter clockwise, to the west.
    expect(parse(readFileSync(path, 'utf8'))).toMatchObject({ version: 4, boresight: near([-90, 87], 2) });
    expect((await settingsOf({ calibration: path })).calibration.boresight).toEqual(near([-90, 87], 2));
  });

  test.each([
    ['level', [0, 0, 0]],
    ['level as far as a survey can tell', [0.7 * DEG, -0.9 * DEG, 0]],
  ])('has a plain heading and no twist for a pad that is %s, and loses nothing', async (_, tilt) => {
    const path = await save({ state: 'ready', survey: { ...survey, tilt, turn: 110 * DEG } });
    // Top edge north is a heading of 180°, and 110° more is −70°.
    expect(parse(readFileSync(path, 'utf8'))).toMatchObject({ boresight: [-70, 90], twist_deg: 0 });
    expect((await open(path)).saved.survey).toMatchObject({ tilt: near(tilt, 4), turn: expect.closeTo(110 * DEG, 4) });
  });

  test('gives a restart the survey, the failure and the hand-over', async () => {
    const { saved, wasHandedOver } = await open(await save({ state: 'gnss-lost', failure: 'lost', survey }));
    expect(saved.survey).toEqual({ ...survey, tilt: near(survey.tilt, 4), turn: expect.closeTo(survey.turn, 4) });
    expect([saved.flight, wasHandedOver]).toEqual([{ failure: 'lost' }, true]);
  });

  test('is only a hint to a later flight', async () => {
    const text = readFileSync(await save({ state: 'gnss-lost', failure: 'lost', survey }), 'utf8');
    const { saved, wasHandedOver } = await open(scratch('old.yaml', text.replace(/saved_at: .*/, 'saved_at: 1000')));
    expect([saved.flight, wasHandedOver, saved.survey.placeSigmaM]).toEqual([undefined, false, 1.5]);
  });

  test.each(['my notes', 'version: 1\nboresight: [0, 0]\ntwist_deg: 0\n'])('never replaces %j', async (text) => {
    const path = scratch('mine.yaml', text);
    await expect(open(path)).rejects.toThrow('name a new file');
    expect(readFileSync(path, 'utf8')).toBe(text);
  });
});

describe('check', () => {
  /** ArduPilot 4.6's own values, of those that our files leave alone. */
  const FACTORY = { AHRS_EKF_TYPE: 3, VISO_SCALE: 1, EK3_SRC1_POSXY: 3, EK3_SRC1_VELXY: 3, EK3_SRC1_POSZ: 1 };
  const shipped = (file) =>
    [...readFileSync(join(ROOT, 'config/autopilot', file), 'utf8').matchAll(/^(\w+),(.*)$/gm)].map(
      ([, name, value]) => [name, Number(value)],
    );
  const VEHICLES = {
    Copter: ['copter.parm', 'copter-gnss-backup.parm'].flatMap(shipped),
    Rover: ['rover.parm', 'rover-gnss-backup.parm'].flatMap(shipped),
    QuadPlane: [...shipped('plane-gnss-backup.parm'), ['Q_ENABLE', 0]],
  };
  const faults = (kind, changes) =>
    checkParameters(
      { kind, backup: true, latencyS: 0.02 },
      new Map([...Object.entries(FACTORY), ...VEHICLES[kind], ...Object.entries(changes)]),
    ).flatMap(({ level, name }) => (level === 'error' ? name : []));

  test.each(Object.keys(VEHICLES))('passes our files for a %s', (kind) => {
    expect(faults(kind, {})).toEqual([]);
  });

  test.each([
    ['Copter', 'VISO_TYPE', 0],
    ['Copter', 'EK3_SRC_OPTIONS', 1],
    ['Copter', 'EK3_SRC2_POSXY', 0],
    ['Copter', 'EK3_SRC2_YAW', 0],
    ['Copter', 'EK3_SRC1_POSZ', 3],
    ['Copter', 'PLND_OPTIONS', 4],
    ['Rover', 'AHRS_EKF_TYPE', 2],
    ['QuadPlane', 'AHRS_OPTIONS', 0],
    ['QuadPlane', 'ARSPD_USE', 0],
  ])("names a %s's %s of %d", (kind, name, value) => {
    expect(faults(kind, { [name]: value })).toEqual([name]);
  });
});
