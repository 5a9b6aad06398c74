import { Publishers } from '../../ros/publishers';
import type { Watched } from '../../tools/view/server';
import type { Context } from './context';
import type { Plan } from './plan';

interface Wiring {
  readonly sourceName: string;
  readonly watched: Watched;
  readonly guiding: () => boolean;
  /** Gets the names of the topics that carry our positions. */
  readonly positionTopics: string[];
}

/** Adds the outputs other than the autopilots. The page's code and the recorder's are loaded only if they are used. */
export async function openOutputs(
  { topics, page, recording, chain }: Plan,
  { outputs, ros, clock, keeper }: Context,
  { sourceName, watched, guiding, positionTopics }: Wiring,
): Promise<void> {
  const { notify } = keeper;
  if (ros && topics) {
    const publishers = new Publishers(ros, { ...topics, guiding, hardwareId: sourceName }, notify);
    positionTopics.push(...publishers.positionTopics);
    outputs.add(publishers);
    if (publishers.clashes) outputs.add(publishers.clashes);
  }
  if (page)
    outputs.add(await (await import('../../tools/view/server.js')).View.serve(page, chain.array, watched, notify));
  if (recording) outputs.add(await (await import('../../recording/recorder.js')).Recorder.create(recording, clock));
}
