// Preloaded into the command. A `run` then takes each timer as soon as it has nothing else to do, on a clock that jumps
// to it. That suits only a run with no peer outside the process: a scene or a replay.
if (process.argv[2] === 'run') {
  const realTimeout = setTimeout;
  const clock = require('@sinonjs/fake-timers').install({
    now: Date.now(),
    toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance', 'hrtime'],
  });
  const isAtDisk = () => process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq)/.test(kind));
  const step = () => {
    if (isAtDisk()) return realTimeout(step, 1);
    clock.next();
    setImmediate(step);
  };
  step();
}
