import { TONE_HZ } from '../../core/array/channels';
import { MAX_SAMPLES, MAX_SPAN_US, type ExplicitSampling, type IqFrame } from '../../core/array/frame';
import { median } from '../../core/statistics';
import { phasor, setPhasor } from './phasor';
import { hasPhase, saturationMarker } from './screen';
import { Timing } from './timing';

/** One candidate for the CFO, with the samples corrected by it (paper, 22) and summed by element (15). */
export interface Lobe {
  readonly cfoHz: number;
  /** The energy that a steady tone on each element explains: (21), each element divided by its sample count. */
  readonly energy: number;
  /** Re, Im, Re, Im, ... in the order of the tone's `ids`. */
  readonly sums: readonly number[];
  /** The energy of the reference samples that is at this frequency, less the most that is far from it. */
  readonly referenceMargin: number;
  /** The variance of the reference samples alone, which no error in the schedule can raise. */
  readonly referenceNoise: number;
  /** How many independent errors that rests on. */
  readonly referenceFreedom: number;
  /** The phase by which later visits to the reference antenna lead the reference samples, and the energy in that. */
  readonly gapPhase: number;
  readonly gapEnergy: number;
}

/**
 * A report with its CFO removed. An element is revisited every 20 to 50 µs, so the periodogram has lobes almost as
 * high as the true one; all that could be right are kept, best first, for the beamformer to choose among.
 */
export interface Tone {
  readonly ids: readonly number[];
  readonly counts: readonly number[];
  /** Each element's mean sample time, and the sum of squared distances of samples from theirs. */
  readonly meanTimesUs: readonly number[];
  readonly timeSpreadUs2: number;
  readonly sampleCount: number;
  readonly totalEnergy: number;
  readonly lobes: readonly Lobe[];
  /** The reference samples are out of step with the slots, and are left out of all the above. */
  readonly referenceApart?: true;
}

/** A lobe this many noise variances below the best is not the true one. */
const LOBE_REACH = 20;
/** How wrong a lobe's height, read from the grid, can be. */
const GRID_SLACK = 0.05;
/** No lobe whose nearest grid point is this far below the highest can be the true one. */
const MIN_LOBE_SHARE = 0.35;
/** Radians at the last sample. The series then errs by less than a millionth in energy. */
const MAX_TAYLOR_PHASE = 0.05;
/** A gap must show this many radians, and this many noise variances, in one report. */
const GAP = { phase: 0.3, evidence: 8 };
const HZ = 1e6 / (2 * Math.PI);

// Working space, shared by all calls so that the loops allocate nothing.
const re = new Float64Array(MAX_SAMPLES);
const im = new Float64Array(MAX_SAMPLES);
const derotatedRe = new Float64Array(MAX_SAMPLES);
const derotatedIm = new Float64Array(MAX_SAMPLES);
const shares = new Float64Array(MAX_SAMPLES);
const moments = new Float64Array(6 * MAX_SAMPLES);
const byQuarter = new Float64Array(8);
/** The longest transform is for lags in quarters of a microsecond. */
const correlation = new Float64Array(32 * MAX_SPAN_US);
const spectrum = new Float64Array(2 * correlation.length);
const periodogram = new Float64Array(6 * MAX_SPAN_US);

/** Sets `derotatedRe` and `derotatedIm` to the samples times exp(−j·omega·t). Runs of equal time steps share one sine and cosine. */
function derotate(timesUs: Float64Array, omega: number): void {
  let cos = 1,
    sin = 0,
    stepCos = 1,
    stepSin = 0,
    lastStepUs = 0;
  for (let n = 0; n < timesUs.length; n++) {
    const stepUs = n > 0 ? timesUs[n] - timesUs[n - 1] : 0;
    if (stepUs !== lastStepUs) {
      setPhasor(omega * stepUs);
      stepCos = phasor[0];
      stepSin = phasor[1];
      lastStepUs = stepUs;
    }
    const nextCos = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = nextCos;
    derotatedRe[n] = re[n] * cos + im[n] * sin;
    derotatedIm[n] = im[n] * cos - re[n] * sin;
  }
}

