import { readFileSync } from 'node:fs';
import { packagePath } from './root';

/** Of this software. */
export const VERSION = (JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { version: string }).version;
