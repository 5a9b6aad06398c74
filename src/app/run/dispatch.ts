import { messageOf } from '../../core/errors';
import { Drops } from '../../core/faults/drops';
import { fault } from '../../core/faults/fault';
import type { HealthPart } from '../../core/health-part';
import type { Notice } from '../../core/notice';
import type { Output } from '../../core/output';
import type { Guided, Update } from '../../core/update';

/** An output that may steer the vehicle. */
export interface Guide extends Output {
  /** Comes before any output's `take`. It says what became of the landing target, for the others to show. */
  guide?(update: Update): Guided | undefined;
  /** For one that watches several parts of the node. */
  parts?(): HealthPart[];
}

interface Entry {
  readonly output: Guide;
  readonly system?: number;
  readonly failures: Drops;
}

/** Of the notices that are given while the node starts, which each output gets as it is added. */
const EARLY_NOTICES = 32;

/** Serves outputs in order, and keeps the failure of one from the rest. */
export class Outputs {
  private readonly entries: Entry[] = [];
  private readonly early: Notice[] = [];
  private readonly takers = new Map<number | undefined, Entry[]>();

  /** One that has a system ID takes only that vehicle's updates, and its health is of that vehicle. */
  add(output: Guide, system?: number): void {
    this.takers.clear();
    const entry = { output, system, failures: new Drops() };
    this.entries.push(entry);
    for (const notice of this.early) guarded(entry, () => output.notice?.(notice));
  }

  notice(notice: Notice): void {
    if (this.early.length < EARLY_NOTICES) this.early.push(notice);
    for (const entry of this.entries) guarded(entry, (output) => output.notice?.(notice));
  }

  take(given: Update): void {
    let update = given;
    const takers = this.takersOf(given.system);
    for (const entry of given.step ? takers : []) {
      const guided = guarded(entry, (output) => output.guide?.(given));
      if (guided && update.step) update = { ...update, step: Object.assign({}, update.step, guided) };
    }
    const take = (output: Guide): void => output.take?.(update);
    for (const entry of takers) guarded(entry, take);
  }

  report(parts: readonly HealthPart[]): void {
    for (const entry of this.entries) guarded(entry, (output) => output.report?.(parts));
  }

  reopen(): void {
    for (const entry of this.entries) guarded(entry, (output) => output.reopen?.());
  }

  health(): HealthPart[] {
    return this.entries.flatMap((entry) => {
      const own = guarded(entry, (output) => output.health?.());
      const failing = entry.failures.health(entry.output.name);
      const parts = [
        (failing?.level === 'warn' ? failing : (own ?? failing)) ?? [],
        ...(entry.output.parts?.() ?? []),
      ].flat();
      return entry.system === undefined ? parts : parts.map((part) => ({ ...part, system: entry.system }));
    });
  }

  private takersOf(system?: number): Entry[] {
    const known = this.takers.get(system);
    if (known) return known;
    const takers = this.entries.filter(
      ({ output, system: own = system }) => own === system && ('take' in output || 'guide' in output),
    );
    this.takers.set(system, takers);
    return takers;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.entries.map(async ({ output }) => output.close?.()));
  }
}

function fail(entry: Entry, error: unknown): void {
  entry.failures.add(fault('output/failing', { error: messageOf(error) }));
}

function guarded<T>(entry: Entry, action: (output: Guide) => T): T | undefined {
  try {
    const result = action(entry.output);
    if (!(result instanceof Promise)) return result;
    // An async method is not waited for, but its failure must not end the process.
    result.catch((error: unknown) => fail(entry, error));
  } catch (error) {
    fail(entry, error);
  }
  return undefined;
}
