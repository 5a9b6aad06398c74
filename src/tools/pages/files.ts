import { readFileSync } from 'node:fs';
import { packagePath } from '../../core/root';

/** From the build, even when this runs from its source. */
export const pageFile = (name: string): string => readFileSync(packagePath('dist/pages', name), 'utf8');
