import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  ignoreElements,
  merge,
  NEVER,
  ReplaySubject,
  takeUntil,
  tap,
  timer,
  type Observable,
  type Subject,
} from 'rxjs';
import type { WrapRule } from '../array/schedule';
import { steadyClock } from '../clock';
import { pipelineOf } from '../config/derive';
import { describe, SHAPE, type Key, type Settings } from '../config/schema';
import { Health } from '../health/health';
import type { HealthPart } from '../health/part';
import type { Keeper } from '../link/link';
import type { Input } from '../navigation/input';
import type { Notify } from '../notice';
import { navigate, type GuidedStep } from '../pipeline/navigate';
import { preferOrigins } from '../pipeline/prefer-origins';
import { RosNode } from '../ros/node';
import { seconds } from '../ticks';
import { Outputs, type Output } from './output';
import { openOutputs } from './outputs';
import { settingsOf, type Request } from './settings';
import { openSource } from './source';
import { surroundings } from './surroundings';

/** Time for a board to be left idle and a recording to be ended. A disk that has stalled is not waited for longer. */
const CLOSING_MS = 600;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** What the program that runs the node brings to it. */
export interface Host {
  readonly notify: Notify;
  /** In place of the source. */
  readonly frames?: Observable<Input>;
  readonly attitude?: Observable<Input>;
  /** It comes after the node's own. */
  readonly output: (settings: Settings) => Output;
}

export interface Running {
  /** Settles when everything has been closed: with the last health, or with what ended the node. */
  readonly ended: Promise<readonly HealthPart[]>;
  stop(): void;
}

/** Resolves once everything is open. Inputs begin to flow on the next turn of the event loop. */
export async function runNode(request: Request, host: Host): Promise<Running> {
  const { notify } = host;
  const early = request.rosArgs.length > 0 ? undefined : await settingsOf(request, notify);
  const joinsRos = !early || early.ros || early.source === 'ros' || early.deck === 'ros';
  const ros = joinsRos ? await RosNode.join(request.rosArgs, notify) : undefined;
  const outputs = new Outputs();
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
    const { steps, health } = await join(
      settings,
      host,
      { notify, wait: settings.wait, onClosing },
      outputs,
      stopped,
      ros,
    );
    const ended = nextTurn()
      .then(() => steps.forEach((step) => outputs.each((output) => output.take(step))))
      .finally(close)
      .then(health);
    return { ended, stop: () => stopped.next() };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Opens the sources and the outputs, and puts the chain between them. */
async function join(
  settings: Settings,
  host: Host,
  keeper: Keeper,
  outputs: Outputs,
  stopped: Subject<void>,
  ros?: RosNode,
): Promise<{ steps: Observable<GuidedStep>; health: () => HealthPart[] }> {
  const { notify } = host;
  const clock = ros?.clock ?? steadyClock;
  const scripted = settings.source === undefined && !host.frames;
  const standIn = scripted && !ros && !settings.mavlink && settings.scene !== 'approach';
  const vehicle =
    settings.mavlink || standIn
      ? (await import('./vehicle.js')).joinVehicle(settings, scripted, clock, keeper)
      : undefined;
  const source = await openSource(settings, clock, keeper, { ros, telemetry: vehicle?.telemetry, own: host.frames });
  const { inputs, awaited } = await surroundings(settings, keeper, { ros, own: host.attitude });
  const monitor = new Health({ source: source.name, awaited }, clock);
  const health = (): HealthPart[] => [...monitor.parts(), ...outputs.health()];

  // The autopilot first: everything else can wait a millisecond.
  if (vehicle) outputs.add(vehicle.guidance);
  outputs.add(monitor);
  const watched = { health, wrapRule: () => monitor.wrapRule };
  for await (const output of openOutputs(settings, { sourceName: source.name, ros, clock, notify, watched }))
    outputs.add(output);
  outputs.add(host.output(settings));

  for (const key of Object.keys(SHAPE) as Key[]) ros?.declare(key, settings[key], describe(key).description);
  if (settings.wrap !== 'auto') monitor.wrapRule = settings.wrap;
  if (settings.method === 'paper')
    notify('unsafe-method', '--method paper has no gate, and passes wrong bearings on; do not steer by it');
  if (scripted)
    notify(
      'simulation',
      `simulated ${settings.scene}${standIn ? ', with a stand-in ArduCopter' : ''}; give --source for a real receiver`,
    );

  const onWrapRule = (rule: WrapRule): void => notify('wrap-rule', `wrap rule: ${(monitor.wrapRule = rule)}`);
  const mayChangeTag = (from: string, to: string): boolean => {
    if (vehicle?.telemetry.connection.vehicle?.armed !== false) return false;
    notify('tag-changed', `tag ${from} has gone quiet while the vehicle is disarmed; ${to} is taken in its place`);
    return true;
  };
  const reports = seconds.pipe(
    tap(() => {
      const parts = health();
      outputs.each((output) => output.report?.(parts));
    }),
    ignoreElements(),
  );
  const timeUp = settings.duration_s ? timer(Math.min(MAX_TIMER_MS, 1000 * settings.duration_s)) : NEVER;
  ros?.spin();
  const steps = merge(
    reports,
    ...(vehicle ? [vehicle.inputs] : []),
    ...inputs,
    source.inputs.pipe(tap({ complete: () => stopped.next() })),
  ).pipe(
    takeUntil(merge(stopped, timeUp)),
    preferOrigins(clock),
    tap((input) => outputs.each((output) => output.hear?.(input))),
    navigate({ ...pipelineOf(settings), onWrapRule, mayChangeTag }, clock),
  );
  return { steps, health };
}
