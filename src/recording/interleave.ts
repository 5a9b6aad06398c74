import { UNIX_S } from '../core/clock';
import { retimed, timeOf, type Input } from '../core/input';

interface Cursor {
  readonly batches: AsyncIterator<Input[]>;
  waiting: Input[];
  shift?: number;
  ended: boolean;
}

/**
 * The inputs of several files, in order of time. Files that have no clock in common are taken to begin together, and
 * `onShift` is told of each that is moved for that. Those that are `aligned` are on the first one's clock already.
 */
export async function* interleave(
  files: readonly AsyncIterable<Input[]>[],
  onShift: (index: number) => void,
  aligned: readonly AsyncIterable<Input[]>[] = [],
): AsyncGenerator<Input[]> {
  const cursors = [...files, ...aligned].map((file, n): Cursor => ({
    batches: file[Symbol.asyncIterator](),
    waiting: [],
    ended: false,
    shift: n < files.length ? undefined : 0,
  }));
  let start: number | undefined;
  const refill = async (cursor: Cursor, index: number): Promise<void> => {
    while (!cursor.ended && cursor.waiting.length === 0) {
      const next = await cursor.batches.next();
      cursor.ended = next.done === true;
      if (next.done || next.value.length === 0) continue;
      const first = timeOf(next.value[0]);
      start ??= first;
      const isNew = cursor.shift === undefined;
      const shift = (cursor.shift ??= Math.min(first, start) > UNIX_S ? 0 : start - first);
      if (isNew && shift !== 0) onShift(index);
      cursor.waiting = shift === 0 ? next.value : next.value.map((input) => retimed(input, timeOf(input) + shift));
    }
  };
  try {
    for (;;) {
      for (const [index, cursor] of cursors.entries()) await refill(cursor, index);
      const open = cursors.filter(({ waiting }) => waiting.length > 0);
      if (open.length === 0) return;
      yield takeEarliest(open);
    }
  } finally {
    await Promise.allSettled(cursors.map(async ({ batches }) => batches.return?.()));
  }
}

/** Until one cursor runs out, after which it may have something earlier than the others. */
function takeEarliest(cursors: readonly Cursor[]): Input[] {
  const taken: Input[] = [];
  const next = cursors.map(() => 0);
  while (cursors.every(({ waiting }, n) => next[n] < waiting.length)) {
    const times = cursors.map(({ waiting }, n) => timeOf(waiting[next[n]]));
    const earliest = Math.max(0, times.indexOf(Math.min(...times)));
    taken.push(cursors[earliest].waiting[next[earliest]++]);
  }
  for (const [n, cursor] of cursors.entries()) cursor.waiting = cursor.waiting.slice(next[n]);
  return taken;
}
