import { filter, ignoreElements, map, merge, NEVER, Subject, takeUntil, tap, type Observable } from 'rxjs';
import type { WrapRule } from '../../core/array/schedule';
import type { HealthPart } from '../../core/health-part';
import type { Source, Tick } from '../../core/input';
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
import { navigate } from '../chain/navigate';
import type { End } from './autopilots';
import type { Context } from './context';
import { openOutputs } from './outputs';
import type { Plan } from './plan';
import { openSource } from './sources';
import { openSurroundings } from './surroundings';
import { serveVehicles } from './vehicles';

export interface Node {
  /** It runs while this has a subscriber, who passes each to the outputs. */
  readonly updates: Observable<Update>;
  readonly health: () => HealthPart[];
  /** Of a fleet: frees the pad from its holder, and says what became of that. */
  readonly releasePad?: () => string;
}

async function standInsFor({ autopilots, vehicles }: Plan): Promise<End[] | undefined> {
  if (autopilots?.links.length !== 0) return undefined;
  const { standInCopter } = await import('../../simulation/stand-in.js');
  return vehicles.map(({ system, follows }) => standInCopter(system ?? follows));
}

/** Opens the sources and the outputs, and puts the chain between them. */
export async function assemble(plan: Plan, context: Context): Promise<Node> {
  const { clock, outputs, stopped, ros, topics, caller } = context;
  const keeper = { ...context.keeper, wait: plan.waits };
  const { notify } = keeper;
  const { pretence, chain, layout } = plan;
  const { installation } = chain;
  const { systems } = layout;
  const guidance = new GuidanceSwitch(plan.startsGuiding, notify, ros);
  const robot = ros && pretence && installation.dock ? new RealRobot(ros, pretence) : undefined;
  const traffic = systems && new Traffic(notify);
  const ends = context.ends ?? (await standInsFor(plan));
  const served = await serveVehicles(plan, { traffic, ends, guiding: () => guidance.on, clock, keeper });

  const answers = new Answers();
  const laps = new Subject<number | undefined>();
  const peers = {
    ...context,
    // Among several, one that is not there yet must not keep the others from starting.
    keeper: { ...keeper, wait: plan.waits || plan.sources.length > 1, onAnswer: answers.take },
    defaultArray: plan.defaultArray,
    served,
    onLap: (system?: number) => laps.next(system),
  };
  const receivers: Source[] = [];
  for (const source of plan.sources) receivers.push(await openSource(source, peers));
  const sourceName = receivers.map(({ name }) => name).join(', ');
  const received = new JoinedSources(receivers, clock, notify);
  const positionTopics: string[] = [];
  const { sources, awaited } = await openSurroundings(plan, { ...context, keeper }, positionTopics);

  const fleet = systems && new Roster(systems, clock, notify);
  const linksAreQuiet = (): boolean => served.every(({ telemetry }) => telemetry?.connection.isQuiet ?? true);
  // A receiver within this process cannot be asked, and a fleet's is expected to fall silent.
  const isWithin = ['caller', 'scene', 'sitl'].includes(plan.sources[0].kind);
  const asked = fleet && isWithin ? [] : receivers.map(({ name }) => name);
  const { isAboard } = plan.surroundings;
  const idle = new Idleness({ receivers: asked, isAboard, linksAreQuiet }, answers, clock);
  const health = (): HealthPart[] =>
    idle.excuse(fleet?.relevant(outputs.health(), linksAreQuiet()) ?? outputs.health());
  const watching = { source: sourceName, awaited, tags: [...installation.tags.keys()] };
  const monitor = new Health({ ...watching, of: fleet && 'receiver' }, clock);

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
  const guiding = (): boolean => guidance.on && !robot?.isHeard;
  const givesDock = (): boolean => guiding() && (plan.topics !== undefined || plan.sources[0].kind === 'scene');
  const watched = { health, wrapRule: () => monitor.wrapRule, installation, givesDock };
  await openOutputs(plan, context, { sourceName, watched, guiding, positionTopics });

  if (chain.wrap !== 'auto') monitor.wrapRule = chain.wrap;
  const onWrapRule = (rule: WrapRule): void => {
    if (rule !== monitor.wrapRule) notify('wrap-rule', `wrap rule: ${rule}`);
    monitor.wrapRule = rule;
  };
  const reports = seconds.pipe(
    tap(() => outputs.report(health())),
    ignoreElements(),
  );
  const isCallerApart = plan.sources.every(({ kind }) => kind !== 'caller');
  const mayLap = plan.sources.some(({ kind }) => kind === 'scene' || kind === 'files');
  const others = [...served.map(({ source }) => source), isCallerApart ? caller : undefined, ...sources];
  const updates = merge(
    reports,
    context.failure ?? NEVER,
    ticks.pipe(map((): Tick => ({ kind: 'tick', time: clock() }))),
    ...others.flatMap((source) => source?.inputs ?? []),
    received.inputs.pipe(tap({ complete: () => stopped.next() })),
  ).pipe(
    takeUntil(merge(stopped, plan.durationS ? after(plan.durationS, clock) : NEVER)),
    navigate({ ...chain, onWrapRule }, clock, (system) => ({
      ...served.find((each) => each.system === system)?.options,
      laps: mayLap ? laps.pipe(filter((lapped) => lapped === undefined || lapped === system)) : undefined,
    })),
  );
  return { updates, health, releasePad };
}
