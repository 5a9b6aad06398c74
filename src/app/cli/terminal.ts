import { accessSync, constants, createWriteStream, fstatSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { printable } from '../../core/errors';
import { Drops } from '../../core/faults/drops';
import { fault } from '../../core/faults/fault';
import type { Notify } from '../../core/notice';

const MAX_MESSAGE_LENGTH = 600;
const MAX_UNWRITTEN_BYTES = 1 << 18;

/** Node.js itself waits for a terminal or a file, and the whole program with it. For a pipe it does not. */
function neverWaiting(fd: 1 | 2): Writable {
  const standard = (): NodeJS.WriteStream & { _handle?: { setBlocking(on: boolean): unknown } } =>
    fd === 1 ? process.stdout : process.stderr;
  try {
    if (fstatSync(fd).isFIFO() || fstatSync(fd).isSocket()) return standard();
    if (isatty(fd)) {
      // Node.js has then opened the terminal afresh, and the change is ours alone.
      accessSync(`/proc/self/fd/${fd}`, constants.W_OK);
      standard()._handle?.setBlocking(false);
      return standard();
    }
  } catch {
    // A worker thread does the waiting.
  }
  return createWriteStream('', { fd, autoClose: false });
}

export const out = neverWaiting(1);
export const err = neverWaiting(2).on('error', () => undefined);

/** Lines that a reader was too far behind to be given. */
export const drops = new Drops();

function writeLine(stream: Writable, line: string): void {
  if (stream.writable && stream.writableLength < MAX_UNWRITTEN_BYTES) stream.write(`${line}\n`);
  else drops.add(fault('terminal/dropping'));
}

/** One line on standard error. */
export const say = (message: string): void => writeLine(err, printable(message.slice(0, MAX_MESSAGE_LENGTH)));

export const notify: Notify = (_, message) => say(message);

/** For a live run, which must not wait. */
export const print = (line: string): void => writeLine(out, line);

/** For an offline job: waits for the reader. False once it has gone. */
export function printAll(text: string, stream = out): Promise<boolean> {
  return new Promise((resolve) => stream.write(text, (error) => resolve(!error)));
}

/** Such as "242 reports: 105 ok, 135 short, 2 poor-fit". */
export function tally(totals: ReadonlyMap<string, number>): string {
  const counts = [...totals].sort((a, b) => Number(b[0] === 'ok') - Number(a[0] === 'ok') || b[1] - a[1]);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  return `${total} reports${total > 0 ? ':' : ''} ${counts.map(([status, count]) => `${count} ${status}`).join(', ')}`.trim();
}
