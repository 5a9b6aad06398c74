import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  EMPTY,
  ignoreElements,
  map,
  merge,
  NEVER,
  ReplaySubject,
  takeUntil,
  tap,
  type Observable,
  type Subject,
} from 'rxjs';
import type { WrapRule } from '../../core/array/schedule';
import { steadyClock } from '../../core/clock';
import { messageOf } from '../../core/errors';
import type { HealthPart } from '../../core/health-part';
import type { Keeper } from '../../core/link/link';
import { noticeOf, type Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { after, seconds, ticks } from '../../core/ticks';
import type { Update } from '../../core/update';
import { Traffic } from '../../mavlink/traffic';
import { GuidanceSwitch, TRIGGER } from '../../ros/guidance-switch';
import { RosNode } from '../../ros/node';
import { RealRobot } from '../../ros/real-robot';
import { dockHealth } from '../../tools/health/dock';
import { Roster } from '../../tools/health/roster';
import { Health } from '../../tools/health/health';
import { Answers, Idleness } from '../../tools/health/idleness';
import { JoinedSources } from '../../tools/health/sources';
import { navigate, type Tick } from '../chain/navigate';
import { describe, SHAPE, type Key, type Settings } from '../config/schema';
import { withoutSecrets } from '../config/secrets';
import { settingsOf, type Request } from '../config/settings';
import type { Caller } from '../library/caller';
import { installationOf, pipelineOf, systemsOf } from '../plan/derive';
import { checkBackup } from '../plan/dry-run';
import { pretenceOf } from '../plan/liveness';
import { entriesOf } from '../plan/sources';
import { mountFromTf } from './mount-from-tf';
import { Outputs } from './output';
import { openOutputs } from './outputs';
import { serveVehicles } from './served';
import { openSources } from './source';
import { subscriptionsOf, surroundings } from './surroundings';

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
    const { updates, health, releasePad } = await join(
      settings,
      host,
      { notify, wait: settings.wait, onClosing },
      outputs,
      stopped,
      ros,
    );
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

/** Opens the sources and the outputs, and puts the chain between them. */
async function join(
  given: Settings,
  host: Host,
  keeper: Keeper,
  outputs: Outputs,
  stopped: Subject<void>,
  ros?: RosNode,
): Promise<{ updates: Observable<Update>; health: () => HealthPart[]; releasePad?: () => string }> {
  const { notify } = keeper;
  const clock = ros?.clock ?? steadyClock;
  const topics = ros && subscriptionsOf(given, ros, notify);
  if (given.mount_frame) ros?.spin();
  const { settings, watch } =
    topics && given.mount_frame
      ? await mountFromTf(given, given.mount_frame, topics, notify)
      : { settings: given, watch: EMPTY };
  const guidance = new GuidanceSwitch(settings.guidance, notify, ros);
  const guiding = (): boolean => guidance.on;
  const positionTopics: string[] = [];
  const { caller } = host;
  const anyNamed = entriesOf(settings).length > 0;
  const own = caller?.replaces(anyNamed) ? caller : undefined;
  const scripted = !anyNamed && !own;
  checkBackup(settings, scripted, own !== undefined);
  const standIn = scripted && !ros && !settings.mavlink && settings.scene !== 'approach' && settings.scene !== 'dock';
  const pretence = pretenceOf(settings, own !== undefined);
  const robot = ros && pretence && installationOf(settings).dock ? new RealRobot(ros, pretence) : undefined;
  const traffic = settings.vehicles && new Traffic(notify);
  const served = await serveVehicles(settings, {
    pretence,
    traffic,
    standsIn: standIn,
    guiding,
    clock,
    keeper,
    rosName: ros?.fullName,
  });
  const answers = new Answers();
  const receivers = await openSources(
    settings,
    clock,
    { ...keeper, onAnswer: answers.take },
    {
      topics,
      served,
      own,
      addOutput: (output) => outputs.add(output),
    },
  );
  const sourceName = receivers.map(({ name }) => name).join(', ');
  const received = new JoinedSources(receivers, clock, notify);
  const { sources, awaited } = await surroundings(settings, keeper, clock, {
    topics,
    own: caller?.given.attitude !== undefined,
    positionTopics: () => positionTopics,
  });
  const systems = systemsOf(settings);
  const fleet = systems && new Roster(systems, clock, notify);
  const linksAreQuiet = (): boolean => served.every(({ telemetry }) => telemetry?.connection.isQuiet ?? true);
  // A receiver within this process cannot be asked, and a fleet's is expected to fall silent.
  const asked = fleet && (own || scripted || settings.source === 'sitl') ? [] : receivers.map(({ name }) => name);
  const isAboard = settings.array_on === 'vehicle';
  const idle = new Idleness({ receivers: asked, isAboard, linksAreQuiet }, answers, clock);
  const health = (): HealthPart[] =>
    idle.excuse(fleet?.relevant(outputs.health(), linksAreQuiet()) ?? outputs.health());
  const watching = { source: sourceName, awaited, tags: Object.keys(settings.tags ?? {}) };
  const monitor = new Health({ ...watching, of: fleet && 'receiver' }, clock);
  const installation = installationOf(settings);

  outputs.add(monitor);
  outputs.add(idle);
  if (fleet) outputs.add(fleet);
  for (const { system, guidance: own, watches } of served) {
    if (fleet) outputs.add(new Health({ ...watching, of: 'vehicle' }, clock), system);
    if (own) outputs.add(own, system);
    for (const each of watches) outputs.add(each, system);
    if (installation.dock && !fleet) outputs.add(dockHealth(installation, notify));
  }
  if (traffic) outputs.add(traffic);
  const releasePad = traffic && ((): string => traffic.release());
  if (releasePad && RosNode.knows(TRIGGER))
    ros?.serve(TRIGGER, '~/release_pad', () => ({ success: true, message: releasePad() }));
  if (robot) outputs.add(robot);
  for (const each of [received, ...(topics?.watches ?? []), guidance]) outputs.add(each);
  const watched = { health, wrapRule: () => monitor.wrapRule };
  for await (const output of openOutputs(settings, {
    sourceName,
    ros,
    clock,
    notify,
    watched,
    guiding: () => guidance.on && !robot?.isHeard,
    positionTopics,
  }))
    outputs.add(output);
  for (const output of host.outputs(settings)) outputs.add(output);

  const shown = withoutSecrets(settings);
  for (const key of Object.keys(SHAPE) as Key[]) ros?.declare(key, shown[key], describe(key).description);
  if (settings.wrap !== 'auto') monitor.wrapRule = settings.wrap;
  if (settings.method === 'paper')
    notify('unsafe-method', '--method paper has no gate, and passes wrong bearings on; do not steer by it');
  if (scripted)
    notify(
      'simulation',
      `simulated ${settings.scene}${standIn ? ', with a stand-in ArduCopter' : ''}; give --source for a real receiver`,
    );

  const onWrapRule = (rule: WrapRule): void => {
    if (rule !== monitor.wrapRule) notify('wrap-rule', `wrap rule: ${rule}`);
    monitor.wrapRule = rule;
  };
  const reports = seconds.pipe(
    tap(() => outputs.report(health())),
    ignoreElements(),
  );
  const timeUp = settings.duration_s ? after(settings.duration_s, clock) : NEVER;
  ros?.spin();
  const others = [...served.map(({ source }) => source), own ? undefined : caller, ...sources].filter(
    (each) => each !== undefined,
  );
  const updates = merge(
    reports,
    watch,
    ticks.pipe(map((): Tick => ({ kind: 'tick', time: clock() }))),
    ...others.map(({ inputs }) => inputs),
    received.inputs.pipe(tap({ complete: () => stopped.next() })),
  ).pipe(
    takeUntil(merge(stopped, timeUp)),
    navigate(
      { ...pipelineOf(settings), onWrapRule },
      clock,
      (system) => served.find((each) => each.system === system)?.options ?? {},
    ),
  );
  return { updates, health, releasePad };
}
