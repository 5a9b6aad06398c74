import { ReplaySubject, Subject, type Observable } from 'rxjs';
import { withoutCredentials } from '../../core/credentials';
import type { HealthPart } from '../../core/health-part';
import type { Source } from '../../core/input';
import { noticeOf, type Notice, type Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { GuidedStep, Update } from '../../core/update';
import type { Settings } from '../config/schema';
import { Caller, sealed, type NodeInputs } from './caller';

/** For those given before the caller could subscribe. */
const NOTICES_KEPT = 32;

/** A value as a program writes it: lists of any length, and any part that has a default left out. */
type Written<T> = T extends readonly (infer Item)[]
  ? readonly Written<Item>[]
  : T extends object
    ? { readonly [Part in keyof T]?: Written<T[Part]> }
    : T extends number
      ? number
      : string extends T
        ? string | number
        : T;

/** The keys and values of the YAML file. Any value may also be the text that its flag takes. */
export type NodeSettings = { readonly [Key in keyof Settings]?: Written<Settings[Key]> | (string & {}) } & {
  readonly version?: number | string;
};

/** Its streams complete when it has ended. If it fails, `steps` and `updates` give the error. */
export interface RunningNode {
  /** What became of each IQ report. */
  readonly steps: Observable<GuidedStep>;
  /** What became of every input; and twice a second, what time has done. */
  readonly updates: Observable<Update>;
  /** Each second. */
  readonly health: Observable<readonly HealthPart[]>;
  readonly notices: Observable<Notice>;
  /** Frees a fleet's pad from the vehicle that holds it, and says what became of that, for people. */
  releasePad(): string;
  /** Resolves when its links and files are closed. */
  stop(): Promise<void>;
}

/** A program may name a source by its address. The name is shown and recorded. */
const renamed = (source: Source): Source => ({ name: withoutCredentials(source.name), inputs: source.inputs });

/** Starts the node that `bluebearing run` runs. It prints nothing, and handles no signal. */
export async function startNode(settings: NodeSettings = {}, inputs: NodeInputs = {}): Promise<RunningNode> {
  // A program that uses only the operators loads none of this.
  const [{ settingsLayer }, { runNode }] = await Promise.all([import('../config/layers.js'), import('../start.js')]);
  const steps = new Subject<GuidedStep>();
  const updates = new Subject<Update>();
  const health = new Subject<readonly HealthPart[]>();
  const notices = new ReplaySubject<Notice>(NOTICES_KEPT);
  const notify: Notify = (name, message) => notices.next(noticeOf(name, message));
  const streams: Output = {
    name: 'caller',
    take(update) {
      if (update.input?.kind === 'frame') steps.next(update.step as GuidedStep);
      if (updates.observed) updates.next(structuredClone(update));
    },
    report: (parts) => health.next(parts),
  };
  const caller = new Caller({ ...inputs, sources: inputs.sources?.map(renamed) }, notify);
  const running = await runNode(
    { given: settingsLayer('settings', settings), rosArgs: [] },
    { notify, caller, outputs: () => [...(inputs.outputs ?? []).map(sealed), streams] },
  );
  caller.open();
  const ended = running.ended
    .catch((error: unknown) => [steps, updates].forEach((stream) => stream.error(error)))
    .then(() => [steps, updates, health, notices].forEach((stream) => stream.complete()));
  return {
    steps: steps.asObservable(),
    updates: updates.asObservable(),
    health: health.asObservable(),
    notices: notices.asObservable(),
    releasePad: running.releasePad ?? (() => 'this node serves no fleet'),
    stop() {
      running.stop();
      return ended;
    },
  };
}
