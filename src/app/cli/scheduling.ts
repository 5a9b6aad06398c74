import { readdirSync } from 'node:fs';
import { getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

const NICER_BY = 15;

/**
 * V8 compiles hot code on helper threads, which take the main thread's core for milliseconds in the middle of a report.
 * Call this before any other thread exists: those for serial ports and DDS must keep their priority.
 */
export function favourMainThread(): void {
  // The main thread must not then wait for a helper to collect garbage.
  setFlagsFromString('--no-parallel-scavenge');
  // A young generation that stays small is collected often, in pauses a fifth as long.
  setFlagsFromString('--semi-space-growth-factor=1');
  // Code that runs ten times a second would otherwise be compiled bit by bit for many minutes, and run slowly meanwhile.
  for (const flag of [
    '--interrupt-budget=2000',
    '--no-lazy-feedback-allocation',
    '--no-turbo-inlining',
    '--always-sparkplug',
  ])
    setFlagsFromString(flag);
  try {
    for (const thread of readdirSync('/proc/self/task').map(Number))
      if (thread !== process.pid) setPriority(thread, Math.min(19, getPriority() + NICER_BY));
  } catch {
    // Only Linux gives threads their own priorities.
  }
}
