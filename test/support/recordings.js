const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { RECORDINGS, haveRecordings } = require('./product');

const recording = (name) => join(RECORDINGS, name);

/** Small inputs of the kinds that users have posted, which lie beside the recordings. */
const posted = (name) => join(RECORDINGS, '../reports', name);

/** `describe`, for tests that need the real recordings. */
function withRecordings(title, body) {
  if (haveRecordings) return describe(title, body);
  process.stderr.write(`Skipping "${title}": no recordings in ${RECORDINGS}; set BLUEBEARING_RECORDINGS.\n`);
  return describe.skip(title, () => test('needs the real recordings', () => expect(haveRecordings).toBe(true)));
}

/** The reports of corners-1M-max-m45, as its frame file has them. */
const recordedReports = () =>
  readFileSync(recording('corners-1M-max-m45.jsonl'), 'utf8').trim().split('\n').map(JSON.parse);

module.exports = { recording, posted, withRecordings, recordedReports };
