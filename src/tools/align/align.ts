import { UserError } from '../../core/errors';
import { degrees, radians, type Vec3 } from '../../core/geometry/vector';
import { median } from '../../core/statistics';
import { withBestClock } from './best-clock';
import { likelyOffsets } from './coarse';
import { fitAlignment, guessAlignment, type AlignmentFit, type Freedom, type Sides } from './fit';
import type { Timing } from './timing';

const SAMPLES = { trial: 150, final: 1500 };
/** A fit may leave this angle, or so many of the bearings' own sigmas; and no more than this share of their spread. */
const FITS = { angle: radians(8), sigmas: 1.6, spreadShare: 0.5 };
/** A bearing that moves less than this shows no clock. */
const LEAST_SPREAD = radians(4);
const MOST_SIGMA_S = 0.1;
/** Another offset fits as well if it leaves no more than this share more, on this share of as many bearings. */
const RIVAL = { error: 1.2, count: 0.7, apartS: 2 };
/** UTC is overruled by so many sigmas, and so many seconds. */
const OVERRULED = { sigmas: 3, seconds: 0.05 };

/** What the settings and the files say already. */
export interface Known {
  /** What to add to the log's times; and whether that is the user's word, or only that both have UTC. */
  readonly clock?: { readonly offsetS: number; readonly by: 'given' | 'utc' };
  readonly padNed?: Vec3;
  readonly hasMount: boolean;
}

export interface Aligned {
  readonly timing: Timing;
  readonly by: 'given' | 'utc' | 'motion';
  /** Of the offset, if the motion gave that. */
  readonly sigmaS?: number;
  /** With whatever is given held. Undefined if the motion does not show the pad, and `why` then says why. */
  readonly fit?: AlignmentFit;
  readonly why?: string;
}

const STILL = 'the tag hardly moves across the sky while the log has the vehicle over 3 m away';
const GIVE = 'give --clock-offset-s';

function flawOf(fit: AlignmentFit | undefined, { heard }: Sides): string | undefined {
  if (!fit || fit.spread < LEAST_SPREAD) return STILL;
  const most = Math.max(FITS.angle, FITS.sigmas * median(heard.map(({ sigma = 0 }) => sigma)));
  if (fit.medianError < Math.min(most, FITS.spreadShare * fit.spread)) return undefined;
  return `the bearings do not follow its track: the best fit leaves ${degrees(fit.medianError).toFixed(0)}°, so they may be of two different flights, or --array-on is wrong`;
}

/** The bearings have the last word on the mount while the clock is sought, since one that is given is often rough. */
function trial(sides: Sides, timing: Timing, { padNed }: Known, clock: boolean): AlignmentFit | undefined {
  const free = { clock, pad: padNed === undefined, mount: true };
  const guess = guessAlignment(sides, timing, padNed);
  const rough = guess && fitAlignment(sides, guess, free, SAMPLES.trial);
  return rough && fitAlignment(sides, rough, free, SAMPLES.trial);
}

function withGivenMount(sides: Sides, fit: AlignmentFit, free: Omit<Freedom, 'mount'>): AlignmentFit | undefined {
  const start = { ...fit, carrierFromArray: sides.mounted.carrierFromArray, mirrored: false };
  return fitAlignment(sides, start, { ...free, mount: false }, SAMPLES.final);
}

/** A circle shows the clock only if the array's heading is known. */
function refined(sides: Sides, rough: AlignmentFit, known: Known): AlignmentFit {
  const free = { clock: true, pad: known.padNed === undefined, mount: true };
  const fit = fitAlignment(sides, rough, free, SAMPLES.final) ?? rough;
  const held = fit.sigma.offsetS > MOST_SIGMA_S && known.hasMount ? withGivenMount(sides, fit, free) : undefined;
  return held && !flawOf(held, sides)
    ? withBestClock(sides, held, { ...free, mount: false })
    : withBestClock(sides, fit, free);
}

