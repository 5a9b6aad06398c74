import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FACING, jsonLines, series } from '../support/board';
import { comeHome } from '../support/homing';
import { cli, fixture, scratch } from '../support/process';
import { haveRecordings, recordedTruth, RECORDINGS } from '../support/product';
import { figuresIn, reportOn } from '../support/report';
import { greatest, nonEmpty } from '../support/nonempty';

/** Virtual time begins at this instant. */
const START_S = Date.UTC(2030, 0, 1) / 1000;
const clockAt = (seconds) => new Date(1000 * (START_S + seconds)).toTimeString().slice(0, 8);
const near = (seconds) => `(?:${[-1, 0, 1, 2].map((more) => clockAt(seconds + more)).join('|')})`;

async function simulated(...flags) {
  const path = scratch('flight.mcap');
  expect((await cli('simulate', '--record', path, ...flags)).code).toBe(0);
  return path;
}

test('a flight that went wrong in five ways is told in sentences, each with its size and its time', async () => {
  const recordTo = scratch('flight.mcap');
  const flight = await comeHome({
    seed: 3,
    recordTo,
    autopilot: { parameters: { PLND_LAG: 0.02 } },
    field: { turnDeg: -70, delays: () => [0.11] },
    each(sinceS, field) {
      field.tagHeard = sinceS < 6 || sinceS > 11;
      field.autopilot.baroM = field.autopilot.armed ? 2.5 : 0;
      if (sinceS > 1) field.autopilot.mode = 6;
    },
  });
  const { story, problems, events, plots } = await reportOn(recordTo);

  expect(story).toMatch(new RegExp(`At ${near(3)}, the vehicle was armed`));
  expect(story).toMatch(new RegExp(`its mode was LOITER.*At ${near(flight.faultAt + 1)}, its mode was RTL`, 's'));
  expect(story).toMatch(/guidance was earned/);
  expect(story).not.toMatch(/disarmed|came to rest/);
  const targets = flight.field.autopilot.heard.filter(({ name }) => name === 'LANDING_TARGET').length;
  expect(Math.abs(figuresIn(story, /(\d+) landing targets went/)[0] - targets)).toBeLessThan(3);
  expect(Math.abs(figuresIn(problems, /pad was turned (\d+)° ± \d° anticlockwise/)[0] - 70)).toBeLessThan(5);
  const [biasM, sigmaM] = figuresIn(problems, /altitude read ([\d.]+) ± ([\d.]+) m too high/);
  expect(Math.abs(biasM - 2.5)).toBeLessThan(3 * sigmaM);
  expect(problems).toMatch(
    new RegExp(`tag was lost at ${near(flight.faultAt + 6)} for 5\\.\\d s, when the vehicle was`),
  );
  const handedAt = near(flight.switches[0].time);
  expect(problems).toMatch(
    new RegExp(`GNSS is lost.*Because of that, the autopilot was handed over .* at ${handedAt}`),
  );
  expect(problems).toMatch(/PLND_LAG was 0.02 s.*set it to 0\.1[012] and reboot/);
  expect(problems).toMatch(/withheld .* because the pad is more than 10 m aside/);
  expect(events).toContain('handed over: flying on bearings');

  const [{ series: drawn }] = plots.vehicles;
  const furthest = ({ columns: [, north, east] }) => greatest(north.map((part, n) => Math.hypot(part, east[n])));
  const truthM = greatest(flight.fixes.map(({ truth }) => Math.hypot(truth[0], truth[1])));
  expect(drawn.track.map(({ name }) => name).sort()).toEqual(['GNSS', 'bluebearing', "the autopilot's own"]);
  expect(Math.abs(furthest(drawn.track.find(({ name }) => name === 'GNSS')) - truthM)).toBeLessThan(0.1 * truthM);
  expect(drawn.innovation.map(({ name }) => name)).toEqual(expect.arrayContaining(['bearing', 'height from mavlink']));
});

test.each([1, 2])('a sound landing has no findings (seed %i)', async (seed) => {
  const { problems, story } = await reportOn(await simulated('--scene', 'landing', '--sim-seed', seed));
  expect(problems).toBe('Nothing was found.');
  expect(story).toContain('280 reports came');
});

