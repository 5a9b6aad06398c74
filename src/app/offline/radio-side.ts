import { timeOf, type Input } from '../../core/input';
import { arrayNamed, type MountedArray } from '../../core/installation';
import { commonest } from '../../core/statistics';
import type { Entry } from '../../logs/entry';
import { Motion } from '../../tools/align/motion';
import { FlightLog } from '../../tools/calibrate/flight-log';
import type { LoggedBearing } from '../../tools/calibrate/samples';
import { isHeard, type PipelineSettings } from '../chain/navigate';
import { offlineBearings } from '../chain/offline';
import { readRecordings, type Reading } from '../files/recordings';

/** So many IQ reports give a sample; each time that as many more have been taken, it is thinned by half. */
const SAMPLE = 3000;

/** What a first reading of the radio's files shows. */
export interface RadioSide {
  /** A sample of the bearings of the array that has most, in its own frame. */
  readonly heard: readonly LoggedBearing[];
  readonly mounted: MountedArray;
  readonly from: number;
  readonly to: number;
  /** What those files hold of the vehicle themselves. */
  readonly motion: Motion;
}

function entryOf(input: Input): Entry | undefined {
  if (input.kind === 'gnss') return { ...input, kind: 'fix' };
  if (input.kind === 'attitude') return { ...input, kind: 'attitude' };
  return input.kind === 'height' && !input.ranged ? { ...input, kind: 'altitude' } : undefined;
}

export async function surveyRadio(files: readonly Reading[], pipeline: PipelineSettings): Promise<RadioSide> {
  const motion = new Motion();
  const span = { from: Infinity, to: -Infinity };
  let [count, stride] = [0, 1];
  const sampled = async function* (): AsyncGenerator<Input[]> {
    for await (const inputs of readRecordings(files, () => undefined))
      yield inputs.filter((input) => {
        const entry = entryOf(input);
        if (entry) motion.take(entry);
        if (!isHeard(input)) return false;
        span.from = Math.min(span.from, timeOf(input));
        span.to = Math.max(span.to, timeOf(input));
        // Angles are cheap, and each is weighed by those before it.
        return input.kind !== 'frame' || count++ % stride === 0;
      });
  };
  const installation = {
    ...pipeline.installation,
    arrayOn: 'ground' as const,
    onDeck: false,
    carrierAttitude: undefined,
  };
  let log = new FlightLog();
  let [found, kept] = [0, 1];
  for await (const bearings of offlineBearings(sampled(), { ...pipeline, installation })) {
    for (const bearing of bearings) if ('iq' in bearing.frame || found++ % kept === 0) log.addBearing(bearing);
    if (log.heard.length < 2 * SAMPLE) continue;
    const half = log.heard.filter((_, n) => n % 2 === 0);
    log = new FlightLog();
    log.heard.push(...half);
    // An odd stride, so that two tags that take turns are both in the sample.
    stride = kept = 2 * stride + 1;
  }

  const arrayOf = ({ array }: LoggedBearing): MountedArray | undefined => arrayNamed(installation, array);
  const mounted = commonest(log.heard.flatMap((each) => arrayOf(each) ?? [])) ?? installation.arrays[0];
  const tag = commonest(log.heard.map((each) => each.tag));
  const isOurs = (each: LoggedBearing): boolean =>
    installation.tags.size > 0 ? installation.tags.has(each.tag ?? '') : each.tag === tag;
  return { heard: log.heard.filter((each) => arrayOf(each) === mounted && isOurs(each)), mounted, ...span, motion };
}
