import { from } from 'rxjs';
import { AttitudeHistory, mount, rotateToNed } from '../../src';
import { pipelineOf } from '../../src/app/plan/geometry';
import { resolveSettings } from '../../src/app/config/layers';
import { mountAngles, swapConvention } from '../../src/core/geometry/frames';
import { nedOffset } from '../../src/core/geometry/geodetic';
import { across, scaleMatrix } from '../../src/core/geometry/matrix';
import { compose, fromEuler, inverse, rotate } from '../../src/core/geometry/rotation';
import { Tracker } from '../../src/aoa/tracking/tracker';
import { navigate } from '../../src/app/chain/navigate';
import { bearingsOf, collect } from '../support/product';
import { FACING, asFrame, normal, report } from '../support/board';
import * as geometry from '../support/geometry';
import { greatest, nonEmpty } from '../support/nonempty';

const { DEG, degreesBetween, distance, inBody, inNed, minus, near, normalise, plus, rms, times, towards } = geometry;
const attitudeOf = (angles) => fromEuler(...times(angles, DEG));

describe('frames', () => {
  // The array's axes are x to the top edge, y to the right seen from the patch side, and z into the board.
  test.each([
    ['face up, top edge north', [180, 90], [1, 0, 0], [0, 1, 0]],
    ['upright, facing north', [0, 0], [0, 0, -1], [0, -1, 0]],
    ['upright, facing east', [90, 0], [0, 0, -1], [1, 0, 0]],
    ['face down, top edge forward', [0, -90], [1, 0, 0], [0, -1, 0]],
    ['facing north, leaning back 30°', [0, 30], [-0.5, 0, -Math.sqrt(0.75)], [0, -1, 0]],
    ['facing north, twisted a quarter turn clockwise from behind', [0, 0, 90], [0, 1, 0], [0, 0, -1]],
  ])('a mount %s', (_, angles, x, y) => {
    expect(rotate(mount(...angles), [1, 0, 0])).toEqual(near(x));
    expect(rotate(mount(...angles), [0, 1, 0])).toEqual(near(y));
  });

  test.each([
    [
      [180, 90, 30],
      [150, 90, 0],
    ],
    [
      [20, -90, 30],
      [50, -90, 0],
    ],
  ])('a mount that is plumb, %j, is given back with no twist', (given, plain) => {
    expect(mountAngles(mount(...given))).toEqual(near(plain, 6));
    expect(Math.abs(compose(inverse(mount(...given)), mount(...plain)).w)).toBeCloseTo(1, 9);
  });

  test('a mount gives its angles back', () => expect(mountAngles(mount(-140, 25, 7))).toEqual(near([-140, 25, 7])));

  test("Euler angles and ROS's quaternion both give the textbook's rotation", () => {
    const [angles, body] = [
      [20, -35, 130],
      [1, 2, 3],
    ];
    expect(rotate(attitudeOf(angles), body)).toEqual(near(inNed(angles, body)));
    expect(rotate(swapConvention(geometry.rosOrientation(angles)), body)).toEqual(near(inNed(angles, body)));
  });

  test('a thousandth of a degree at 60° north is 111.41 m north and 55.80 m east', () => {
    expect(nedOffset([60, 10, 100], [60.001, 10.001, 105])).toEqual(near([111.41, 55.8, -5], 2));
  });
});

describe('attitude', () => {
  const turning = () => {
    const history = new AttitudeHistory();
    for (let n = 0; n <= 10; n++) history.add({ time: n / 10, nedFromBody: attitudeOf([0, 0, 160 + 3 * n]) });
    return history;
  };
  const headingAt = (time) => {
    const [north, east] = rotate(turning().at(time).nedFromBody, [1, 0, 0]);
    return Math.atan2(east, north) / DEG;
  };

  test('is interpolated to the time of the frame, through 180°', () => {
    expect([0.25, 0.65, 0.68].map(headingAt)).toEqual(near([167.5, 179.5, -179.6]));
  });

  test('is carried a little past the newest sample, and is then stale', () => {
    expect(headingAt(1.1)).toBeCloseTo(-167);
    expect([turning().at(1.3), turning().at(-1)]).toEqual(['stale-attitude', 'stale-attitude']);
  });

  test('is not interpolated across a gap or a jump', () => {
    const [gap, jump] = [turning(), turning()];
    gap.add({ time: 3, nedFromBody: attitudeOf([0, 0, 190]) });
    jump.add({ time: 1.02, nedFromBody: attitudeOf([0, 0, 100]) });
    expect([gap.at(2), jump.at(1.01), jump.at(1.05)]).toEqual(Array(3).fill('stale-attitude'));
  });

  test('with none there is no NED bearing, and the reason is given', () => {
    const bearings = from(bearingsOf([asFrame(report([0, 0, 1]))]));
    const [outcome] = collect(bearings.pipe(rotateToNed({ attitude: new AttitudeHistory() })));
    expect(outcome.status).toBe('no-attitude');
    expect(outcome).not.toHaveProperty('losNed');
  });
});

