import { BootClock } from '../../src/mavlink/boot-clock';
import { PadSmoother } from '../../src/mavlink/targets';
import { normal } from '../support/board';
import { distance, near, rms } from '../support/geometry';

describe('LANDING_TARGET', () => {
  test('for PX4 is smoothed, and follows a reset of its frame at once', () => {
    const smoother = new PadSmoother(2);
    const covarianceNed = [
      [0.04, 0, 0],
      [0, 0.04, 0],
      [0, 0, 0.04],
    ];
    const padAt = (n, local) =>
      smoother.update(
        { time: n / 10, positionNed: [normal(), normal(), normal()].map((part) => 0.2 * part), covarianceNed },
        local,
      );
    const errors = Array.from({ length: 200 }, (_, n) => distance(padAt(n, [5, 5, 0]), [5, 5, 0]));
    expect(rms(errors.slice(20))).toBeLessThan(0.1);
    expect(distance(padAt(200, [-9, 5, 0]), [-9, 5, 0])).toBeLessThan(1);
  });
});

describe('the link', () => {
  test("matches attitude by the autopilot's stamps, however late a message arrives", () => {
    const clock = new BootClock();
    clock.stamp(10, 1000.01);
    clock.synchronise(1000, 10.01, 1000.02);
    const stamps = [0.08, 0, 0.15].map((lateS, n) => clock.stamp(11 + n, 1001.01 + n + lateS));
    expect(stamps).toEqual(near([1001, 1002, 1003], 2));
  });
});
