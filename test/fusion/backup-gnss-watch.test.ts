import { GnssWatch } from '../../src/fusion/backup/gnss-watch';

/** Each stretch is a finding, and for how many seconds it comes, five times a second. */
function failureAfter(...stretches) {
  const watch = new GnssWatch();
  const findings = stretches.flatMap(([finding, seconds]) => Array(Math.round(5 * seconds)).fill(finding));
  findings.forEach((finding, n) => watch.note(n / 5, finding));
  return watch.failure;
}

test('a failure takes 4 s, but jamming only two fixes', () => {
  expect([failureAfter(['lost', 3.8]), failureAfter(['lost', 4.4])]).toEqual([undefined, 'lost']);
  expect([failureAfter(['jammed', 0.2]), failureAfter(['jammed', 0.4])]).toEqual([undefined, 'jammed']);
});

test('sound fixes end a doubt, and only 10 s of those that agree end a failure', () => {
  expect(failureAfter(['wrong', 2], ['sound', 5], ['wrong', 2])).toBeUndefined();
  expect(failureAfter(['wrong', 5], ['sound', 20], ['agrees', 9])).toBe('wrong');
  expect(failureAfter(['wrong', 5], ['agrees', 11])).toBeUndefined();
});
