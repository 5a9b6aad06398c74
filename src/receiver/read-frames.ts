import { createReadStream } from 'node:fs';
import { concatAll, defer, type Observable } from 'rxjs';
import type { IqFrame } from '../array/frame';
import { fileError } from '../core/errors';
import { decodeFrames } from './file';

/** The frames of an HCI capture or a text recording, as fast as they can be read. */
export function readFrames(path: string): Observable<IqFrame> {
  return defer(async function* () {
    try {
      yield* decodeFrames(createReadStream(path), {}, () => undefined);
    } catch (error) {
      throw fileError('read', path, error);
    }
  }).pipe(concatAll());
}
