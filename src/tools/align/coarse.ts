import { add, norm, scale, type Vec3 } from '../../core/geometry/vector';
import { decimated, type LoggedBearing } from '../calibrate/samples';
import type { Motion } from './motion';
import { extentOf, sightAt } from './sight';

// Which offsets between two clocks are worth a true fit. Neither the pad's place nor the array's mount is known yet. But at
// the right offset, the bearings are nearly a linear function of the directions in which a few trial pads would be seen.

const STEP_S = 0.5;
const SAMPLES = { most: 200, least: 30 };
/** One, and three for each trial pad. */
const FEATURES = 10;
const RIDGE = 1e-4;
/** What a fit leaves is taken to be no less than a bearing's own error, in square radians. */
const LEAST_VARIANCE = 1e-3;
/** Peaks are at least so far apart; so many are kept, if they have this share of the best one's score. */
const PEAKS = { apartS: 3, most: 4, share: 0.7 };

/** For each step of the log's time. The first is zero where the log has a gap. */
function featuresOf(motion: Motion, isOnVehicle: boolean): Float32Array {
  const { start, middle, reachM } = extentOf(motion);
  const pads: Vec3[] = [start, add(middle, [2 * reachM, 0, 0]), add(middle, [0, 2 * reachM, 0])];
  const { from, to } = motion.track;
  const table = new Float32Array(FEATURES * Math.ceil((to - from) / STEP_S));
  for (let step = 0; step < table.length / FEATURES; step++) {
    const sight = sightAt(motion, from + step * STEP_S, isOnVehicle);
    // Within a metre or two, a direction is only the noise of GNSS.
    const softly = (line: Vec3): Vec3 => scale(line, 1 / Math.hypot(norm(line), 2));
    if (sight) table.set([1, ...pads.flatMap((pad) => softly(sight(pad)))], step * FEATURES);
  }
  return table;
}

const WIDTH = FEATURES + 3;
const moments = new Float64Array(WIDTH * WIDTH);
const row = new Float64Array(WIDTH);

/** The log-likelihood that the features add to the bearings' mean, over those that the log covers. */
function scoreAt(
  shift: number,
  table: Float32Array,
  samples: readonly LoggedBearing[],
  steps: readonly number[],
): number {
  moments.fill(0);
  for (let n = 0; n < samples.length; n++) {
    const first = (steps[n] + shift) * FEATURES;
    if (!(table[first] > 0)) continue;
    for (let m = 0; m < FEATURES; m++) row[m] = table[first + m];
    row.set(samples[n].losArray, FEATURES);
    for (let a = 0; a < WIDTH; a++) for (let b = a; b < WIDTH; b++) moments[a * WIDTH + b] += row[a] * row[b];
  }
  const [count] = moments;
  if (count < SAMPLES.least) return 0;
  const left = (): number => {
    let total = 0;
    for (let a = FEATURES; a < WIDTH; a++) total += moments[a * WIDTH + a];
    return total / count + LEAST_VARIANCE;
  };
  // Gaussian elimination of each feature in turn leaves the squares that they do not explain.
  let unexplained = 0;
  for (let pivot = 0; pivot < FEATURES; pivot++) {
    const size = moments[pivot * WIDTH + pivot] + (pivot > 0 ? RIDGE * count : 0);
    for (let a = pivot + 1; a < WIDTH; a++) {
      const share = moments[pivot * WIDTH + a] / size;
      for (let b = a; b < WIDTH; b++) moments[a * WIDTH + b] -= share * moments[pivot * WIDTH + b];
    }
    if (pivot === 0) unexplained = left();
  }
  return (count - FEATURES) * Math.log(unexplained / left());
}

/** What to add to the log's times to get the radio's, the likeliest first. */
export function likelyOffsets(heard: readonly LoggedBearing[], motion: Motion, isOnVehicle: boolean): number[] {
  const samples = decimated(heard, SAMPLES.most);
  const table = featuresOf(motion, isOnVehicle);
  const firstS = heard[0].time;
  const steps = samples.map(({ time }) => Math.round((time - firstS) / STEP_S));
  const earliest = -Math.max(...steps);
  const scores = Float32Array.from({ length: table.length / FEATURES - earliest }, (_, n) =>
    scoreAt(earliest + n, table, samples, steps),
  );
  const offsets: number[] = [];
  for (let least = 0; offsets.length < PEAKS.most;) {
    const peak = scores.reduce((best, score, n) => (score > scores[best] ? n : best), 0);
    if (!(scores[peak] > least)) break;
    least ||= PEAKS.share * scores[peak];
    offsets.push(firstS - motion.track.from - (earliest + peak) * STEP_S);
    // Its slopes are no peaks of their own.
    let [from, to] = [peak, peak];
    while (from > 0 && (scores[from - 1] <= scores[from] || peak - from < PEAKS.apartS / STEP_S)) from--;
    while (to < scores.length - 1 && (scores[to + 1] <= scores[to] || to - peak < PEAKS.apartS / STEP_S)) to++;
    scores.fill(0, from, to + 1);
  }
  return offsets;
}