/** Fills `re` and `im` with the samples less the nominal tone, zero where unusable. */
function load(frame: IqFrame, { ids, elementOf, timesUs }: Timing): Omit<Tone, 'lobes'> {
  const { iq, sampling } = frame;
  const marker = saturationMarker(iq);
  // On the 2M PHY, Zephyr's sampling delay can carry the last reference sample into the first switch.
  const spoiled = frame.phy === '2M' && 'pattern' in sampling && sampling.pattern[1] !== sampling.pattern[0] ? 7 : -1;
  const counts = ids.map(() => 0);
  const meanTimesUs = ids.map(() => 0);
  let sampleCount = 0,
    totalEnergy = 0,
    timeSpreadUs2 = 0;
  for (let n = 0; n < timesUs.length; n++) {
    const usable = hasPhase(iq[2 * n], iq[2 * n + 1], marker) && n !== spoiled;
    re[n] = usable ? iq[2 * n] : 0;
    im[n] = usable ? iq[2 * n + 1] : 0;
    if (!usable) continue;
    sampleCount++;
    counts[elementOf[n]]++;
    meanTimesUs[elementOf[n]] += timesUs[n];
    timeSpreadUs2 += timesUs[n] * timesUs[n];
    totalEnergy += re[n] * re[n] + im[n] * im[n];
  }
  for (let k = 0; k < ids.length; k++) {
    shares[k] = counts[k] > 0 ? 1 / counts[k] : 0;
    meanTimesUs[k] *= shares[k];
    timeSpreadUs2 -= counts[k] * meanTimesUs[k] ** 2;
  }
  derotate(timesUs, TONE_HZ[frame.phy] / HZ);
  for (let n = 0; n < timesUs.length; n++) {
    re[n] = derotatedRe[n];
    im[n] = derotatedIm[n];
  }
  return { ids, counts, meanTimesUs, timeSpreadUs2, sampleCount, totalEnergy };
}

/** The products' real parts make the even part of one real sequence, and their imaginary parts its odd part. */
function fillPeriodogram({ pairs, elementOf, transform, reach }: Timing): void {
  const { size } = transform;
  correlation.fill(0, 0, size);
  for (let at = 0; at < pairs.length; at += 3) {
    const a = pairs[at],
      b = pairs[at + 1],
      lag = pairs[at + 2];
    const even = shares[elementOf[a]] * (re[a] * re[b] + im[a] * im[b]);
    const odd = shares[elementOf[a]] * (im[a] * re[b] - re[a] * im[b]);
    correlation[lag] += even + odd;
    correlation[(size - lag) & (size - 1)] += even - odd;
  }
  for (let n = 0; n < elementOf.length; n++) correlation[0] += shares[elementOf[n]] * (re[n] * re[n] + im[n] * im[n]);
  transform.realTransform(spectrum, correlation);
  for (let point = 0; point <= reach; point++) {
    periodogram[reach + point] = spectrum[2 * point] - spectrum[2 * point + 1];
    periodogram[reach - point] = spectrum[2 * point] + spectrum[2 * point + 1];
  }
}

/** The tops of the grid's lobes, highest first, by fitting a Gaussian to each. */
function gridPeaks({ reach, step }: Timing): { omega: number; energy: number }[] {
  const peaks: { omega: number; energy: number }[] = [];
  let highest = 0;
  for (let point = 0; point <= 2 * reach; point++) if (periodogram[point] > highest) highest = periodogram[point];
  for (let point = 1; point < 2 * reach; point++) {
    const top = periodogram[point];
    if (!(top > MIN_LOBE_SHARE * highest && top > periodogram[point - 1] && top >= periodogram[point + 1])) continue;
    const left = Math.log(Math.max(periodogram[point - 1] / top, 0.01));
    const right = Math.log(Math.max(periodogram[point + 1] / top, 0.01));
    const shift = (left - right) / (2 * (left + right));
    const peak = { omega: (point - reach + shift) * step, energy: top * Math.exp((shift * (right - left)) / 4) };
    // Sorting by insertion is quicker for so few.
    let at = peaks.push(peak) - 1;
    for (; at > 0 && peaks[at - 1].energy < peak.energy; at--) peaks[at] = peaks[at - 1];
    peaks[at] = peak;
  }
  return peaks;
}

/** For a schedule with no reference period: the variance between neighbouring samples of one visit. */
function noiseWithinVisits({ timesUs, elementOf }: Timing): Pick<Lobe, 'referenceNoise' | 'referenceFreedom'> {
  const squares: number[] = [];
  for (let n = 1; n < timesUs.length; n++) {
    if (elementOf[n] === elementOf[n - 1])
      squares.push((derotatedRe[n] - derotatedRe[n - 1]) ** 2 + (derotatedIm[n] - derotatedIm[n - 1]) ** 2);
  }
  // By the median, since a sample may fall in a switch. That wastes half of them.
  const referenceNoise = squares.length < 4 ? Infinity : median(squares) / (2 * Math.LN2);
  return { referenceNoise, referenceFreedom: squares.length / 2 };
}

