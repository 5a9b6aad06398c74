// Run once before all tests. Their nodes, many of which are killed, keep their status sockets out of the user's folder.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

module.exports = () => {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  process.env.BLUEBEARING_STATUS_DIR = folder;
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
};
