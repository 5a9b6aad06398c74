import { join } from 'node:path';
import { Anonymiser } from '../../src/tools/report/anonymiser';
import { FlightLog } from '../../src/tools/report/flight-log';
import { problemsOf } from '../../src/tools/report/problems';
import { storyOf } from '../../src/tools/report/story';
import { Times } from '../../src/tools/report/times';
import { haveRecordings, RECORDINGS } from '../support/product';
import { figuresIn, reportOn } from '../support/report';

/** It comes down at 1 m/s from 10 m, to rest 0.3 m north and 0.4 m east of the pad. It is disarmed 3 s later, if `disarms`. */
function fly(log, start, { turnDeg = 0, disarms = true } = {}) {
  log.beginFile(start);
  for (let n = 0; n <= 15; n++) {
    const [time, armed] = [start + n, n < 13 || !disarms ? 'yes' : 'no'];
    const report = { status: 'ok', fix: 'ok', proof: n < 4 ? 'pending' : 'proven' };
    log.takeTrace({
      time,
      report,
      positionNed: [0.3, 0.4, Math.min(0, n - 10)],
      sigmaM: 0.07,
      turnDeg,
      turnSigmaDeg: 1,
    });
    const parts = [{ name: 'mavlink', level: 'ok', state: 'ok', message: '', values: { armed } }];
    log.takeNote({ kind: 'health', time, parts });
  }
}

function reportOf(...flights) {
  const log = new FlightLog({ from: -Infinity, to: Infinity }, new Anonymiser(false));
  flights.forEach((flight, n) => fly(log, 100 * n, flight));
  log.end();
  const subject = { log, times: new Times(0), isArrayOnGround: true, damage: [] };
  return { story: storyOf(subject), problems: problemsOf(subject).map(({ text }) => text) };
}

test('a landing is told in order, with its miss', () => {
  expect(reportOf({}).story.slice(0, 4)).toEqual([
    'At the start, the vehicle was armed.',
    "At 4.0 s, the vehicle's motion had proved the bearings, so guidance was earned.",
    "At 10.0 s, it came to rest 0.50 m from the pad's centre, with a sigma of 0.07 m.",
    'At 13.0 s, the vehicle was disarmed.',
  ]);
});

test('no landing is claimed for a recording that ends before the disarming', () => {
  const story = reportOf({ disarms: false }).story.join(' ');
  expect(story).toContain('still armed');
  expect(story).not.toMatch(/came to rest|disarmed/);
});

test('each of two flights has its own heading', () => {
  const { story, problems } = reportOf({ turnDeg: 30 }, { turnDeg: -90 });
  expect(story).toContain('At 100.0 s, another run of the node began.');
  expect(problems).toEqual([
    expect.stringMatching(/^From 0.0 s.* 30° ± 1° clockwise/),
    expect.stringMatching(/ 90° ± 1° anticlockwise/),
  ]);
});

(haveRecordings ? test : test.skip)('a real capture of a still tag gets its bearing, and no fault', async () => {
  const { story, problems } = await reportOn(join(RECORDINGS, 'ring-1M-max-p0.btsnoop'), {}, { boresight: [0, 0] });
  expect(Math.abs(figuresIn(story, /^The tag stayed at an azimuth of (-?[\d.]+)°/)[0])).toBeLessThan(4);
  expect(problems).toBe('Nothing was found.');
});
