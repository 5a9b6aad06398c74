import FakeTimers from '@sinonjs/fake-timers';

const START_MS = Date.UTC(2030, 0, 1);

/** Fakes the timers and the steady clock. That always starts from one instant, so that times round alike in every run. */
export function virtualTime() {
  const { timeOrigin } = performance;
  const timers = FakeTimers.withGlobal(globalThis).install({
    toFake: ['setInterval', 'clearInterval', 'setTimeout', 'clearTimeout', 'performance'],
  });
  performance.now = () => START_MS - timeOrigin + timers.now;
  return timers;
}