test('a recording in which every target was withheld says why, in the report, in check and in a replay', async () => {
  const recordTo = scratch('flight.mcap');
  const settings = { gnss_backup: false, mqtt_user: 'a-secret-name' };
  await comeHome({ seed: 1, recordTo, settings, field: { delays: () => [0.3] }, seconds: 7, fault: 'none' });
  const why = "the link's delay is more than 0.25 s";
  const [report, checked, replayed] = await Promise.all([
    reportOn(recordTo),
    cli('check', recordTo),
    cli('run', '--source', recordTo, '--format', 'none'),
  ]);
  expect(report.problems).toMatch(new RegExp(`^\\d+ landing targets were withheld between .* because ${why}`));
  const lane = report.plots.vehicles[0].lanes.find(({ name }) => name === 'landing targets');
  expect(lane.spans.at(-1).text).toContain(why);
  expect(report.settings).toContain('mavlinkudpin:[host 1]:1');
  expect(readFileSync(recordTo, 'latin1')).not.toContain('a-secret-name');
  expect(checked.code).toBe(1);
  expect(checked.lines.join('\n')).toMatch(new RegExp(`FAULT targets withheld: no landing targets .* ${why}`));
  expect(replayed.stderr).toMatch(new RegExp(`no landing targets were sent while it was recorded.* ${why}`));
});

test('an antenna that is weak, and not dead, is named', async () => {
  const frames = Array.from({ length: 12 }, (_, n) => series(10, FACING.up([n - 6, 2, -8]))).flat();
  const weakened = (frame, n) => {
    const weak = frame.pattern[4];
    // After 8 reference samples, each is of the next antenna of the pattern, which wraps round.
    const antennaOf = (sample) => frame.pattern[sample < 8 ? 0 : (sample - 7) % frame.pattern.length];
    const iq = frame.iq.map((pair, at) =>
      antennaOf(at) === weak ? pair.map((value) => Math.round(0.4 * value)) : pair,
    );
    return { ...frame, time: n / 10, iq };
  };
  const [sound, weak] = await Promise.all(
    [frames.map((frame, n) => ({ ...frame, time: n / 10 })), frames.map(weakened)].map((all) =>
      reportOn(scratch('frames.jsonl', jsonLines(all)), {}, { height_m: 8 }),
    ),
  );
  expect(sound.problems).not.toContain('weak:');
  expect(weak.problems).toMatch(new RegExp(`ID ${frames[0].pattern[4]}\\b.* was weak: 8 dB below the others`));
});

(haveRecordings ? test : test.skip)('no antenna of the real, healthy board is called weak', async () => {
  for (const { file } of nonEmpty(recordedTruth()))
    expect((await reportOn(join(RECORDINGS, file))).problems).not.toContain('weak:');
});

test('a fleet with the GNSS backup is recorded, replayed and reported vehicle by vehicle', async () => {
  const path = await simulated('--scene', 'return', '--gnss-backup', '--vehicles', '{1: red, 7: blue}');
  const [{ story, problems, plots }, replayed] = await Promise.all([
    reportOn(path),
    cli('estimate', '--positions', path),
  ]);
  for (const [system, tag] of [
    [1, 'red'],
    [7, 'blue'],
  ]) {
    expect(story).toContain(`Vehicle ${system}: 450 reports came from ${tag}`);
    expect(story).toMatch(
      new RegExp(`${system}: at \\S+ the GNSS backup was ready.*${system}: at \\S+ GNSS is lost`, 's'),
    );
    expect(problems).toMatch(new RegExp(`Vehicle ${system}: at .*GNSS is lost`));
    expect(readFileSync(path, 'latin1')).toContain(`/vehicle_${system}/pose`);
    const own = replayed.rows.filter((row) => row.system === system && row.fix === 'ok');
    expect([own.length > 430, [...new Set(own.map((row) => row.tag))]]).toEqual([true, [tag]]);
    const [, ...recorded] = plots.vehicles.find(({ name }) => name.endsWith(system)).series.track[0].columns;
    const [north, east, up] = recorded.map((column) => column.at(-1));
    expect(own.at(-1).positionNed).toEqual([north, east, -up].map((part) => expect.closeTo(part, 1)));
  }
  expect(plots.vehicles.map(({ name }) => name)).toEqual(['Vehicle 1', 'Vehicle 7']);
});