/** Slots are 2 or 4 µs apart, so tones a multiple of 250 kHz apart differ only in the reference samples. */
function examineReference(timing: Timing): Omit<Lobe, 'cfoHz' | 'energy' | 'sums'> {
  const { referenceCount, timesUs } = timing;
  let total = 0,
    used = 0,
    gapPhase = 0,
    gapEnergy = 0;
  for (let n = 0; n < referenceCount; n++) {
    total += re[n] * re[n] + im[n] * im[n];
    if (re[n] !== 0 || im[n] !== 0) used++;
  }
  if (used < 4) return { referenceMargin: 0, ...noiseWithinVisits(timing), gapPhase, gapEnergy };
  // The sums at this frequency, and at a quarter, a half and three quarters of a turn a microsecond from it.
  byQuarter.fill(0);
  for (let n = 0; n < referenceCount; n++) {
    const at = 2 * (Math.round(timesUs[n]) & 3);
    byQuarter[at] += derotatedRe[n];
    byQuarter[at + 1] += derotatedIm[n];
  }
  const q = byQuarter;
  const energyOf = (x: number, y: number): number => (x * x + y * y) / used;
  const sumRe = q[0] + q[2] + q[4] + q[6],
    sumIm = q[1] + q[3] + q[5] + q[7];
  const here = energyOf(sumRe, sumIm);
  const elsewhere = Math.max(
    energyOf(q[0] + q[3] - q[4] - q[7], q[1] - q[2] - q[5] + q[6]),
    energyOf(q[0] - q[2] + q[4] - q[6], q[1] - q[3] + q[5] - q[7]),
    energyOf(q[0] - q[3] - q[4] + q[7], q[1] + q[2] - q[5] - q[6]),
  );
  if (timing.ends[0] !== referenceCount) {
    const laterRe = moments[0] - sumRe,
      laterIm = moments[1] - sumIm;
    const along = laterRe * sumRe + laterIm * sumIm,
      across = laterIm * sumRe - laterRe * sumIm;
    gapPhase = Math.atan2(across, along);
    gapEnergy = 2 * shares[0] * (Math.sqrt(along * along + across * across) - along);
  }
  return {
    referenceMargin: here - elsewhere,
    referenceNoise: (total - here) / (used - 1),
    referenceFreedom: used - 1,
    gapPhase,
    gapEnergy,
  };
}

/** Sets `moments` to each element's sums of the derotated samples times 1, t and t², and gives Newton's step from here. */
function newtonStep({ timesUs, byElement, ends }: Timing): number {
  let slope = 0,
    curvature = 0;
  for (let k = 0, at = 0; k < ends.length; k++) {
    let a = 0,
      b = 0,
      c = 0,
      d = 0,
      e = 0,
      f = 0;
    for (const end = ends[k]; at < end; at++) {
      const n = byElement[at],
        t = timesUs[n],
        x = derotatedRe[n],
        y = derotatedIm[n];
      a += x;
      b += y;
      c += t * x;
      d += t * y;
      e += t * t * x;
      f += t * t * y;
    }
    moments[6 * k] = a;
    moments[6 * k + 1] = b;
    moments[6 * k + 2] = c;
    moments[6 * k + 3] = d;
    moments[6 * k + 4] = e;
    moments[6 * k + 5] = f;
    slope += shares[k] * (a * d - b * c);
    curvature += shares[k] * (a * e + b * f - c * c - d * d);
  }
  return curvature > 0 ? slope / curvature : 0;
}

