import type { Clock } from '../../core/clock';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { RosNode } from '../../ros/node';
import { Publishers } from '../../ros/publishers';
import type { Watched } from '../../tools/view/server';
import type { Plan } from './plan';

export interface Wiring {
  readonly sourceName: string;
  readonly ros?: RosNode;
  readonly clock: Clock;
  readonly notify: Notify;
  readonly watched: Watched;
  readonly guiding: () => boolean;
  /** Gets the names of the topics that carry our positions. */
  readonly positionTopics: string[];
}

/** The outputs other than the autopilots. The page's code and the recorder's are loaded only if they are used. */
export async function* openOutputs(
  { topics, page, recording, chain }: Plan,
  { sourceName, ros, clock, notify, watched, guiding, positionTopics }: Wiring,
): AsyncGenerator<Output> {
  if (ros && topics) {
    const publishers = new Publishers(ros, { ...topics, guiding, hardwareId: sourceName }, notify);
    positionTopics.push(...publishers.positionTopics);
    yield publishers;
    if (publishers.clashes) yield publishers.clashes;
  }
  if (page) yield (await import('../../tools/view/server.js')).View.serve(page, chain.array, watched, notify);
  if (recording) yield (await import('../../recording/recorder.js')).Recorder.create(recording, clock);
}
