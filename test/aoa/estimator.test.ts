import { from } from 'rxjs';
import { beamform, removeCfo, resolveWrap, screenFrames } from '../../src';
import { SimulatedRadio } from '../../src/simulation/radio';
import { DEFAULT_PATTERN } from '../../src/core/array/antenna-array';
import { angleCovariance } from '../../src/core/geometry/frames';
import {
  againstBound,
  multipathShape,
  nearReflection,
  reflectionError,
  touchdown,
  weakSignal,
} from '../support/simulated-accuracy';
import { bearingsOf, collect } from '../support/product';
import { FACING, PATCHES, ROW_BY_ROW, asFrame, normal, report, series, uniform } from '../support/board';
import { degreesBetween, minus, rms, towards } from '../support/geometry';
import { kept } from '../support/process';
import { nonEmpty } from '../support/nonempty';

/** Face up with its top edge north, the array frame is NED. */
const bearingOf = (line, options) => bearingsOf([asFrame(line)], options)[0];
const statuses = (lines, options) => bearingsOf(lines.map(asFrame), options).map(({ status }) => status);
const anywhere = () => towards(360 * uniform(), 30 + 60 * uniform());

describe('on reports built from the drawing of the board', () => {
  const forms = ['1M', '2M'].flatMap((phy) =>
    [1, 2].flatMap((slotUs) => ['spec', 'skip-reference', 'doubled-second'].map((wrap) => ({ phy, slotUs, wrap }))),
  );

  test.each(forms)('finds direction and CFO: $phy, $slotUs µs slots, $wrap', (form) => {
    for (let n = 0; n < 30; n++) {
      const [los, cfoHz] = [anywhere(), 300e3 * (uniform() - 0.5)];
      const bearing = bearingOf(report(FACING.up(los), { ...form, cfoHz }), { wrap: form.wrap });
      expect(bearing.status).toBe('ok');
      expect(degreesBetween(bearing.losArray, los)).toBeLessThan(0.8);
      expect(Math.abs(bearing.cfoHz - cfoHz)).toBeLessThan(150);
    }
  });

  test.each([1, 2])('never passes over the true CFO lobe, wherever it falls on the grid: %d µs slots', (slotUs) => {
    const [los, wrap] = [towards(70, 50), 'skip-reference'];
    for (let cfoHz = -150e3; cfoHz <= 150e3; cfoHz += 700)
      expect(bearingOf(report(FACING.up(los), { slotUs, wrap, cfoHz }), { wrap }).cfoHz).toBeCloseTo(cfoHz, -3);
  });

  test.each(forms)('finds the wrap rule, and gives nothing wrong meanwhile: $phy, $slotUs µs slots, $wrap', (form) => {
    const [los, rules] = [towards(70, 50), []];
    const frames = from(series(20, FACING.up(los), form).map(asFrame));
    const bearings = collect(
      frames.pipe(screenFrames(), resolveWrap({ onRule: (rule) => rules.push(rule) }), removeCfo(), beamform()),
    );
    expect(rules).toEqual([form.wrap]);
    expect(kept(bearings).length).toBeGreaterThan(14);
    for (const { losArray } of nonEmpty(kept(bearings))) expect(degreesBetween(losArray, los)).toBeLessThan(0.8);
  });

  test("uses each channel's own wavelength", () => {
    // At 60° from boresight, taking the middle of the band for either end would cost 1.4°.
    for (const channel of [0, 36]) {
      const { losArray } = bearingOf(report(FACING.up(towards(0, 30)), { channel, noise: 0 }));
      expect(degreesBetween(losArray, towards(0, 30))).toBeLessThan(0.15);
    }
  });

  test("the paper's method agrees on a strong signal", () => {
    const { losArray, cfoHz } = bearingOf(report(FACING.up(towards(-120, 55)), { cfoHz: 5e3 }), { method: 'paper' });
    expect(degreesBetween(losArray, towards(-120, 55))).toBeLessThan(1);
    expect(cfoHz).toBeCloseTo(5e3, -3);
  });

  test.each([
    ['a circle of 8', (n) => [60 * Math.cos((n * Math.PI) / 4), 60 * Math.sin((n * Math.PI) / 4), 0], 8],
    ['a 4 by 4 grid', (n) => [37.5 * (n % 4), 37.5 * (n >> 2), 0], 16],
    ['a pyramid', (n) => (n === 4 ? [0, 0, 30] : [50 * (n & 1) - 25, 25 * (n & 2) - 25, 0]), 5],
  ])('works with any geometry: %s', (_, place, length) => {
    const pattern = Array.from({ length }, (__, n) => n);
    const patches = pattern.map(place);
    const array = new Map(patches.map(([right, up, out], id) => [id, [up / 1000, right / 1000, -out / 1000]]));
    const los = towards(200, 50);
    const { losArray } = bearingOf(report(FACING.up(los), { patches, pattern }), { array });
    expect(degreesBetween(losArray, los)).toBeLessThan(1.5);
  });

  test('a prediction, right or wrong, never changes the answer', () => {
    const frames = Array.from({ length: 100 }, () => asFrame(report(FACING.up(anywhere()), { noise: 20 })));
    const [plain, misled] = [bearingsOf(frames), bearingsOf(frames, { predict: anywhere })];
    expect(misled.map(({ status }) => status)).toEqual(plain.map(({ status }) => status));
    for (const [n, { losArray }] of nonEmpty(kept(plain).entries()))
      expect(degreesBetween(losArray, kept(misled)[n].losArray)).toBeLessThan(0.01);
  });

  test('the stated sigma matches the error, and grows toward the plane of the array', () => {
    const sigmas = [90, 60, 25].map((elevationDeg) => {
      const los = towards(30, elevationDeg);
      const bearings = kept(bearingsOf(series(400, FACING.up(los), { noise: 8 }).map(asFrame)));
      const sigma = rms(bearings.map(({ covarianceArray: c }) => Math.sqrt(c[0][0] + c[1][1] + c[2][2])));
      const ratio = rms(bearings.map(({ losArray }) => Math.hypot(...minus(losArray, los)))) / sigma;
      expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
      for (const { losArray, covarianceArray } of nonEmpty(bearings))
        expect(nonEmpty(angleCovariance(losArray, covarianceArray)).every(Number.isFinite)).toBe(true);
      return sigma;
    });
    expect(sigmas[2]).toBeGreaterThan(1.5 * sigmas[0]);
  });
});

