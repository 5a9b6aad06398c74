import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RECORDINGS, haveRecordings } from './product';

export const recording = (name) => join(RECORDINGS, name);

/** Small inputs of the kinds that users have posted, which lie beside the recordings. */
export const posted = (name) => join(RECORDINGS, '../reports', name);

/** `describe`, for tests that need the real recordings. */
export function withRecordings(title, body) {
  if (haveRecordings) return describe(title, body);
  process.stderr.write(`Skipping "${title}": no recordings in ${RECORDINGS}; set BLUEBEARING_RECORDINGS.\n`);
  return describe.skip(title, () => test('needs the real recordings', () => expect(haveRecordings).toBe(true)));
}

/** The reports of corners-1M-max-m45, as its frame file has them. */
export const recordedReports = () =>
  readFileSync(recording('corners-1M-max-m45.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);
