import { UserError } from '../core/errors';
import type { Notify } from '../core/notice';
import { isDamaged, type AnyTextOptions, type Received } from './any-text';
import { FileDecoder } from './file-decoder';

const MAX_WARNINGS = 5;
/** Text with no report this far in is not a recording. */
const MAX_PREAMBLE_BYTES = 8 << 20;
const NOT_A_RECORDING =
  'no IQ reports found; expected an HCI capture (btsnoop, pcap or pcapng), MCAP, I and Q as decimal numbers in text, JSON or CSV, or angles or ranges as docs/receivers.md describes';

/** What is in a stream of bytes, a batch for each chunk. What comes before a fatal fault is still delivered. */
export async function* decodeFile(
  chunks: AsyncIterable<Buffer>,
  options: AnyTextOptions,
  notify: Notify,
): AsyncGenerator<Received[]> {
  const batch: Received[] = [];
  const warnings: string[] = [];
  const state: { readable: boolean; refusal?: string; told: number } = { readable: false, told: 0 };
  const take = (received: Received): void => {
    if (state.refusal) return;
    batch.push(received);
    state.readable ||= !isDamaged(received);
  };
  const decoder = new FileDecoder(
    {
      frame: (frame) => take({ kind: 'frame', frame }),
      reading: take,
      warn(message) {
        if (warnings.length < MAX_WARNINGS) warnings.push(message);
      },
      assume: (message) => notify('assumed', message),
      refuse: (message) => (state.refusal ??= message),
    },
    options,
  );
  /** Nothing is passed on before the first readable report, so that a file with none gets one line and no more. */
  function* deliver(giveUp: boolean): Generator<Received[]> {
    if (state.readable) {
      while (state.told < warnings.length) notify('unreadable-input', warnings[state.told++]);
      yield batch.splice(0);
    }
    if (state.refusal) throw new UserError(state.refusal);
    if (giveUp && !state.readable)
      throw new UserError(batch.length > 0 && warnings.length > 0 ? warnings[0] : NOT_A_RECORDING);
  }

  let bytes = 0;
  for await (const chunk of chunks) {
    decoder.push(chunk);
    yield* deliver((bytes += chunk.length) > MAX_PREAMBLE_BYTES || batch.length > 10_000);
  }
  decoder.end();
  yield* deliver(true);
}
