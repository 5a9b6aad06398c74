import { finalize, interval, merge, Subject, takeUntil, tap, type Observable } from 'rxjs';
import type { WrapRule } from '../array/schedule';
import { steadyClock } from '../clock';
import { layoutOf, pipelineOf, replayedSettings } from '../config/derive';
import { describe, SHAPE, type Key, type Settings } from '../config/schema';
import { Health, type HealthOptions } from '../health/health';
import { parseEndpoint } from '../link/address';
import { fixOf } from '../messages/outputs';
import type { Input } from '../navigation/input';
import { navigate } from '../pipeline/navigate';
import { preferOrigins } from '../pipeline/prefer-origins';
import { RosNode } from '../ros/node';
import { Publishers } from '../ros/publishers';
import { attitudeInput, heightInput } from '../ros/subscriptions';
import { Console } from './console';
import { settingsOf, type Invocation } from './invocation';
import { openSource } from './source';
import { notify, tally, untilStopped } from './terminal';

const HEALTH_MS = 1000;
const VIEW_PORT = '8080';

export async function run(invocation: Invocation): Promise<void> {
  const interrupted = untilStopped();
  const early = invocation.rosArgs.length > 0 ? undefined : await settingsOf(invocation);
  const joinsRos = !early || early.ros || early.source === 'ros' || early.deck === 'ros';
  const ros = joinsRos ? await RosNode.join(invocation.rosArgs, notify) : undefined;
  try {
    await runNode(
      { ...(early ?? (await settingsOf(invocation, undefined, ros?.layers))), ros: joinsRos },
      interrupted,
      ros,
    );
  } finally {
    ros?.leave();
  }
}

/** Attitude and height from outside the source, and what to say while they are missing. */
async function surroundings(
  settings: Settings,
  ros: RosNode | undefined,
): Promise<{ inputs: Observable<Input>[]; awaited: HealthOptions['awaited'] }> {
  const { mavlink, deck, array_on, attitude_type } = settings;
  const attitude = ros && attitudeInput(ros, 'attitude', attitude_type);
  const deckTopic = ros && deck === 'ros' ? attitudeInput(ros, 'deck-attitude', attitude_type) : undefined;
  const deckLink =
    deck && !deckTopic && deck !== 'recorded'
      ? (await import('./vehicle.js')).deckAttitude(settings, deck, ros?.clock ?? steadyClock)
      : undefined;
  const from = [attitude?.from, mavlink && `ATTITUDE on ${mavlink}`].filter(Boolean).join(' or ');
  const needed = array_on === 'vehicle' || mavlink !== undefined;
  return {
    inputs: [
      attitude?.inputs,
      deckTopic?.inputs,
      deckLink,
      ros && heightInput(ros, settings.height_type, settings.pad_altitude_m),
    ].filter((input) => input !== undefined),
    awaited: [
      ...(from || needed
        ? [{ kind: 'attitude', from: from || 'an attitude; give --mavlink or --ros', needed } as const]
        : []),
      ...(deck
        ? [{ kind: 'deck-attitude', from: deckTopic?.from ?? `ATTITUDE on ${deck}`, needed: true } as const]
        : []),
    ],
  };
}

async function runNode(settings: Settings, interrupted: Promise<void>, ros?: RosNode): Promise<void> {
  const clock = ros?.clock ?? steadyClock;
  const layout = layoutOf(settings);
  const demonstration = settings.source === undefined && !ros && settings.scene !== 'approach';
  const vehicle =
    settings.mavlink || demonstration ? (await import('./vehicle.js')).joinVehicle(settings, clock) : undefined;
  const source = await openSource(settings, clock, { ros, telemetry: vehicle?.telemetry });
  const { inputs, awaited } = await surroundings(settings, ros);
  const health = new Health({ source: source.name, awaited }, clock);
  const terminal = new Console(settings.format);
  const pipeline = pipelineOf(settings);

  const { publish_frames: frames, publish_tf: tf, best_effort: bestEffort } = settings;
  const publishers = ros && new Publishers(ros, { layout, frames, tf, bestEffort, hardwareId: source.name }, notify);
  for (const key of Object.keys(SHAPE) as Key[]) ros?.declare(key, settings[key], describe(key).description);
  const page = settings.view ? parseEndpoint(settings.listen ?? VIEW_PORT) : undefined;
  const view = page && (await (await import('../view/server.js')).View.serve(page, pipeline.array, health, notify));
  const recorder = settings.record
    ? await (
        await import('../recording/recorder.js')
      ).Recorder.create(settings.record, replayedSettings(settings), layout, clock)
    : undefined;
  if (vehicle) health.include(() => vehicle.guidance.health());
  if (recorder) health.include(() => recorder.health());
  if (settings.wrap !== 'auto') health.wrapRule = settings.wrap;
  if (settings.method === 'paper')
    notify('--method paper has no gate, and passes wrong bearings on; do not steer by it');
  if (settings.source === undefined)
    notify(
      `simulated ${settings.scene}${demonstration && !settings.mavlink ? ', with a stand-in ArduCopter' : ''}; give --source for a real receiver`,
    );

  const onWrapRule = (rule: WrapRule): void => notify(`wrap rule: ${(health.wrapRule = rule)}`);
  const ended = new Subject<void>();
  const reports = interval(HEALTH_MS).subscribe((count) => {
    const parts = health.report();
    publishers?.health(parts);
    // Links get a moment to come up before they are complained of.
    if (count > 0) terminal.health(parts);
  });
  void Promise.race([interrupted, untilStopped(settings.duration_s)]).then(() => ended.next());
  ros?.spin();
  try {
    await merge(
      ...(vehicle ? [vehicle.inputs] : []),
      ...inputs,
      source.inputs.pipe(tap({ complete: () => ended.next() })),
    )
      .pipe(
        takeUntil(ended),
        preferOrigins(clock),
        tap((input) => {
          health.hear(input);
          recorder?.input(input);
          if (input.kind === 'frame') publishers?.frame(input.frame);
        }),
        navigate({ ...pipeline, onWrapRule }, clock),
        finalize(() => reports.unsubscribe()),
      )
      .forEach((step) => {
        // The autopilot first: everything else can wait a millisecond.
        const fix = fixOf(step);
        const target = fix && vehicle?.guidance.guide(fix);
        publishers?.step(step);
        recorder?.step(step, target);
        health.count(step);
        view?.show(step);
        terminal.step(step, target);
      });
  } finally {
    view?.close();
    await recorder?.close();
  }
  if (health.totals.size > 0 && !health.totals.has('ok')) terminal.health(health.report());
  if (recorder) terminal.health([recorder.health()]);
  for (const line of [
    tally(health.totals),
    terminal.accuracy,
    vehicle && `${vehicle.guidance.sent} landing targets sent`,
  ])
    if (line) notify(line);
}