describe('the tracker', () => {
  /** Each update's error in degrees; undefined for an outlier. */
  function follow(count, truthAt, measuredAt = truthAt) {
    const tracker = new Tracker();
    return Array.from({ length: count }, (_, n) => {
      const measured = normalise(measuredAt(n).map((part) => part + DEG * normal()));
      const track = tracker.update(n / 10, measured, scaleMatrix(across(measured), DEG ** 2));
      return track && degreesBetween(track.losNed, truthAt(n));
    });
  }
  const found = (errors) => errors.filter((error) => error !== undefined);

  test('more than halves the error of a still tag', () => {
    expect(rms(found(follow(300, () => towards(179, 40))))).toBeLessThan(Math.SQRT2 / 2);
  });

  test('follows a tag straight overhead at 20° a second with less error than the raw bearings', () => {
    const errors = follow(60, (n) => towards(30, 30 + 2 * n));
    expect(found(errors).length).toBeGreaterThan(57);
    expect(rms(found(errors.slice(10)))).toBeLessThan(Math.SQRT2);
  });

  test('gates outliers', () => {
    const still = () => towards(10, 40);
    const errors = follow(100, still, (n) => (n % 10 === 9 ? towards(60, 20) : still()));
    expect(errors.filter((_, n) => n % 10 === 9)).toEqual(Array(10).fill(undefined));
    expect(greatest(found(errors.slice(5)))).toBeLessThan(2);
  });

  test.each([
    ['a wrong first lock', 1],
    ['a jump', 50],
  ])('recovers from %s in three reports', (_, at) => {
    const errors = follow(at + 20, (n) => (n < at ? towards(-90, 20) : towards(10, 40)));
    expect(errors[at]).toBeUndefined();
    expect(errors.slice(at + 2)).not.toContain(undefined);
    expect(greatest(found(errors.slice(at)))).toBeLessThan(3);
  });
});

