import type { Input } from '../../core/input';
import type { Notify } from '../../core/notice';
import { readRecordings, type FileReader, type ReadOptions } from '../files/recordings';
import { entriesOf, readingOf } from '../plan/sources';
import type { Prepared } from './prepared';

/** All that the files hold, in order of time on the radio's clock. */
export function inputsOf(
  prepared: Prepared,
  notify: Notify,
  options?: ReadOptions,
  read?: FileReader,
): AsyncGenerator<Input[]> {
  const { settings, logs, withholdsGnss } = prepared;
  const files = entriesOf(settings).map((entry) => readingOf(settings, entry));
  return readRecordings(files, notify, { ...options, logs, withholdsGnss }, read);
}
