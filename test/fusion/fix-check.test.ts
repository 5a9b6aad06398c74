import { FixCheck } from '../../src/fusion/monitor/fix-check';

/** A vehicle that goes north at 10 m/s, at five fixes a second. `spoil` has the time, and gives changes. */
function conductsOf(seconds, spoil) {
  const check = new FixCheck();
  const conducts = Array.from({ length: 5 * seconds }, (_, n) => {
    const time = n / 5;
    const { northM = 10 * time, speed = 10, sigmaM } = spoil(time) || {};
    return check.conductOf({ time, position: [60 + northM / 111_412, 10, 100], velocityNed: [speed, 0, 0], sigmaM });
  });
  return conducts.filter((conduct, n) => conduct !== conducts[n - 1]);
}

test.each([
  ['a step of 5 m', (time) => time > 1 && { northM: 10 * time + 5 }, ['steady']],
  ['a jump of 30 m', (time) => time > 1 && { northM: 10 * time + 30 }, ['steady', 'displaced']],
  ['a glitch', (time) => time > 1 && time < 3 && { northM: 10 * time + 30 }, ['steady', 'displaced', 'steady']],
  ['a wild speed', (time) => time > 1 && time < 2 && { speed: 60 }, ['steady', 'wild', 'steady']],
  ['a poor stated accuracy', () => ({ sigmaM: 100 }), ['steady']],
  ['one fix over and over', (time) => time > 1 && { northM: 10 }, ['steady', 'repeated']],
])('%s', (_, spoil, expected) => expect(conductsOf(5, spoil)).toEqual(expected));
