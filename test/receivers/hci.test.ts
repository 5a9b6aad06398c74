import { AirClock } from '../../src/receivers/air-clock';
import { VirtualController } from '../../src/simulation/virtual-controller';
import { tagAt } from '../support/controller';

describe('time stamps', () => {
  test('of a backlog stay old', () => {
    const clock = new AirClock();
    for (let n = 0; n < 10; n++) clock.stamp(n / 10, 100 + n / 10);
    expect([1, 1.1, 1.2].map((sent) => clock.stamp(sent, 103))).toEqual(
      [101, 101.1, 101.2].map((time) => expect.closeTo(time)),
    );
  });
});

test('the virtual controller refuses what Zephyr refuses', () => {
  const sent = [];
  const controller = new VirtualController([tagAt(0)], { maxSyncs: 1, maxPatternLength: 12 }, (packet) =>
    sent.push(packet),
  );
  const status = (opcode, ...parameters) => {
    sent.length = 0;
    controller.receive(Buffer.from([1, opcode & 0xff, opcode >> 8, parameters.length, ...parameters]));
    return sent[0][sent[0][1] === 0x0f ? 3 : 6];
  };
  const sync = (first = 0x55, timeout = 100) =>
    status(0x2044, 0, 0, 1, first, 0x44, 0x33, 0x22, 0x11, 0xc0, 0, 0, timeout, 0, 0);
  const sampling = (handle, slotUs, length) =>
    status(0x2053, handle, 0, 1, slotUs, 0, length, ...Array(length).fill(2));

  expect([status(0x2042, 1, 0, 0, 0, 0, 0), status(0x200c, 1, 0), status(0x2fff), status(0x2045)]).toEqual([
    0, 0x0c, 1, 0x0c,
  ]);
  expect([sync(0x55, 9), sync(), sync()]).toEqual([0x12, 0, 0x0c]);
  sent.length = 0;
  controller.advance(1);
  // Until the host unmasks them, no LE event is sent.
  expect(sent).toEqual([]);
  expect([sync(), sync(0x56)]).toEqual([0x0b, 0x07]);
  expect([sampling(1, 1, 2), sampling(0, 3, 2), sampling(0, 1, 1), sampling(0, 1, 13), sampling(0, 2, 12)]).toEqual([
    0x42, 0x11, 0x11, 0x11, 0,
  ]);
});
