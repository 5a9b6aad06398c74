import { mean, sum } from '../../core/statistics';
import { decimated } from '../calibrate/samples';
import { fitAlignment, type AlignmentFit, type Freedom, type Sides } from './fit';
import { logTimeOf } from './timing';

const SAMPLES = { whole: 1500, part: 300 };
const PARTS = 6;
/** The autopilot's estimate must cover this share of what the fixes do. */
const LEAST_SHARE = 0.7;

/** The jackknife's sigma. It sees the slow errors of GNSS and of the array, which a fit's own takes for noise. */
function scatterS(sides: Sides, fit: AlignmentFit, free: Freedom): number {
  const all = decimated(sides.heard, SAMPLES.part);
  const offsets = Array.from({ length: PARTS }, (_, part) => {
    const heard = all.filter((_each, n) => Math.floor((PARTS * n) / all.length) !== part);
    return fitAlignment({ ...sides, heard }, fit, free, SAMPLES.part)?.offsetS ?? [];
  }).flat();
  const usual = mean(offsets);
  return offsets.length < 2 ? 0 : Math.sqrt((1 - 1 / offsets.length) * sum(offsets.map((each) => (each - usual) ** 2)));
}

/**
 * The same fit, with its clock as good as the log allows, and an honest sigma for that. The autopilot's own estimate has no
 * lag, and follows each turn by the IMU. So it shows the clock better than the fixes do, unless it has been reset.
 */
export function withBestClock(sides: Sides, fit: AlignmentFit, free: Freedom): AlignmentFit {
  const placeAt = sides.motion.estimateOn(sides.heard.map(({ time }) => logTimeOf(fit, time)));
  const [ownSides, ownFree] = [
    { ...sides, placeAt },
    { ...free, pad: true },
  ];
  const own = placeAt && fitAlignment(ownSides, fit, ownFree, SAMPLES.whole);
  const isBetter = own && own.count > LEAST_SHARE * fit.count && own.sigma.offsetS < fit.sigma.offsetS;
  const { offsetS, drift, sigma } = isBetter ? own : fit;
  const sigmaS = Math.max(sigma.offsetS, isBetter ? scatterS(ownSides, own, ownFree) : scatterS(sides, fit, free));
  return { ...fit, offsetS, drift, sigma: { ...fit.sigma, offsetS: sigmaS } };
}
