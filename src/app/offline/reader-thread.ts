// A thread that reads one file for threaded-reader.ts. It keeps only a few batches ahead of what has been taken.
import { on } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { messageOf, UserError } from '../../core/errors';
import type { Input } from '../../core/input';
import type { Notify } from '../../core/notice';
import { sum } from '../../core/statistics';
import type { Settings } from '../config/schema';
import { readRecording } from '../files/recordings';
import { entriesOf, readingOf } from '../plan/sources';

const BATCHES_AHEAD = 16;

export interface Job {
  readonly settings: Settings;
  /** Which of their sources. */
  readonly index: number;
}

/** In the order in which they happened. Each batch is answered once it has been taken. */
export type News =
  | { readonly kind: 'notice'; readonly notice: Parameters<Notify> }
  | { readonly kind: 'batch'; readonly inputs: Input[]; readonly bytes: number }
  | { readonly kind: 'failure'; readonly message: string; readonly isUsers: boolean }
  | { readonly kind: 'end' };

export type Answer = 'taken' | 'stop';

/** Lists are copied to another thread an item at a time, and views of one buffer at a stroke. */
function packed(inputs: readonly Input[]): Input[] {
  const samples = new Float64Array(sum(inputs.map((input) => (input.kind === 'frame' ? input.frame.iq.length : 0))));
  let end = 0;
  return inputs.map((input) => {
    if (input.kind !== 'frame') return input;
    const iq = samples.subarray(end, (end += input.frame.iq.length));
    iq.set(input.frame.iq);
    return { kind: 'frame', frame: { ...input.frame, iq } };
  });
}

async function read({ settings, index }: Job, port: MessagePort): Promise<void> {
  const tell = (news: News): void => port.postMessage(news);
  const answers = on(port, 'message');
  let bytes = 0;
  let ahead = 0;
  try {
    const file = readingOf(settings, entriesOf(settings)[index]);
    const notify: Notify = (...notice) => tell({ kind: 'notice', notice });
    for await (const inputs of readRecording(file, notify, { onBytes: (count) => (bytes += count) })) {
      tell({ kind: 'batch', inputs: packed(inputs), bytes });
      bytes = 0;
      if (++ahead > BATCHES_AHEAD && ((await answers.next()).value as [Answer])[0] === 'stop') break;
    }
    tell({ kind: 'end' });
  } catch (error) {
    tell({ kind: 'failure', message: messageOf(error), isUsers: error instanceof UserError });
  }
  await answers.return?.();
}

if (parentPort) void read(workerData as Job, parentPort);
