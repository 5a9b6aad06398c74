import type { Duplex } from 'node:stream';
import { Observable, share } from 'rxjs';
import { steadyClock } from '../clock';
import type { Link } from './link';

const MAX_UNSENT_BYTES = 1024;
/** The kernel would queue seconds' worth for a slow serial port. */
const MAX_BACKLOG_S = 0.1;

export function streamLink(stream: Duplex, close: () => Promise<void>, byteTimeS = 0): Link {
  let failure: Error | undefined;
  let busyUntil = 0;
  stream.on('error', (error) => (failure ??= error));
  stream.on('close', () => (failure ??= new Error('the link closed')));
  const received = new Observable<Buffer>((subscriber) => {
    const next = (bytes: Buffer): void => subscriber.next(bytes);
    const fail = (): void => subscriber.error(failure);
    if (failure) fail();
    stream.on('data', next).on('error', fail).on('close', fail);
    return () => stream.off('data', next).off('error', fail).off('close', fail);
  });
  return {
    received: received.pipe(share()),
    byteTimeS,
    close,
    send(bytes) {
      const now = steadyClock();
      if (failure || stream.writableLength > MAX_UNSENT_BYTES || busyUntil - now > MAX_BACKLOG_S) return false;
      busyUntil = Math.max(busyUntil, now) + bytes.length * byteTimeS;
      stream.write(bytes);
      return true;
    },
  };
}
