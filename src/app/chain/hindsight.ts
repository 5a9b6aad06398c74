import { addMatrices, apply, invert, scaleMatrix } from '../../core/geometry/matrix';
import { add, norm, scale, subtract } from '../../core/geometry/vector';
import type { Input } from '../../core/input';
import { directionIn, mirrorImage } from '../../core/measurement';
import type { Estimate } from '../../core/position';
import { arrayBearingOf, fixOf, type Update } from '../../core/update';
import { Estimator } from '../../fusion/estimator';
import { IDENTITY } from '../../core/geometry/rotation';
import type { PipelineSettings } from './navigate';

// The best in hindsight, by Fraser and Potter's smoother: the estimator is run again from the end of the data to its start,
// and at each report what it has from the future is joined to what it had from the past.

/** Samples of the vehicle's reach the estimator this much before a bearing of their time, as they did the first time. */
const LEAD_S = 0.15;

/** As it would be if time ran backward. Undefined for what has no meaning then. */
function reversed(input: Input): Exclude<Input, { kind: 'frame' | 'angle' | 'bearing' | 'refusal' }> | undefined {
  switch (input.kind) {
    case 'attitude':
    case 'deck-attitude':
    case 'height':
      return { ...input, time: -input.time };
    case 'range':
      return { ...input, time: (input.lagS ?? 0) - input.time, lagS: undefined };
    case 'odometry':
      return { ...input, time: -input.time, velocityNed: scale(input.velocityNed, -1) };
    default:
      return undefined;
  }
}

/** For each update that has a bearing: what all that came after it shows. */
function backward(updates: readonly Update[], settings: PipelineSettings): Map<Update, Estimate> {
  const estimator = new Estimator({ ...settings, gnssBackup: false });
  const found = new Map<Update, Estimate>();
  const isOurs = ({ step }: Update): boolean =>
    step?.status === 'ok' && !['several-tags', 'other-tag', 'unknown-tag'].some((reason) => reason === step.fix);
  const turns = updates
    .map((update) => ({ update, at: -update.time - (update.step ? 0 : LEAD_S) }))
    .sort((a, b) => a.at - b.at);
  let wasMirrored = false;
  const mirrored = new Set(updates.filter(({ step }) => (wasMirrored = fixOf(step)?.mirrored ?? wasMirrored)));
  for (const { update } of turns) {
    const { input, step } = update;
    const sample = input && reversed(input);
    if (sample) estimator.add(sample);
    const shown = step && isOurs(update) ? arrayBearingOf(step) : undefined;
    if (!step || !shown) continue;
    // A step shows the bearing as it was corrected, and the estimator wants it as it came.
    const direction = directionIn(mirrored.has(update) ? mirrorImage(shown) : shown);
    const { array, tag } = step.frame;
    const time = (direction.lagS ?? 0) - update.time;
    const { estimate } = estimator.addBearing({
      kind: 'bearing',
      source: 'hindsight',
      time,
      array,
      tag,
      ...direction,
      lagS: 0,
    });
    if (!estimate) continue;
    const velocityNed = scale(estimate.velocityNed, -1);
    const positionNed = add(estimate.positionNed, scale(velocityNed, direction.lagS ?? 0));
    found.set(update, {
      ...estimate,
      time: update.time,
      positionNed,
      velocityNed,
      padVelocityNed: scale(estimate.padVelocityNed, -1),
    });
  }
  return found;
}

/** The two share the array's slow error, so their information is averaged, and not added. */
function joined(past: Estimate, future: Estimate): Estimate {
  const [a, b] = [past, future].map(({ covarianceNed }) => invert(covarianceNed));
  const both = a && b && invert(addMatrices(a, b));
  if (!a || !b || !both) return past;
  const positionNed = apply(both, add(apply(a, past.positionNed), apply(b, future.positionNed)));
  const share = past.velocityVariance / (past.velocityVariance + future.velocityVariance);
  const levelsM = [past, future].map(
    (each) => each.integrity.protectionLevelM + norm(subtract(positionNed, each.positionNed)),
  );
  const surer = levelsM[1] < levelsM[0] ? future : past;
  return {
    ...past,
    positionNed,
    covarianceNed: scaleMatrix(both, 2),
    velocityNed: add(past.velocityNed, scale(subtract(future.velocityNed, past.velocityNed), share)),
    velocityVariance: 2 * share * future.velocityVariance,
    integrity: { ...surer.integrity, protectionLevelM: Math.min(...levelsM) },
  };
}

/** Of two that contradict each other, one has followed a wrong heading, or a wrong tag, for want of the motion that the other had. */
function bestOf(past?: Estimate, future?: Estimate): Estimate | undefined {
  if (!past || !future) return past ?? future;
  const [isPastProven, isFutureProven] = [past, future].map(({ integrity }) => integrity.proof === 'proven');
  if (isPastProven === isFutureProven) return joined(past, future);
  return isPastProven ? past : future;
}

/** The same updates, with each position replaced by the best that all of them give. */
export function withHindsight(updates: readonly Update[], settings: PipelineSettings): Update[] {
  const future = backward(updates, settings);
  return updates.map((update) => {
    const { step } = update;
    // A fault that has been established stands, whichever way time runs.
    const isFaulted = step?.status === 'ok' && (step.fix === 'wrong-tag' || step.fix === 'stuck');
    const estimate = step?.status === 'ok' && !isFaulted && bestOf(update.estimate, future.get(update));
    if (!estimate) return update;
    const { time, positionNed, covarianceNed, integrity } = estimate;
    const before = fixOf(step) ?? { nedFromDeck: IDENTITY, rangeM: norm(positionNed), turn: [0, 0, 0] as const };
    return { ...update, estimate, step: { ...step, fix: { ...before, time, positionNed, covarianceNed, integrity } } };
  });
}
