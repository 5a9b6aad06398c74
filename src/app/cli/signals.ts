import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';

/** Time for a board to be left idle and a recording to be ended, after which nothing may keep the process alive. */
const EXIT_GRACE_MS = 750;

const terminals = [0, 1, 2].filter(isatty);
// Node.js aborts at exit if it cannot restore the settings of a terminal that has hung up.
process.on('exit', () => terminals.filter((fd) => !isatty(fd)).forEach((fd) => closeSync(fd)));

/** Ends the process shortly, unless it ends by itself first. */
export function exitSoon(): void {
  setTimeout(() => {
    // Exiting waits for worker threads, which a stalled disk never lets go.
    if (!process.getActiveResourcesInfo().some((kind) => kind.startsWith('FSReq'))) process.exit();
    process.removeAllListeners('SIGTERM').kill(process.pid, 'SIGTERM');
  }, EXIT_GRACE_MS).unref();
}

/** Whether a terminal that the process began with has gone. */
export const hasHungUp = (): boolean => !terminals.every(isatty);

/** Calls `stop` at SIGINT and SIGTERM; and at SIGHUP, unless `survivesHangUp` deals with it and returns true. */
export function onSignal(stop: () => void, survivesHangUp = (): boolean => false): void {
  const end = (): void => {
    stop();
    exitSoon();
  };
  process.on('SIGINT', end).on('SIGTERM', end);
  process.on('SIGHUP', () => {
    if (!survivesHangUp()) end();
  });
}

/** Resolves at a signal, or after a time. */
export function untilStopped(durationS?: number): Promise<void> {
  return new Promise((resolve) => {
    onSignal(resolve);
    if (durationS !== undefined) setTimeout(resolve, Math.min(2 ** 31 - 1, 1000 * durationS)).unref();
  });
}
