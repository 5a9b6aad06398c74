import { angleFlight, circuit } from '../support/angle-landings';
import { mean } from '../support/geometry';
import { nonEmpty } from '../support/nonempty';

test.each(['ublox', 'ublox-smoothed', 'silabs', 'angles'])('%s guides a descent', async (receiver) => {
  const { sent, acrossM, namedAt, chiSquared } = await angleFlight(2, receiver);
  expect(sent).toBeGreaterThan(0.9);
  // From a middling height of 5 m, 6° of bias along each axis is 0.7 m.
  expect(acrossM).toBeLessThan(0.7);
  expect(chiSquared).toBeLessThan(6);
  expect(namedAt).toBeUndefined();
});

test('a smoothed bearing is used at the time at which it was true', async () => {
  const path = () => (time) => ({ position: [3 * Math.sin(time), 1, -5], angles: [0, 0, 70] });
  // A target that is late by a time is out by that time's motion. Three whole swings leave the anchor's bias out.
  const lateS = async (settings) => {
    const { targets } = await angleFlight(1, 'ublox-smoothed', { path, ...settings });
    const swings = targets.filter(({ time }) => time > 27 - 6 * Math.PI);
    return mean(swings.map(({ time, error }) => error[0] * Math.cos(time))) / 1.5;
  };
  expect(Math.abs(await lateS({}))).toBeLessThan(0.03);
  expect(await lateS({ angle_lag_s: 0 })).toBeGreaterThan(0.03);
});

describe.each([1, 2])('round the pad, with seed %i', (seed) => {
  const flown = (settings) => angleFlight(seed, 'ublox', { path: circuit, anyTurn: seed === 2, ...settings });

  test('a mirrored array is named, and is corrected', async () => {
    const { namedAt, acrossM } = await flown({ sim_mirrored: true });
    expect(namedAt).toBeLessThan(12);
    expect(acrossM).toBeLessThan(1.5 * (await flown({})).acrossM);
  });

  test('with the setting, it is as good as any', async () => {
    const { namedAt, placed, acrossM } = await flown({ sim_mirrored: true, mirrored: true });
    expect(namedAt).toBeUndefined();
    expect(placed).toBeGreaterThan(0.9);
    expect(acrossM).toBeLessThan(0.9);
  });
});

test("Channel Sounding's offset is learnt", async () => {
  const flights = [];
  for (const seed of [1, 2, 3]) flights.push(await angleFlight(seed, 'iq,channel-sounding'));
  // The simulated ranger reads 0.6 m long.
  expect(mean(flights.map(({ estimate }) => estimate.rangeOffsetsM.array))).toBeCloseTo(0.6, 0);
  for (const { acrossM } of nonEmpty(flights)) expect(acrossM).toBeLessThan(0.2);
});
