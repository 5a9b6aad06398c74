import { degreesBetween, inNed, parts } from '../support/geometry';
import { RosPeer, stampAt, startNode } from '../support/ros';

const BEARING = 'bluebearing/msg/Bearing';

test("another sensor's Bearing, in the array frame, is rotated by a tilted, yawed attitude", async () => {
  const angles = [12, -8, 130];
  const peer = await RosPeer.start({ '/bearing': BEARING });
  peer.streamImu('/attitude', () => angles);
  // An upright array's x is up, its y is left, and its z is back.
  peer.stream('/bearing_in', BEARING, () => ({
    header: { stamp: stampAt(), frame_id: 'array' },
    tag: 'pad',
    direction: { x: 0.36, y: -0.48, z: -0.8 },
  }));
  startNode('--source', 'ros', '--array-on', 'vehicle', '--boresight', '0,0');
  const bearing = (await peer.some('/bearing', 10)).at(-1);
  expect(degreesBetween(parts(bearing.direction), inNed(angles, [0.8, 0.48, -0.36]))).toBeLessThan(0.01);
  expect(bearing.tag).toBe('pad');
});
