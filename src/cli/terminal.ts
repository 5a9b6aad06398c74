import { printable, type Notify } from '../errors';

const MAX_MESSAGE_LENGTH = 600;
const MAX_UNWRITTEN_BYTES = 1 << 20;

/** One line on standard error. */
export const notify: Notify = (message) => {
  if (process.stderr.writableLength < MAX_UNWRITTEN_BYTES)
    process.stderr.write(`${printable(message.slice(0, MAX_MESSAGE_LENGTH))}\n`);
};

/** For a live run, which must not wait: if the reader has fallen behind, the line is dropped. */
export function print(line: string): void {
  if (process.stdout.writable && process.stdout.writableLength < MAX_UNWRITTEN_BYTES) process.stdout.write(`${line}\n`);
}

/** For an offline job: waits for the reader. False once it has gone. */
export function printAll(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}

/** Resolves at SIGINT or SIGTERM, or after a time. */
export function untilStopped(durationS?: number): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
    if (durationS !== undefined) setTimeout(resolve, Math.min(2 ** 31 - 1, 1000 * durationS)).unref();
  });
}

/** Such as "242 reports: 105 ok, 135 short, 2 poor-fit". */
export function tally(totals: ReadonlyMap<string, number>): string {
  const counts = [...totals].sort((a, b) => Number(b[0] === 'ok') - Number(a[0] === 'ok') || b[1] - a[1]);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  return `${total} reports${total > 0 ? ':' : ''} ${counts.map(([status, count]) => `${count} ${status}`).join(', ')}`.trim();
}
