import type { Duplex } from 'node:stream';
import { Observable, share } from 'rxjs';
import type { Link } from './link';

const MAX_UNSENT_BYTES = 1024;

export function streamLink(stream: Duplex, close: () => Promise<void>, byteTimeS = 0): Link {
  let failure: Error | undefined;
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
      if (failure || stream.writableLength > MAX_UNSENT_BYTES) return false;
      stream.write(bytes);
      return true;
    },
  };
}
