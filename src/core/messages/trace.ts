import { z } from 'zod';
import { angleCovariance } from '../geometry/frames';
import { degrees } from '../geometry/vector';
import { whyRejected } from '../outcome';
import { round } from '../statistics';
import { fixOf, type Step, type Update } from '../update';

/** JSON has no NaN, and writes null for it. */
const figure = z.number().optional().catch(undefined);
const text = z.string().transform((whole) => whole.slice(0, 500));

const reportSchema = z.object({
  tag: text.optional(),
  array: text.optional(),
  /** `ok`, or why there is no bearing. `why` is the evidence, if a fault of the whole stream is the cause. */
  status: text,
  why: text.optional(),
  rssiDbm: figure,
  azimuthDeg: figure,
  elevationDeg: figure,
  azimuthStdDeg: figure,
  elevationStdDeg: figure,
  /** `ok`, or why the bearing gave no position. */
  fix: text.optional(),
  rangeM: figure,
  proof: text.optional(),
  /** Left out while there is no bound. */
  protectionLevelM: figure,
  /** For a landing target that was sent: the time from the air to the autopilot. */
  sentAfterS: figure,
  withheld: text.optional(),
});

const gateSchema = z.object({
  kind: text,
  source: text,
  verdict: text,
  /** Each component of the innovation, over its own sigma. */
  sigmas: z.array(z.number().catch(NaN)).max(8),
});

export const traceSchema = z.object({
  time: z.number(),
  system: z.number().optional(),
  report: reportSchema.optional(),
  gate: gateSchema.optional(),
  positionNed: z.tuple([z.number(), z.number(), z.number()]).optional().catch(undefined),
  /** Of that position, level. */
  sigmaM: figure,
  turnDeg: figure,
  turnSigmaDeg: figure,
  altitudeBiasM: figure,
  altitudeBiasSigmaM: figure,
});

/** What became of one input, in few enough bytes to record for each. */
export type Trace = z.output<typeof traceSchema>;
export type ReportTrace = z.output<typeof reportSchema>;

const rounded = (value: number | undefined, digits: number): number | undefined =>
  value === undefined || !Number.isFinite(value) ? undefined : round(value, digits);

function reportOf(step: Step): ReportTrace {
  const { status, frame, withheld, sentAfterS } = step;
  const common = { tag: frame.tag, array: frame.array, status, rssiDbm: frame.rssiDbm };
  if (step.status !== 'ok') return Object.assign(common, { why: step.fault && whyRejected(step).text });
  const [azimuthVariance, , , elevationVariance] = angleCovariance(step.losNed, step.covarianceNed);
  return Object.assign(common, {
    azimuthDeg: rounded(degrees(step.azimuth), 2),
    elevationDeg: rounded(degrees(step.elevation), 2),
    azimuthStdDeg: rounded(degrees(Math.sqrt(azimuthVariance)), 2),
    elevationStdDeg: rounded(degrees(Math.sqrt(elevationVariance)), 2),
    fix: typeof step.fix === 'string' ? step.fix : 'ok',
    rangeM: rounded(fixOf(step)?.rangeM, 3),
    proof: fixOf(step)?.integrity.proof,
    protectionLevelM: rounded(fixOf(step)?.integrity.protectionLevelM, 2),
    sentAfterS: rounded(sentAfterS, 4),
    withheld,
  });
}

/** These kinds are only watched for jumps. One that passes says nothing, and gets no trace. */
export const isOnlyWatched = (kind: string): boolean => ['attitude', 'deck-attitude', 'odometry'].includes(kind);

function gateOf({ input, status }: Update): Trace['gate'] {
  if (!input || !status || status.innovation.length === 0) return undefined;
  if (status.verdict === 'fused' && isOnlyWatched(input.kind)) return undefined;
  const isBearing = input.kind === 'frame' || input.kind === 'angle';
  return {
    kind: isBearing ? 'bearing' : input.kind,
    source: input.kind === 'frame' ? 'frames' : input.source,
    verdict: status.verdict,
    sigmas: status.innovation.map((part, n) => round(part / Math.sqrt(status.variance[n]), 2)),
  };
}

/** Undefined if the update has nothing to tell. */
export function traceOf(update: Update): Trace | undefined {
  const { time, system, step, estimate } = update;
  const gate = gateOf(update);
  if (!step && !gate && !estimate) return undefined;
  const { positionNed: position, covarianceNed: covariance } = fixOf(step) ?? estimate ?? {};
  return {
    time,
    system,
    report: step && reportOf(step),
    gate,
    positionNed: position && [round(position[0], 3), round(position[1], 3), round(position[2], 3)],
    sigmaM: covariance && rounded(Math.sqrt(covariance[0][0] + covariance[1][1]), 3),
    turnDeg: estimate && rounded(degrees(estimate.turn), 1),
    turnSigmaDeg: estimate && rounded(degrees(estimate.turnSigma), 1),
    altitudeBiasM: rounded(estimate?.altitudeBiasM, 2),
    altitudeBiasSigmaM: rounded(estimate?.altitudeBiasSigmaM, 2),
  };
}
