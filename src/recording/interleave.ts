import { retimed, timeOf, type Input } from '../core/input';

/** A time that is greater is a Unix time, and can be compared with another file's. */
const UNIX_S = 1e9;

interface Strand {
  readonly batches: AsyncIterator<Input[]>;
  waiting: Input[];
  shift?: number;
  ended: boolean;
}

/**
 * The inputs of several files, in order of time. Files that have no clock in common are taken to begin together, and
 * `onShift` is told of each that is moved for that.
 */
export async function* interleave(
  files: readonly AsyncIterable<Input[]>[],
  onShift: (index: number) => void,
): AsyncGenerator<Input[]> {
  const strands = files.map((file): Strand => ({ batches: file[Symbol.asyncIterator](), waiting: [], ended: false }));
  let start: number | undefined;
  const refill = async (strand: Strand, index: number): Promise<void> => {
    while (!strand.ended && strand.waiting.length === 0) {
      const next = await strand.batches.next();
      strand.ended = next.done === true;
      if (next.done || next.value.length === 0) continue;
      const first = timeOf(next.value[0]);
      start ??= first;
      const isNew = strand.shift === undefined;
      const shift = (strand.shift ??= Math.min(first, start) > UNIX_S ? 0 : start - first);
      if (isNew && shift !== 0) onShift(index);
      strand.waiting = shift === 0 ? next.value : next.value.map((input) => retimed(input, timeOf(input) + shift));
    }
  };
  try {
    for (;;) {
      for (const [index, strand] of strands.entries()) await refill(strand, index);
      const open = strands.filter(({ waiting }) => waiting.length > 0);
      if (open.length === 0) return;
      yield takeEarliest(open);
    }
  } finally {
    await Promise.allSettled(strands.map(async ({ batches }) => batches.return?.()));
  }
}

/** Until one strand runs out, after which it may have something earlier than the others. */
function takeEarliest(strands: readonly Strand[]): Input[] {
  const taken: Input[] = [];
  const next = strands.map(() => 0);
  while (strands.every(({ waiting }, n) => next[n] < waiting.length)) {
    const times = strands.map(({ waiting }, n) => timeOf(waiting[next[n]]));
    const earliest = Math.max(0, times.indexOf(Math.min(...times)));
    taken.push(strands[earliest].waiting[next[earliest]++]);
  }
  for (const [n, strand] of strands.entries()) strand.waiting = strand.waiting.slice(next[n]);
  return taken;
}
