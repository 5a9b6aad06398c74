// Preloaded into the node. From SIGUSR2 on, each write to a recording blocks its worker thread for good, as on a dead card.
const { execFileSync } = require('node:child_process');
const { open } = require('node:fs/promises');

const pipe = process.env.STALLED_PIPE;
execFileSync('mkfifo', [pipe]);
process.on('SIGUSR2', async () => {
  const file = await open(__filename);
  // Opening a pipe that has no reader never returns.
  Object.getPrototypeOf(file).writeFile = () => open(pipe, 'w');
  await file.close();
});
