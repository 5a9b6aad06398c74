import { closingOf } from '../../src';
import { diagonal } from '../../src/core/geometry/matrix';
import { Basis, spotOf } from '../../src/fusion/dock/basis';
import { levelOf } from '../../src/fusion/dock/rivals';
import { Taught } from '../../src/fusion/dock/taught';
import { twistToward } from '../../src/simulation/control-law';
import { NAV2_DEFAULTS, shippedParameters } from '../../src/simulation/nav2-parameters';
import { Random } from '../../src/simulation/random';
import { DEG, near } from '../support/geometry';

const aside = (angleDeg) => [0, Math.sin(angleDeg * DEG), -Math.cos(angleDeg * DEG)];

test('a few states stand for the error over a sweep: 16° apart, it is correlated by 1/√e', () => {
  const sweep = Array.from({ length: 41 }, (_, n) => spotOf(aside(n), 4));
  const basis = new Basis(sweep, { share: 0.01, most: 20 });
  const [a, b] = [sweep[7], sweep[23]].map((spot) => basis.featuresAt(spot));
  expect(basis.size).toBeLessThan(10);
  expect(a.reduce((total, part, n) => total + part * b[n], 0)).toBeCloseTo(0.607, 1.7);
});

test('a taught error is recalled where it was seen, and not elsewhere', () => {
  const taught = new Taught([20, 30, 40].map((at) => ({ lineArray: aside(at), error: [0, at / 1000], count: 100 })));
  const [seen, unseen] = [25, -40].map((at) => taught.priorAt(aside(at)));
  expect([seen.meanArray[1], unseen.meanArray[1]]).toEqual(near([0.025, 0], 2.5));
  expect(seen.share).toBeLessThan(1);
  expect(unseen.share).toBeGreaterThan(1);
});

test.each([
  [1, 0, 0],
  [1, 1, 0],
  [1, 0.5, 0.5],
  [1, 1, 1],
])('with sigmas of %d, %d and %d, about one error in 2,000 is beyond the level', (...sigmas) => {
  const random = new Random(1);
  const levelM = levelOf(sigmas.map((sigma, n) => [0, 0, 0].with(n, sigma ** 2)));
  const errors = Array.from({ length: 100_000 }, () => Math.hypot(...sigmas.map((sigma) => random.normal(sigma))));
  const beyond = errors.filter((error) => error > levelM).length;
  expect(beyond).toBeGreaterThan(20);
  expect(beyond).toBeLessThan(75);
});

test('a boat 5 m off that goes 1 m/s north closes at 0.6 m/s', () => {
  const boat = { positionNed: [-3, 4, -1], covarianceNed: diagonal(0), velocityNed: [1, 0, 0], velocityVariance: 0.01 };
  expect(Object.values(closingOf(boat))).toEqual(near([5, 0.6, 0.1], 9));
});

// By hand from Nav2's smooth_control_law.cpp: phi = delta = −45°, so the curvature is (2·(π/4 + atan(3π/4)) + 1.0308)/√2.
test.each([false, true])("the model steers as Nav2's law does, backward: %s", (backward) => {
  const side = backward ? -1 : 1;
  const { speed, rate } = twistToward({ x: side, y: side, yaw: 0 }, backward, NAV2_DEFAULTS);
  expect([speed, rate]).toEqual(near([side * 0.1, 0.3493], 3));
});

test('the shipped time-out is no longer than the second that the node counts on', () => {
  expect([false, true].map((backsIn) => shippedParameters(backsIn).external_detection_timeout <= 1)).toEqual([
    true,
    true,
  ]);
});
