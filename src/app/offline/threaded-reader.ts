import { on } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { UserError } from '../../core/errors';
import type { Input } from '../../core/input';
import type { Notify } from '../../core/notice';
import { packagePath } from '../../core/root';
import type { Settings } from '../config/schema';
import { readRecording, sizeOf, type FileReader, type ReadOptions } from '../files/recordings';
import { entriesOf } from '../plan/sources';
import type { Answer, Job, News } from './reader-thread';

/** A smaller file is read in less time than a thread takes to start. */
const LEAST_BYTES = 16 << 20;

async function* readApart(job: Job, notify: Notify, { onBytes }: ReadOptions = {}): AsyncGenerator<Input[]> {
  const thread = new Worker(packagePath('dist/cli/reader-thread.js'), { workerData: job });
  const answer = (given: Answer): void => thread.postMessage(given);
  const ended = new Promise((resolve) => thread.once('exit', resolve));
  try {
    for await (const [news] of on(thread, 'message') as AsyncIterable<[News]>) {
      if (news.kind === 'end') return;
      if (news.kind === 'failure') throw news.isUsers ? new UserError(news.message) : new Error(news.message);
      if (news.kind === 'notice') notify(...news.notice);
      else {
        answer('taken');
        onBytes?.(news.bytes);
        yield news.inputs;
      }
    }
  } finally {
    // It is not cut off, since it may have a temporary file to remove.
    answer('stop');
    await ended;
  }
}

/**
 * Reads each large file on a thread of its own, while there are cores to spare. Every bearing rests on the reports before
 * it, so those are still estimated in order, on this thread, and the result is the same.
 */
export function threadedReader(settings: Settings): FileReader {
  let spareCores = availableParallelism() - 1;
  return (file, notify, options) => {
    const index = entriesOf(settings).findIndex(({ source }) => source === file.name);
    const isOnce = entriesOf(settings).findLastIndex(({ source }) => source === file.name) === index;
    const isWorthIt = isOnce && sizeOf(file.name) >= LEAST_BYTES && spareCores-- > 0;
    return isWorthIt ? readApart({ settings, index }, notify, options) : readRecording(file, notify, options);
  };
}
