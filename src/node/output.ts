import { messageOf } from '../core/errors';
import { Drops, type HealthPart } from '../core/health-part';
import type { Input } from '../pipeline/input';
import type { GuidedStep } from '../pipeline/navigate';

/** Where results go. No method waits: what cannot be written now is dropped, and counted in its health. */
export interface Output {
  readonly name: string;
  /** Takes each input, before the chain does. */
  hear?(input: Input): void;
  take?(step: GuidedStep): void;
  /** Takes the whole node's health, each second. */
  report?(parts: readonly HealthPart[]): void;
  /** Its own; undefined while there is nothing to say. */
  health?(): HealthPart | undefined;
  close?(): Promise<void> | void;
}

/** Serves outputs in order, and keeps the failure of one from the rest. */
export class Outputs {
  private readonly entries: { output: Output; failures: Drops; cause: string }[] = [];

  add(output: Output): void {
    this.entries.push({ output, failures: new Drops(), cause: '' });
  }

  each(action: (output: Output) => void): void {
    for (const entry of this.entries) {
      try {
        action(entry.output);
      } catch (error) {
        entry.failures.add();
        entry.cause = messageOf(error);
      }
    }
  }

  health(): HealthPart[] {
    return this.entries.flatMap(({ output, failures, cause }) => {
      const failing = failures.health(output.name, `it is failing: ${cause}`);
      return (failures.recent ? failing : (output.health?.() ?? failing)) ?? [];
    });
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.entries.map(async ({ output }) => output.close?.()));
  }
}