describe('rejections', () => {
  const good = () => report([0.3, 0.2, 1]);
  const withIq = (change) => {
    const line = good();
    return { ...line, iq: change(line.iq) };
  };

  test.each([
    ['short', () => withIq((iq) => iq.slice(0, 4))],
    ['short', () => withIq((iq) => iq.slice(0, 12))],
    ['saturated', () => withIq((iq) => iq.map((pair, n) => (n % 2 ? [-128, pair[1]] : pair)))],
    ['bad-crc', () => ({ ...good(), fault: 'bad-crc' })],
    ['angle-of-departure', () => ({ ...good(), fault: 'angle-of-departure' })],
    ['malformed', () => withIq((iq) => [[NaN, 0], ...iq.slice(1)])],
    ['unknown-antenna', () => ({ ...good(), pattern: [3, ...ROW_BY_ROW.slice(1)] })],
    ['no-aperture', () => report([0.3, 0.2, 1], { pattern: [2, 2] })],
    ['ambiguous', () => report([0.3, 0.2, 1], { pattern: [2, 6, 10, 14] })],
    ['wrong-tone', () => withIq((iq) => iq.map(([i, q]) => [q, i]))],
    ['outside-field-of-view', () => report([1, 0, 0.05])],
  ])('%s, and the stream goes on', (reason, make) => {
    expect(statuses([make(), good()])).toEqual([reason, 'ok']);
  });

  test('a few saturated samples are left out, and do no harm', () => {
    const { losArray } = bearingOf(withIq((iq) => iq.map((pair, n) => (n % 20 === 10 ? [-128, -128] : pair))));
    expect(degreesBetween(losArray, [0.2, 0.3, -1])).toBeLessThan(0.5);
  });

  test('the field of view can be narrowed', () => {
    const lines = [40, 50].map((elevationDeg) => report(FACING.up(towards(0, elevationDeg))));
    expect(statuses(lines, { fieldOfViewDeg: 45 })).toEqual(['outside-field-of-view', 'ok']);
  });

  test('antennas that agree on no wave give no bearing', () => {
    const scattered = () => Object.fromEntries(Object.keys(PATCHES).map((id) => [id, [999 * uniform(), 0]]));
    const lines = Array.from({ length: 200 }, () => report([1, 0, 1], { patches: scattered() }));
    expect(statuses(lines).filter((status) => status !== 'ok').length).toBeGreaterThanOrEqual(198);
  });

  test('noise, silence and a constant give no bearing', () => {
    const makers = [() => Math.round(20 * normal()), () => 0, () => 17];
    const lines = makers.flatMap((make) =>
      Array.from({ length: 1000 }, () => withIq((iq) => iq.map(() => [make(), make()]))),
    );
    expect(statuses(lines).filter((status) => status !== 'ok')).toHaveLength(3000);
  });
});

