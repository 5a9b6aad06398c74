// Preloaded into a program that is timed. It tells what that has used, on descriptor 3.
if (require('node:worker_threads').isMainThread)
  process.on('exit', () => require('node:fs').writeSync(3, JSON.stringify(process.resourceUsage())));
