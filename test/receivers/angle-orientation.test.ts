// A receiver is fixed to an upright stand in each of eight ways. The moves must find settings that put it right.
import { OrientationFinder } from '../../src/tools/check/orientation';
import { Random } from '../../src/simulation/random';
import { readText, uudf } from '../support/anchors';
import { DEG } from '../support/geometry';

/** From right and up on the stand, seen from behind, to the receiver's own. */
const TOP_EDGES = {
  up: ([right, up]) => [right, up],
  right: ([right, up]) => [-up, right],
  down: ([right, up]) => [-right, -up],
  left: ([right, up]) => [up, -right],
};

describe.each(Object.keys(TOP_EDGES))('with its top edge %s', (edge) => {
  test.each([1, -1])('and a handedness of %i', async (hand) => {
    const random = new Random(3);
    let ms = 0;
    const held = (place, noiseDeg) =>
      Array.from({ length: 100 }, () => {
        const [first, second] = TOP_EDGES[edge](place).map((part) => Math.asin(part / Math.hypot(...place, 2)) / DEG);
        return uudf(hand * first + random.normal(noiseDeg), second + random.normal(noiseDeg), (ms += 50));
      }).join('');

    const finder = new OrientationFinder();
    const { inputs } = await readText(held([0, 0], 8) + held([1.5, 0], 8) + held([0, 1.5], 8));
    for (const { time, losArray } of inputs) finder.see(time, losArray);
    const { mirrored, twistDeg } = finder.result;

    const { rows } = await readText(held([1, 0.5], 0), { mirrored, twist_deg: twistDeg, ublox_angle: 'direct' });
    const [north, east, down] = rows.at(-1).losNed;
    expect([east / north, -down / north]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.25, 1)]);
  });
});