test.each(['recording-v1.mcap', 'recording-v2.mcap'])('%s, of an earlier release, is reported on', async (name) => {
  const { story, plots } = await reportOn(fixture(name));
  expect(story).toMatch(/5 reports came from simulated.*worked out again/s);
  expect(plots.vehicles[0].series.bearing[0].columns[0].length).toBeGreaterThan(1);
});

test('a cut recording is reported on as far as it goes, and says that it is cut', async () => {
  const whole = readFileSync(await simulated('--scene', 'landing'));
  const { story, problems } = await reportOn(scratch('cut.mcap', whole.subarray(0, whole.length >> 1)));
  expect(Math.abs(figuresIn(story, /(\d+) reports came/)[0] - 140)).toBeLessThan(15);
  expect(problems).toMatch(/^Part of the recording is missing \(\[path \d]: the recording was cut short/);
});

test('of a folder, only the time that is asked for is reported, and a file that is no recording is named', async () => {
  const folder = scratch();
  await comeHome({ seed: 1, recordTo: `${folder}/`, settings: { record_file_s: 5 }, seconds: 24, fault: 'none' });
  const reports = async (options) => figuresIn((await reportOn(folder, options)).story, /(\d+) reports came/)[0];
  const all = await reports({});
  expect(all).toBeGreaterThan(220);
  expect(await reports({ from: '8', to: '18' })).toBe(100);
  expect(await reports({ from: clockAt(8), to: clockAt(18) })).toBe(100);
  expect((await reports({ to: '2030-01-01T00:00:12Z' })) + (await reports({ from: '2030-01-01T00:00:12Z' }))).toBe(all);
  // What was so already is not told as an event of the time at which the part begins.
  expect((await reportOn(folder, {})).story).toMatch(new RegExp(`${near(3)}, the vehicle was armed`));
  expect((await reportOn(folder, { from: '12' })).story).not.toMatch(new RegExp(`${near(12)}, the vehicle was armed`));
  await expect(reportOn(folder, { from: '2031-01-01 10:00' })).rejects.toThrow(/nothing was recorded in that time/);
  await expect(reportOn(folder, { from: 'noon' })).rejects.toThrow(/bad --from: expected a time such as 14:02/);
  await expect(reportOn(folder, { from: '9', to: '3' })).rejects.toThrow(/--to is not after --from/);

  writeFileSync(join(folder, 'a-stray.mcap'), 'not a recording');
  mkdirSync(join(folder, 'empty'));
  copyFileSync(fixture('recording-v1.mcap'), join(folder, 'a-older.mcap'));
  const { story, problems } = await reportOn(folder);
  expect(story).toContain(`${all + 5} reports came`);
  expect(problems).toMatch(/Part of the recording is missing \(a-stray.mcap/);
  expect(problems).not.toContain('tag was lost');
  await expect(reportOn(join(folder, 'empty'))).rejects.toThrow(/a folder with no MCAP file/);
});

test('only --place puts the latitude and the longitude in the page, and no file is overwritten', async () => {
  const path = await simulated('--scene', 'return', '--gnss-backup', '--origin', '63.62987,9.72731,90');
  const [shown, hidden, usual] = ['shown', 'hidden', 'usual'].map((name) => scratch(`${name}.html`));
  const runs = await Promise.all([
    cli('report', path, '-o', shown, '--place'),
    cli('report', path, '-o', hidden, '--no-place'),
    cli('report', path, '-o', usual),
  ]);
  expect(runs.map(({ stderr }) => stderr)).toEqual([shown, hidden, usual].map((page) => `wrote ${page}\n`));
  expect(readFileSync(usual, 'utf8')).toBe(readFileSync(hidden, 'utf8'));
  expect(readFileSync(shown, 'utf8')).toMatch(/63\.629.*9\.727/);
  expect(readFileSync(hidden, 'utf8')).not.toMatch(/63\.629|9\.727|63629/);
  expect(await cli('report', path, '-o', shown)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/never overwritten/),
  });
});
