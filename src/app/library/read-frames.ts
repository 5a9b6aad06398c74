import { concatAll, defer, type Observable } from 'rxjs';
import type { IqFrame, Phy } from '../../core/array/frame';

/** What a file may not say of its receiver. Each is the setting of the same name, and overrides the file. */
export interface ReadFramesOptions {
  /** The switch pattern, as HCI antenna IDs. */
  readonly pattern?: readonly number[];
  readonly slotUs?: 1 | 2;
  readonly phy?: Phy;
  /** Which columns of text hold I and Q, counted from 1. */
  readonly iqColumns?: readonly [i: number, q: number];
  /** The name of the antenna board. */
  readonly array?: string;
  /** The names or addresses of the tags to keep. */
  readonly tag?: string | readonly string[];
  /** In a bag that has several: the topic of the frames, and of the attitude. */
  readonly bagTopics?: { readonly frames?: string; readonly attitude?: string };
}

/** The frames of an HCI capture, a text log, or an MCAP recording or bag, as fast as they can be read. */
export function readFrames(path: string, options: ReadFramesOptions = {}): Observable<IqFrame> {
  const { pattern, slotUs, phy, iqColumns, array, tag, bagTopics } = options;
  const values = { pattern, slot_us: slotUs, phy, iq_columns: iqColumns, array, tag, bag_topics: bagTopics };
  const ignore = (): void => undefined;
  return defer(async function* () {
    // A program that uses only the operators loads none of this.
    const { resolveSettings } = await import('../config/layers.js');
    const { readRecording } = await import('../files/recordings.js');
    const { readingOf } = await import('../plan/sources.js');
    (await import('../config/secrets.js')).refuseSecrets(path, 'readFrames: bad path');
    const settings = await resolveSettings([{ from: 'readFrames', values }], ignore);
    for await (const inputs of readRecording(readingOf(settings, path), ignore))
      yield inputs.flatMap((input) => (input.kind === 'frame' ? input.frame : []));
  }).pipe(concatAll());
}
