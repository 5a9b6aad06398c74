import { BootClock } from '../../src/mavlink/boot-clock';
import { near } from '../support/geometry';

describe('the link', () => {
  test("matches attitude by the autopilot's stamps, however late a message arrives", () => {
    const clock = new BootClock();
    clock.stamp(10, 1000.01);
    clock.synchronise(1000, 10.01, 1000.02);
    const stamps = [0.08, 0, 0.15].map((lateS, n) => clock.stamp(11 + n, 1001.01 + n + lateS));
    expect(stamps).toEqual(near([1001, 1002, 1003], 2));
  });
});
