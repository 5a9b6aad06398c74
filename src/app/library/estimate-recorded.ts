import { concatAll, defer, type Observable } from 'rxjs';
import { wellShaped } from '../../core/array/frame';
import type { Input } from '../../core/input';
import { noticeOf, type Notice, type Notify } from '../../core/notice';
import type { Update } from '../../core/update';
import type { NodeSettings } from './start-node';

/** The paths of files, as `estimate` takes them; or inputs, in order of time, on any clock. */
export type Recorded = string | readonly string[] | Iterable<Input> | AsyncIterable<Input>;

export interface RecordedOptions {
  /** Each position is the best that all the data gives. */
  readonly hindsight?: boolean;
  readonly onNotice?: (notice: Notice) => void;
}

const isPaths = (recorded: Recorded): recorded is string | readonly string[] =>
  typeof recorded === 'string' || (Array.isArray(recorded) && typeof recorded[0] === 'string');

/**
 * What `estimate --positions` makes of recorded inputs, as fast as it can. No clock is read, so the result is the same
 * every time.
 */
export function estimateRecorded(
  recorded: Recorded,
  given: NodeSettings = {},
  options: RecordedOptions = {},
): Observable<Update> {
  const notify: Notify = (name, message) => options.onNotice?.(noticeOf(name, message));
  return defer(async function* () {
    // A program that uses only the operators loads none of this.
    const { settingsLayer } = await import('../config/layers.js');
    const { settingsOf } = await import('../config/settings.js');
    const { inputsOf } = await import('../offline/inputs.js');
    const { prepare } = await import('../offline/prepare.js');
    const { updatesOf } = await import('../offline/updates.js');
    const { pipelineOf } = await import('../plan/geometry.js');
    const { labelsOf } = await import('../plan/sources.js');
    const { labeller } = await import('../../receivers/labels.js');

    const request = { given: settingsLayer('settings', given), rosArgs: [] };
    const settings = await settingsOf(request, notify, isPaths(recorded) ? recorded : undefined);
    if (isPaths(recorded)) {
      const prepared = await prepare(settings, notify);
      yield* updatesOf(inputsOf(prepared, notify), pipelineOf(prepared.settings), options.hindsight);
      return;
    }
    const label = labeller(labelsOf(settings), notify);
    const batches = async function* (): AsyncGenerator<Input[]> {
      for await (const input of recorded)
        yield label(input.kind === 'frame' ? { ...input, frame: wellShaped(input.frame) } : input);
    };
    yield* updatesOf(batches(), pipelineOf(settings), options.hindsight);
  }).pipe(concatAll());
}
