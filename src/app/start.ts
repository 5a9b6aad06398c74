import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { EMPTY, ReplaySubject } from 'rxjs';
import { steadyClock } from '../core/clock';
import { messageOf } from '../core/errors';
import type { HealthPart } from '../core/health-part';
import { noticeOf, type Notify } from '../core/notice';
import type { Output } from '../core/output';
import { withoutSecrets } from '../core/without-secrets';
import { RosNode } from '../ros/node';
import { Subscriptions } from '../ros/subscriptions';
import { describe, SHAPE, type Key, type Settings } from './config/schema';
import { settingsOf, type Request } from './config/settings';
import type { Caller } from './library/caller';
import { prepare } from './offline/prepare';
import { readerOptionsOf } from './plan/geometry';
import { mountFromTf } from './plan/mount-from-tf';
import { planOf } from './plan/plan';
import { entriesOf } from './plan/sources';
import type { Context } from './run/context';
import { Outputs } from './run/dispatch';
import { assemble, type Node } from './run/node';

/** Time for a board to be left idle and a recording to be ended. A disk that has stalled is not waited for longer. */
const CLOSING_MS = 600;
/** For a log to leave before the node does. */
const LAST_WORDS_MS = 100;

/** What the program that runs the node brings to it. */
export interface Host {
  readonly notify: Notify;
  readonly caller?: Caller;
  /** They come after the node's own. */
  readonly outputs: (settings: Settings) => readonly Output[];
}

export interface Running {
  /** Settles when everything has been closed: with the last health, or with what ended the node. */
  readonly ended: Promise<readonly HealthPart[]>;
  stop(): void;
  /** A recording to a folder begins a new file. */
  reopen(): void;
  /** Of a fleet: frees the pad from its holder, and says what became of that. */
  readonly releasePad?: () => string;
}

/** Resolves once everything is open. Inputs begin to flow on the next turn of the event loop. */
export async function runNode(asked: Request, host: Host): Promise<Running> {
  const request = { ...asked, readsTf: true };
  const outputs = new Outputs();
  const tell: Notify = (name, message) => {
    host.notify(name, message);
    outputs.notice(noticeOf(name, message));
  };
  const early = request.rosArgs.length > 0 ? undefined : await settingsOf(request, tell);
  const joinsRos =
    !early ||
    early.ros ||
    entriesOf(early).some(({ source }) => source === 'ros') ||
    early.deck === 'ros' ||
    early.mount_frame !== undefined;
  const ros = joinsRos ? await RosNode.join(request.rosArgs, tell) : undefined;
  const notify: Notify = (name, message) => {
    tell(name, message);
    ros?.log(noticeOf(name, message).level, message);
  };
  const fail = async (error: unknown): Promise<never> => {
    ros?.log('fatal', messageOf(error));
    if (ros) await sleep(LAST_WORDS_MS);
    throw error;
  };
  const closings = new Set<Promise<unknown>>();
  const onClosing = (closed: Promise<void>): void => {
    const settled: Promise<unknown> = closed.catch(() => undefined).then(() => closings.delete(settled));
    closings.add(settled);
  };
  const close = async (): Promise<void> => {
    const closed = Promise.all([outputs.close(), ...closings]);
    await Promise.race([closed, sleep(CLOSING_MS, undefined, { ref: false })]);
    ros?.leave();
  };
  try {
    const settings = { ...(early ?? (await settingsOf(request, notify, undefined, ros?.layers))), ros: joinsRos };
    const stopped = new ReplaySubject<void>(1);
    const keeper = { notify, onClosing };
    const { updates, health, releasePad } = await begin(settings, host, { keeper, outputs, stopped, ros });
    const begun = nextTurn();
    const ended = begun
      .then(() => updates.forEach((update) => outputs.take(update)))
      .catch(fail)
      .finally(close)
      .then(health);
    // What has been pushed already is taken first.
    return { ended, stop: () => void begun.then(() => stopped.next()), reopen: () => outputs.reopen(), releasePad };
  } catch (error) {
    return fail(error).finally(close);
  }
}

/** Resolves the settings into a plan, and puts the node together by that. */
async function begin(given: Settings, host: Host, context: Omit<Context, 'clock'>): Promise<Node> {
  const { ros, outputs, keeper } = context;
  const { notify } = keeper;
  const { caller } = host;
  const topics = ros && new Subscriptions(ros, readerOptionsOf(given), notify);
  if (given.mount_frame) ros?.spin();
  const { settings: mounted, watch } =
    topics && given.mount_frame
      ? await mountFromTf(given, given.mount_frame, topics, notify)
      : { settings: given, watch: EMPTY };
  const { settings, logs } = await prepare(mounted, notify);
  const isCalled = caller?.replaces(entriesOf(settings).length > 0);
  const plan = planOf(settings, { isCalled, rosName: ros?.fullName, logs });
  const node = await assemble(plan, { ...context, clock: ros?.clock ?? steadyClock, topics, caller, failure: watch });
  for (const output of host.outputs(settings)) outputs.add(output);

  const shown = withoutSecrets(settings);
  for (const key of Object.keys(SHAPE) as Key[]) ros?.declare(key, shown[key], describe(key).description);
  if (settings.method === 'paper')
    notify('unsafe-method', '--method paper has no gate, and passes wrong bearings on; do not steer by it');
  if (plan.sources[0].kind === 'scene') {
    const standIn = plan.autopilots?.links.length === 0 ? ', with a stand-in ArduCopter' : '';
    notify('simulation', `simulated ${settings.scene}${standIn}; give --source for a real receiver`);
  }
  ros?.spin();
  return node;
}
