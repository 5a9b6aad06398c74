import type { Clock } from '../../core/clock';
import { parseEndpoint } from '../../core/link/address';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { Recorder } from '../../recording/recorder';
import type { RosNode } from '../../ros/node';
import { Publishers } from '../../ros/publishers';
import type { Watched } from '../../tools/view/server';
import type { Settings } from '../config/schema';
import { withoutSecrets } from '../../core/without-secrets';
import { arrayOf, layoutOf, replayedSettings } from '../plan/derive';

const VIEW_PORT = '8080';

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

export async function openRecorder(settings: Settings, path: string, clock: Clock): Promise<Recorder> {
  const { record_file_s: fileS, record_limit_mb: limitMb } = settings;
  return (await import('../../recording/recorder.js')).Recorder.create(
    {
      path,
      fileS,
      limitBytes: 1e6 * limitMb,
      settings: replayedSettings(settings),
      allSettings: withoutSecrets(settings),
      layout: layoutOf(settings),
    },
    clock,
  );
}

/** The outputs that the settings ask for, other than the autopilot. Each one's code is loaded only if it is. */
export async function* openOutputs(
  settings: Settings,
  { sourceName, ros, clock, notify, watched, guiding, positionTopics }: Wiring,
): AsyncGenerator<Output> {
  const { publish_frames: frames, publish_tf: tf, best_effort: bestEffort, record } = settings;
  const page = settings.view ? parseEndpoint(settings.listen ?? VIEW_PORT) : undefined;
  if (ros) {
    const options = {
      layout: layoutOf(settings),
      settings: replayedSettings(settings),
      frames,
      tf,
      backup: settings.gnss_backup,
      bestEffort,
      guiding,
    };
    const publishers = new Publishers(ros, { ...options, hardwareId: sourceName }, notify);
    positionTopics.push(...publishers.positionTopics);
    yield publishers;
    if (publishers.clashes) yield publishers.clashes;
  }
  if (page) yield (await import('../../tools/view/server.js')).View.serve(page, arrayOf(settings), watched, notify);
  if (record) yield openRecorder(settings, record, clock);
}