describe('in simulation', () => {
  test("at 0 dB with Nordic's pattern, 90% are kept and at most 0.5% of them are wrong", () => {
    const ours = weakSignal(2000, ROW_BY_ROW);
    expect(ours.kept).toBeGreaterThanOrEqual(0.9);
    expect(ours.wrong).toBeLessThanOrEqual(0.005);
    expect(weakSignal(50, ROW_BY_ROW, 'paper').wrong).toBeGreaterThan(0.05);
  });

  test('at 0 dB with our pattern, at most 0.1% are wrong', () => {
    expect(DEFAULT_PATTERN.toSorted()).toEqual(ROW_BY_ROW.toSorted());
    const ours = weakSignal(2000, DEFAULT_PATTERN);
    expect(ours.kept).toBeGreaterThanOrEqual(0.9);
    expect(ours.wrong).toBeLessThanOrEqual(0.001);
  });

  test.each([0, 10, 20])('at %d dB the error is within 10% of the Cramér-Rao bound, and as stated', (snrDb) => {
    const { errorDeg, boundDeg, errorOverSigma } = againstBound(1000, snrDb);
    expect(Math.abs(errorDeg / boundDeg - 1)).toBeLessThan(0.1);
    expect(Math.abs(errorOverSigma - 1)).toBeLessThan(0.2);
  });

  test('the two-ray fit brings an elevation error of 2° under 0.5°, and keeps it there with no reflection', () => {
    expect(reflectionError({ reflection: 0.25, stepDeg: 0.1 }).errorDeg).toBeCloseTo(2.05, 0);
    for (const reflection of [0.25, 0]) {
      const twoRay = reflectionError({ reflection, stepDeg: 0.1, method: 'two-ray' });
      expect(twoRay.errorDeg).toBeLessThanOrEqual(0.5);
      expect(twoRay.kept).toBeGreaterThan(0.95);
    }
  });

  test.each([1.5, 3, 10])(
    "at %d m the ground's image helps with a height and a range, and does no harm without",
    (rangeM) => {
      const [reflecting, absorbing] = [nearReflection(rangeM, 0.25, 0), nearReflection(rangeM, 0, 3)];
      expect(reflecting.placed).toBeLessThan(0.7 * reflecting.plain);
      for (const { plain, placed, unplaced } of [reflecting, absorbing])
        expect(Math.max(placed, unplaced)).toBeLessThan(plain + 0.15);
    },
  );

  test.each([0.1, 0.15, 0.2, 0.3, 0.45])('a tag %d m up keeps 95% of reports, within 2 cm', (heightM) => {
    const { kept: share, missM } = touchdown(heightM);
    expect(share).toBeGreaterThanOrEqual(0.95);
    expect(missM).toBeLessThanOrEqual(0.02);
  });

  test('a tag 4 cm up is said to be too near', () => expect(touchdown(0.04).tooNear).toBeGreaterThan(0.8));

  test("multipath behaves as in the paper's section V-C", () => {
    const usual = multipathShape({});
    expect(usual.errorDeg).toBeGreaterThan(2 * multipathShape({ reflection: 0.1 }).errorDeg);
    expect(usual.signChanges).toBeGreaterThan(3 * multipathShape({ heightM: 0.5 }).signChanges);
    expect(Math.abs(usual.quietDeg - 25)).toBeLessThan(2);
    expect(multipathShape({ pitchDeg: 30 }).quietDeg).toBeGreaterThan(usual.quietDeg + 2);
  });

  test('the link budget ends at −93 dBm', () => {
    // Free space at 2440 MHz loses 40.2 dB in the first metre, so 4 dBm lasts for 690 m.
    const heard = (rangeM) => new SimulatedRadio().receive({ time: 0, tagNed: [0, 0, -rangeM], channel: 17 });
    expect([heard(10).rssiDbm, heard(680).rssiDbm, heard(700)]).toEqual([-56, -93, undefined]);
  });
});
