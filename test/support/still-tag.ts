// A tag that stands still 10 m above a receiver of angles, for as long as is wanted.
import { Subject } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { DriftingOdometry } from '../../src/simulation/odometry';
import { Random } from '../../src/simulation/random';
import { settingsOf } from './chain';
import { DEG, distance, normalise, plus, toward } from './geometry';

const HEIGHT_M = 10;

/** What says how high it is, and whether it has odometry. */
export const RIGS = {
  'A fixed height': { fixed: true },
  'An altitude': {},
  'An altitude and odometry': { odometry: true },
};

/**
 * The worst error of any fix or estimate, over the RMS error of the reports, each taken alone with its height; and the
 * share of reports that gave a position. With `states`, the receiver says what its noise is.
 */
export async function stillTag(seed, { noiseDeg, seconds, fixed = false, odometry = false, states = false }) {
  const random = new Random(seed);
  const truth = plus(toward(random.uniform(-Math.PI, Math.PI), random.uniform(0, 7)), [0, 0, -HEIGHT_M]);
  const [inputs, drifting] = [new Subject(), new DriftingOdometry(random)];
  const total = { reports: 0, positions: 0, squares: 0, worstM: 0 };
  inputs
    .pipe(navigate(pipelineOf(await settingsOf(fixed ? { height_m: HEIGHT_M } : {}))))
    .subscribe(({ step, estimate }) => {
      if (!step?.fix?.positionNed) return;
      total.positions++;
      total.worstM = Math.max(total.worstM, ...[step.fix, estimate].map((each) => distance(each.positionNed, truth)));
    });
  const variance = (noiseDeg * DEG) ** 2;
  const statedArray = states ? [0, 1, 2].map((n) => [0, 0, 0].with(n, variance)) : undefined;
  for (let tick = 0; tick < 10 * seconds; tick++) {
    const sample = { source: 'test', time: tick / 10 };
    const heightM = HEIGHT_M + (fixed ? 0 : random.normal(0.1));
    if (!fixed) inputs.next({ ...sample, kind: 'height', heightM });
    if (odometry) inputs.next({ ...sample, kind: 'odometry', ...drifting.read(sample.time, truth, [0, 0, 0]) });
    const noise = [0, 1, 2].map(() => random.normal(noiseDeg * DEG));
    const losArray = normalise(plus(normalise(truth), noise));
    total.reports++;
    total.squares +=
      distance(
        losArray.map((part) => (part * heightM) / -losArray[2]),
        truth,
      ) ** 2;
    inputs.next({ ...sample, kind: 'angle', losArray, statedArray });
  }
  return { ratio: total.worstM / Math.sqrt(total.squares / total.reports), kept: total.positions / total.reports };
}
