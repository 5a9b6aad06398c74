import type { HealthPart } from './health-part';
import type { Notice } from './notice';
import type { Update } from './update';

/**
 * Where results go. No method may wait: what cannot be written now is dropped, and counted in its health. One that
 * throws is named in the node's health, and holds up no other.
 */
export interface Output {
  /** For people. */
  readonly name: string;
  take?(update: Update): void;
  /** Takes the whole node's health, each second. */
  report?(parts: readonly HealthPart[]): void;
  /** Takes each notice, as it is given. */
  notice?(notice: Notice): void;
  /** Its own; undefined while there is nothing to say. */
  health?(): HealthPart | undefined;
  /** Begins a new file, if it writes a series of them. */
  reopen?(): void;
  close?(): Promise<void> | void;
}
