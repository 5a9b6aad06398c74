import { ENTRIES } from '../../src/core/faults/registry';
import { fault } from '../../src/core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../../src/core/faults/raised';
import { partOf } from '../../src/core/health-part';
import { causeAndFix } from '../../src/core/faults/words';
import { meaningOf } from '../../src/tools/report/reasons';

function onClock(lapseS?) {
  let now = 0;
  const faults = new Faults(() => now, lapseS);
  const at = (time) => {
    now = time;
    return faults;
  };
  return { at, reasonsAt: (time) => at(time).raised.map(({ reason }) => reason) };
}

test('every entry has a sentence and a remedy, and what a ground station is told fits its 37 characters', () => {
  expect(ENTRIES.length).toBeGreaterThan(100);
  expect(ENTRIES.filter(({ sentence, remedy }) => !sentence || !remedy)).toEqual([]);
  expect(ENTRIES.filter(({ brief = '' }) => brief.replace(/\{\w+\}/g, '360').length > 37)).toEqual([]);
});

test('evidence is put into the words, and stays text', () => {
  expect(fault('sources/failed', { source: '{error} $&', error: 'gone' }).text).toBe('{error} $& has failed: gone');
  expect(fault('stream/other-slot', { slot: 2 })).toMatchObject({
    name: 'wrong slot',
    reason: 'wrong-pattern',
    text: 'the reports fit 2 µs slots far better; give --slot-us 2',
  });
  expect(fault('mavlink/unsigned').text).toMatch(/reach it\. It signs/);
});

describe('the rule for raising and clearing', () => {
  const refused = fault('mavlink/switch-refused');

  test('a fault is news once, lapses by itself, and is then news again', () => {
    const { at, reasonsAt } = onClock();
    expect([0, 1, 2].map((time) => at(time).hold(refused))).toEqual([true, false, false]);
    expect([4.4, 4.5].map(reasonsAt)).toEqual([['switch-refused'], []]);
    expect(at(5).hold(refused)).toBe(true);
  });

  test('a clock that steps back does not keep it raised', () => {
    const { at, reasonsAt } = onClock();
    at(100).hold(refused);
    expect(reasonsAt(0)).toEqual([]);
  });

  test('one that must last is not raised sooner, and waits afresh once cleared', () => {
    const { at, reasonsAt } = onClock();
    const holds = (times) => times.map((time) => at(time).hold(fault('mavlink/target-unused')));
    expect(holds([0, 1, 2])).toEqual([false, false, false]);
    expect(reasonsAt(2)).toEqual([]);
    at(2).clear('mavlink/target-unused');
    expect(holds([3, 5, 6])).toEqual([false, false, true]);
  });

  test('one that must recur is counted for each thing apart, and its part appears only then', () => {
    const faults = onClock().at(0);
    const gate = (what) => faults.hold(fault('measurements/gated', { what }), what);
    expect(['a', 'b', 'a', 'b'].map(gate)).toEqual([false, false, false, false]);
    expect(faults.health('measurements', 'over')).toBeUndefined();
    expect(gate('a')).toBe(true);
    expect(faults.counts).toEqual({ a: 3 });
  });

  test('of those that exclude each other, one stands until the next is raised, with reminders', () => {
    const { at, reasonsAt } = onClock(UNTIL_CLEARED);
    const lost = fault('gnss-backup/gnss-lost');
    expect([0, 15, 16].map((time) => at(time).holdOnly(lost))).toEqual([true, false, true]);
    at(20).holdOnly(fault('gnss-backup/needs-tag'));
    expect(reasonsAt(21)).toEqual(['gnss-lost']);
    at(22).holdOnly(fault('gnss-backup/needs-tag'));
    expect(reasonsAt(22)).toEqual(['needs-tag']);
    at(23).holdOnly(undefined);
    expect(at(23).health('part', 'over')).toMatchObject({ level: 'ok', state: 'ok', message: 'over' });
  });
});

test('a part is named for its gravest fault, and then for a cause', () => {
  const warnings = [fault('mavlink/home-moved', { step: 2 }), fault('mavlink/unsigned')];
  expect(partOf('mavlink', warnings)).toMatchObject({
    level: 'warn',
    state: 'unanswered',
    message: expect.stringMatching(/answers nothing.*\. Also, home has moved 2 m/),
  });
  expect(partOf('mavlink', [...warnings, fault('mavlink/no-origin')])).toMatchObject({
    level: 'error',
    state: 'no-origin',
  });
});

test.each([
  ['no tone stands out from the noise', 'bring the tag nearer, or raise its power'],
  ['the pad is more than 12.5 m aside (target_radius_m)', expect.stringContaining('raise target_radius_m')],
  ['waiting for PLND_ORIENT', 'wait a second'],
  ['the tag is too near the array; keep it at least 10 cm away', 'keep it at least 10 cm away'],
  [meaningOf('of-a-later-release'), undefined],
])('the flight report finds the remedy for a recorded "%s"', (message, advice) => {
  expect(causeAndFix(message).advice).toEqual(advice);
});
