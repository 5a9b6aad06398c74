import { setFlagsFromString } from 'node:v8';

const FLAGS = [
  // On a busy computer, the main thread would wait for a helper to be given a core.
  '--no-parallel-scavenge',
  // A young generation that stays small is collected often, in pauses a fifth as long.
  '--semi-space-growth-factor=1',
  // Code that runs ten times a second would otherwise be compiled bit by bit for many minutes, and run slowly meanwhile.
  '--interrupt-budget=2000',
  '--no-lazy-feedback-allocation',
  '--no-turbo-inlining',
  '--always-sparkplug',
];

/**
 * Sets V8 for short pauses. Its helper threads must keep their priority: the main thread waits for them in a full
 * collection, and on a busy computer, helpers that have been made nicer hold it up for many seconds.
 */
export function tuneForLatency(): void {
  for (const flag of FLAGS) setFlagsFromString(flag);
}

/** A small young generation takes a fifth of a large fleet's time, so it may grow as it usually does. */
export const tuneForFleet = (): void => setFlagsFromString('--semi-space-growth-factor=2');