/** Climbs one lobe by Newton's method. The last, short, step is taken by a Taylor series, which spares a pass. */
function refine(timing: Timing, startOmega: number): Lobe {
  const { timesUs, ids, step } = timing;
  let omega = startOmega,
    last = 0;
  for (let iteration = 0; ; iteration++) {
    derotate(timesUs, omega);
    const change = Math.max(-step / 2, Math.min(step / 2, newtonStep(timing)));
    if (Math.abs(change) * timesUs[timesUs.length - 1] < MAX_TAYLOR_PHASE) last = change;
    if (last === change || iteration === 7) break;
    omega += change;
  }
  const sums = Array<number>(2 * ids.length);
  let energy = 0;
  for (let k = 0; k < ids.length; k++) {
    const x = moments[6 * k] + last * (moments[6 * k + 3] - (last * moments[6 * k + 4]) / 2);
    const y = moments[6 * k + 1] - last * (moments[6 * k + 2] + (last * moments[6 * k + 5]) / 2);
    sums[2 * k] = x;
    sums[2 * k + 1] = y;
    energy += shares[k] * (x * x + y * y);
  }
  const { referenceMargin, referenceNoise, referenceFreedom, gapPhase, gapEnergy } = examineReference(timing);
  return {
    cfoHz: (omega + last) * HZ,
    energy,
    sums,
    referenceMargin,
    referenceNoise,
    referenceFreedom,
    gapPhase,
    gapEnergy,
  };
}

/** The variance of a sample, from the scatter between visits to one element, if this lobe is right. */
export function noiseVariance(tone: Omit<Tone, 'lobes'>, lobe: Pick<Lobe, 'energy'>): number {
  const freedom = Math.max(1, tone.sampleCount - tone.ids.length - 0.5);
  return Math.max((tone.totalEnergy - lobe.energy) / freedom, (1e-7 * tone.totalEnergy) / tone.sampleCount);
}

/**
 * Estimates the CFO from all samples (paper, 20 to 22). A prediction only saves time: it never changes the answer.
 * Receivers differ in the gap between the reference samples and the first slot. Where later visits to the reference
 * antenna show that it is not as scheduled, or `gapKnown` says so, the reference samples only help to find the tone.
 */
export function estimateCfo(frame: IqFrame, schedule: ExplicitSampling, predictedHz?: number, gapKnown = false): Tone {
  const timing = Timing.of(schedule);
  const tone = findTone(frame, timing, predictedHz);
  const lobe = tone.lobes.at(0);
  if (!lobe || lobe.gapEnergy === 0) return tone;
  const noise = noiseVariance(tone, { energy: lobe.energy + lobe.gapEnergy });
  if (!gapKnown && (Math.abs(lobe.gapPhase) < GAP.phase || lobe.gapEnergy < GAP.evidence * noise)) return tone;

  const { counts, meanTimesUs, timeSpreadUs2, sampleCount, totalEnergy, lobes } = findTone(frame, timing.apart.timing);
  let referenceEnergy = 0;
  for (let n = 0; n < timing.referenceCount; n++) referenceEnergy += re[n] * re[n] + im[n] * im[n];
  return {
    ids: timing.apart.ids,
    counts: counts.slice(1),
    meanTimesUs: meanTimesUs.slice(1),
    timeSpreadUs2,
    sampleCount: sampleCount - counts[0],
    totalEnergy: totalEnergy - referenceEnergy,
    lobes: lobes.map(({ energy, sums, ...rest }) => ({
      ...rest,
      energy: energy - (sums[0] ** 2 + sums[1] ** 2) / counts[0],
      sums: sums.slice(2),
      gapPhase: lobe.gapPhase,
    })),
    referenceApart: true,
  };
}

/** The lobes, with every sample taken to be just where the schedule has it. */
export function findTone(frame: IqFrame, timing: Timing, predictedHz?: number): Tone {
  const tone = load(frame, timing);
  const finish = (lobes: Lobe[]): Tone => Object.assign(tone, { lobes });

  if (predictedHz !== undefined) {
    const lobe = refine(timing, predictedHz / HZ);
    const unexplained = tone.totalEnergy - lobe.energy;
    // A wrong lobe leaves at least the gap between lobes unexplained.
    const gap = (1 - timing.sideLobe) * lobe.energy;
    if (gap > 2 * (unexplained + LOBE_REACH * noiseVariance(tone, lobe))) return finish([lobe]);
  }

  fillPeriodogram(timing);
  const lobes: Lobe[] = [];
  let floor = 0;
  for (const peak of gridPeaks(timing)) {
    if (peak.energy * (1 + GRID_SLACK) < floor) break;
    const lobe = refine(timing, peak.omega);
    floor = Math.max(floor, lobe.energy - LOBE_REACH * noiseVariance(tone, lobe));
    lobes.push(lobe);
  }
  return finish(
    lobes.length === 1 ? lobes : lobes.filter((lobe) => lobe.energy >= floor).sort((a, b) => b.energy - a.energy),
  );
}