/** The fit at the one offset that explains the bearings, or why there is none. */
function search(sides: Sides, known: Known, middleS: number): AlignmentFit | string {
  const { heard, motion, installation } = sides;
  const tried = likelyOffsets(heard, motion, installation.arrayOn === 'vehicle').flatMap(
    (offsetS) => trial(sides, { offsetS, drift: 0, middleS }, known, true) ?? [],
  );
  const sound = tried.filter((fit) => !flawOf(fit, sides));
  if (sound.length === 0) return flawOf(tried.at(0), sides) ?? STILL;
  const most = Math.max(...sound.map(({ count }) => count));
  const [best, ...others] = sound
    .filter(({ count }) => count > RIVAL.count * most)
    .sort((a, b) => a.medianError - b.medianError);
  const rival = others.find(
    (fit) => fit.medianError < RIVAL.error * best.medianError && Math.abs(fit.offsetS - best.offsetS) > RIVAL.apartS,
  );
  if (rival)
    return `the flight repeats itself, so offsets of ${best.offsetS.toFixed(1)} s and ${rival.offsetS.toFixed(1)} s fit alike`;
  const fit = refined(sides, best, known);
  return fit.sigma.offsetS < MOST_SIGMA_S ? fit : `the motion gives it only to ±${fit.sigma.offsetS.toFixed(2)} s`;
}

/** Where both have UTC, a fit that is sure and says otherwise. A ground computer's clock is often seconds out. */
function overruling(sides: Sides, known: Known, utc: Timing): AlignmentFit | undefined {
  const near = trial(sides, utc, known, true);
  const found = near && !flawOf(near, sides) ? refined(sides, near, known) : search(sides, known, utc.middleS);
  if (typeof found === 'string' || found.sigma.offsetS > MOST_SIGMA_S) return undefined;
  const leastS = Math.max(OVERRULED.seconds, OVERRULED.sigmas * found.sigma.offsetS);
  return Math.abs(found.offsetS - utc.offsetS) > leastS ? found : undefined;
}

/** The pad, once the clock is settled. */
function withPad(sides: Sides, known: Known, timing: Timing, from?: AlignmentFit): Pick<Aligned, 'fit' | 'why'> {
  const start = from ?? trial(sides, timing, known, false);
  const why = flawOf(start, sides);
  if (!start || why) return { why };
  const free = { clock: false, pad: known.padNed === undefined };
  const fit = known.hasMount
    ? withGivenMount(sides, start, free)
    : fitAlignment(sides, start, { ...free, mount: true }, SAMPLES.final);
  return { fit: fit ?? start };
}

/** Puts a log on the radio's clock, and finds the pad. Refuses if nothing gives the offset between the clocks. */
export function align(sides: Sides, known: Known): Aligned {
  const { heard, motion } = sides;
  const middleS = heard.length > 0 ? median(heard.map(({ time }) => time)) : 0;
  const given = known.clock && { timing: { offsetS: known.clock.offsetS, drift: 0, middleS }, by: known.clock.by };
  const lack =
    (heard.length === 0 && 'the radio gives no bearings') || (motion.track.length < 2 && 'it has no positions');
  if (given && lack) return { ...given, why: lack };
  if (lack) throw new UserError(`it has no clock in common with the radio's log, and ${lack}; ${GIVE}`);

  const byMotion = (fit: AlignmentFit): Aligned => ({
    timing: fit,
    by: 'motion',
    sigmaS: fit.sigma.offsetS,
    ...withPad(sides, known, fit, fit),
  });
  if (given) {
    const other = given.by === 'utc' ? overruling(sides, known, given.timing) : undefined;
    return other ? byMotion(other) : { ...given, ...withPad(sides, known, given.timing) };
  }
  const found = search(sides, known, middleS);
  if (typeof found !== 'string') return byMotion(found);
  throw new UserError(
    `the offset between its clock and the radio's cannot be found: ${found}; if you know it, ${GIVE}`,
  );
}