describe('position', () => {
  const VEHICLE = [3, -2, -10];
  const TILT = [12, -8, 130];
  const heard = (direction, fields) => ({
    kind: 'frame',
    frame: asFrame(report(direction, { noise: 0.3, ...fields })),
  });
  const attitude = (angles, time = 0, kind = 'attitude') => ({ kind, time, nedFromBody: attitudeOf(angles) });
  const height = (heightM, time = 0) => ({ kind: 'height', time, heightM });

  async function steps(values, ...inputs) {
    const settings = await resolveSettings([{ values: { wrap: 'spec', ...values } }]);
    return collect(from(inputs).pipe(navigate(pipelineOf(settings)))).flatMap(({ step }) => step ?? []);
  }
  const fixFrom = async (...given) => (await steps(...given)).at(-1).fix;
  const expectAt = (fix, place, withinM = 0.05) => expect(distance(fix.positionNed, place)).toBeLessThan(withinM);

  test('from a ground array that is not at the pad, and a tag on a lever arm', async () => {
    const [arrayAt, arm] = [
      [2, 1, -0.5],
      [0.4, -0.2, 0.3],
    ];
    // The pad faces east, so 2 m forward and 1 m right of it is 1 m south and 2 m east.
    const line = minus(plus(VEHICLE, inNed(TILT, arm)), [-1, 2, -0.5]);
    const values = { array_position_m: arrayAt, tag_position_m: arm, pad_heading_deg: 90 };
    expectAt(await fixFrom(values, attitude(TILT), height(10), heard(FACING.up(line))), VEHICLE);
    expect(await fixFrom(values, height(10), heard(FACING.up(line)))).toBe('no-vehicle-attitude');
  });

  test('from an array on the vehicle, and a tag beside the pad', async () => {
    const [arm, tagAt] = [
      [0.3, 0.1, 0.2],
      [1, 1, 0],
    ];
    const line = minus(inBody(TILT, minus(tagAt, VEHICLE)), arm);
    const values = { array_on: 'vehicle', boresight: [0, -90], array_position_m: arm, tag_position_m: tagAt };
    expectAt(await fixFrom(values, attitude(TILT), height(10), heard(FACING.down(line))), VEHICLE);
  });

  test('from an array on a deck, with its own attitude', async () => {
    const [deck, arrayAt] = [
      [-9, 5, 250],
      [2, 0, 0],
    ];
    const values = { deck: 'ros', array_position_m: arrayAt };
    const frame = heard(FACING.up(minus(inBody(deck, VEHICLE), arrayAt)));
    expectAt(await fixFrom(values, attitude(TILT), attitude(deck, 0, 'deck-attitude'), height(10), frame), VEHICLE);
    expect((await steps(values, attitude(TILT), height(10), frame))[0].status).toBe('no-attitude');
  });

  test('from two arrays, with no height', async () => {
    const arrays = [
      { name: 'west', position_m: [0, -4, 0] },
      { name: 'east', position_m: [0, 4, 0] },
    ];
    const frames = arrays.map(({ name, position_m }) => heard(FACING.up(minus(VEHICLE, position_m)), { array: name }));
    const [first, second, third] = await steps({ arrays }, ...frames, heard([0, 0, 1], { array: 'other' }));
    expect([first.fix, third.status]).toEqual(['no-height', 'unknown-array']);
    expectAt(second.fix, VEHICLE);
  });

  test('from two tags level with the array; from one, there is no range to give', async () => {
    const [robot, heading] = [
      [-2.6, -1.5, 0],
      [0, 0, 20],
    ];
    const tags = { left: [0, -0.4, 0], right: [0, 0.4, 0] };
    const frames = Object.entries(tags).map(([tag, at]) =>
      heard(FACING.forward(inBody(heading, minus(at, robot))), { tag }),
    );
    const values = { array_on: 'vehicle', boresight: [0, 0], tags, height_m: 0 };
    const [first, second] = await steps(values, attitude(heading), ...frames);
    expect(first.fix).toBe('missing-tag');
    expectAt(second.fix, robot);
  });

  test.each([
    ['no-height', []],
    ['no-height', [height(10, -2)]],
    ['no-height', [height(NaN)]],
    ['negative-height', [height(-3)]],
    ['several-tags', [height(10), heard([0, 0, 1], { tag: 'a stranger' })]],
  ])('none with %s', async (reason, inputs) => {
    expect(await fixFrom({}, ...inputs, heard(FACING.up(VEHICLE), { tag: 'ours' }))).toBe(reason);
  });

  test.each([1, -10])('none from a height and a bearing at %d° of elevation', async (elevationDeg) => {
    const frame = heard(FACING.forward(towards(0, elevationDeg)));
    expect(await fixFrom({ boresight: [0, 0] }, height(10), frame)).toBe('weak-geometry');
  });

  test('none from bearings that do not meet', async () => {
    const arrays = [
      { name: 'a', position_m: [0, -4, 0] },
      { name: 'b', position_m: [0, 4, 0] },
    ];
    const frames = [heard(FACING.up([3, 4, -10]), { array: 'a' }), heard(FACING.up([-3, -4, -10]), { array: 'b' })];
    expect(await fixFrom({ arrays }, ...frames)).toBe('inconsistent');
  });

  test('none from a report that is old, or stamped in the future', async () => {
    const chain = navigate(pipelineOf(await resolveSettings([])), () => 100);
    const frames = [99.4, 99.9, 101].map((time) => heard([1, 0, 1], { time }));
    expect(collect(from(frames).pipe(chain)).map(({ step }) => step.status)).toEqual([
      'stale-frame',
      'ok',
      'stale-frame',
    ]);
  });

  test('10 m straight up, the error floor of 2° is 35 cm sideways', async () => {
    const { covarianceNed } = await fixFrom({}, height(10), heard([0, 0, 1]));
    expect(covarianceNed.map((row, n) => Math.sqrt(row[n]))).toEqual(near([0.349, 0.349, 0.2], 2));
  });

  test('a carrier that spins at 90° a second adds no lag to the track', async () => {
    const inputs = Array.from({ length: 40 }, (_, n) => {
      const [time, angles] = [n / 10, [10, 5, 9 * n]];
      return [attitude(angles, time), heard(FACING.down(inBody(angles, times(VEHICLE, -1))), { time })];
    });
    for (const { track } of nonEmpty(await steps({ array_on: 'vehicle', boresight: [0, -90] }, ...inputs.flat())))
      expect(degreesBetween(track.losNed, times(VEHICLE, -1))).toBeLessThan(0.2);
  });
});
