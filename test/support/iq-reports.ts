// IQ reports from the board's drawing and the specification's timing alone, so as to share no mistake with the simulator.

/** By antenna ID: millimetres to the right and up, seen from the patch side. */
export const PATCHES = {
  ...{ 2: [-75, 75], 0: [-25, 75], 5: [25, 75], 6: [75, 75] },
  ...{ 1: [-75, 25], 4: [75, 25], 12: [-75, -25], 9: [75, -25] },
  ...{ 14: [-75, -75], 13: [-25, -75], 8: [25, -75], 10: [75, -75] },
};
export const ROW_BY_ROW = [2, 0, 5, 6, 1, 4, 12, 9, 14, 13, 8, 10];
const ANTENNA_OF_SLOT = {
  spec: (p, k) => p[(k + 1) % p.length],
  'skip-reference': (p, k) => p[1 + (k % (p.length - 1))],
  'doubled-second': (p, k) => p[(k % p.length) + 1] ?? p[1],
};

/** How a direction on the carrier looks to the board: right, up and out, seen from the patch side. */
export const FACING = {
  /** Top edge north. */
  up: ([north, east, down]) => [east, north, -down],
  /** Top edge forward. */
  down: ([forward, right, down]) => [-right, forward, down],
  /** Upright. */
  forward: ([forward, right, down]) => [-right, -down, forward],
};

export const megahertzOf = (channel) => 2404 + 2 * channel + (channel > 10 ? 2 : 0);

let seed = 1;
export const reseed = () => void (seed = 1);
export const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
export const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

/** One line of a frame file, for a tag in this direction from the board. The nearer patch leads in phase. */
export function report([right, up, out], options = {}) {
  const { wrap = 'spec', cfoHz = 12e3, noise = 1.5, patches = PATCHES, ...given } = options;
  const fields = { time: 0, channel: Math.floor(37 * uniform()), rssi: -60, phy: '1M', slotUs: 1, ...given };
  const { channel, phy, slotUs, pattern = ROW_BY_ROW } = fields;
  const wavelengthMm = 299_792.458 / megahertzOf(channel);
  const start = uniform();
  const iq = Array.from({ length: slotUs === 1 ? 82 : 45 }, (_, n) => {
    const timeUs = n < 8 ? n : 8 + slotUs + 2 * slotUs * (n - 8);
    const [x, y, z = 0] = patches[n < 8 ? pattern[0] : ANTENNA_OF_SLOT[wrap](pattern, n - 8)];
    const lead = (x * right + y * up + z * out) / Math.hypot(right, up, out) / wavelengthMm;
    const phase = 2 * Math.PI * (start + lead + ((phy === '1M' ? 250e3 : 500e3) + cfoHz) * timeUs * 1e-6);
    return [Math.cos, Math.sin].map((wave) => Math.round(40 * wave(phase) + noise * normal()) + 0);
  });
  return { ...fields, pattern, iq };
}

export const series = (count, direction, options) =>
  Array.from({ length: count }, (_, n) => report(direction, { time: n / 10, ...options }));
export const jsonLines = (reports) => reports.map((each) => `${JSON.stringify(each)}\n`).join('');

/** As the library takes it. */
export const asFrame = ({ channel, slotUs, pattern, iq, ...rest }) => ({
  ...rest,
  channel,
  frequencyMhz: megahertzOf(channel),
  sampling: { slotUs, pattern },
  iq: iq.flat(),
});
