import { writeFileSync } from 'node:fs';
import { fileError } from '../../core/errors';
import type { TextLayout } from './layout';

/** Says what came of it. A file that is there is left alone, and the reading goes on either way. */
export function saveLayout(path: string, layout: TextLayout): string {
  try {
    writeFileSync(path, `${JSON.stringify(layout, null, 2)}\n`, { flag: 'wx' });
    return `wrote ${path}; use it with --layout`;
  } catch (error) {
    return `the layout is not saved: ${fileError('write', path, error).message}`;
  }
}
