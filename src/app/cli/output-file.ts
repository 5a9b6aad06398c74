import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { fileError } from '../../core/errors';

/** Refuses an existing file now, before the slow work, and gives the function that will write the new one. */
export function newOutputFile(path: string): (content: string) => Promise<void> {
  if (existsSync(path)) throw fileError('write', path, { code: 'EEXIST' });
  return (content) =>
    writeFile(path, content, { flag: 'wx' }).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
}
