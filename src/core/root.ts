import { join } from 'node:path';

/** A file of this package. The source and the build both have this module two folders deep. */
export const packagePath = (...parts: string[]): string => join(__dirname, '../..', ...parts);
