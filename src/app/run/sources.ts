import { ignoreElements, map, merge, repeat, tap } from 'rxjs';
import type { Clock } from '../../core/clock';
import { UserError } from '../../core/errors';
import type { Input, Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import { mapEach } from '../../core/map-each';
import type { Notify } from '../../core/notice';
import { seconds } from '../../core/ticks';
import { labeller, type Labels } from '../../receivers/labels';
import { liveInputs } from '../../receivers/live';
import { brokerAngles } from '../../receivers/mqtt';
import type { OnNote } from '../../recording/notes';
import { replay } from '../../recording/replay';
import { TargetTally } from '../../recording/target-tally';
import type { Subscriptions } from '../../ros/subscriptions';
import { readRecordings } from '../files/recordings';
import type { Context } from './context';
import type { LivePlan, SourcePlan } from './plan';
import type { Served } from './vehicles';

/** What a source may need of the rest of the node. */
interface Peers extends Context {
  /** A recording or a scene begins again, so what was known of this vehicle, or of all, is void. */
  readonly onLap: (system?: number) => void;
  readonly defaultArray: string;
  readonly served: readonly Served[];
}

const labelled = ({ name, inputs }: Source, labels: Labels, notify: Notify): Source => ({
  name,
  inputs: inputs.pipe(mapEach(labeller(labels, notify))),
});

/** A report that names no array is from this one. */
function inArray({ name, inputs }: Source, array: string): Source {
  const named = (input: Input): Input => {
    if (input.kind === 'frame' && !input.frame.array)
      return { kind: 'frame', frame: Object.assign({}, input.frame, { array }) };
    return (input.kind === 'bearing' || input.kind === 'angle') && !input.array ? { ...input, array } : input;
  };
  return { name, inputs: inputs.pipe(map(named)) };
}

/** A receiver on a port, a socket or a broker. */
export function liveSource(plan: LivePlan, clock: Clock, keeper: Keeper): Source {
  const { name, receiver, labels } = plan.reading;
  const inputs =
    plan.kind === 'broker'
      ? brokerAngles(name, plan.broker, clock, keeper)
      : liveInputs(name, plan.address, receiver, clock, keeper);
  return labelled({ name, inputs }, labels, keeper.notify);
}

/** A replay has its own targets, or none. It says too which were withheld in the flight itself. */
async function* withTargetsTold(
  { files, logs }: SourcePlan & { kind: 'files' },
  notify: Notify,
): AsyncGenerator<Input[]> {
  const tally = new TargetTally();
  const onNote: OnNote = (note) => {
    const reason = tally.take(note);
    if (reason) notify('withheld', `while this was recorded, landing targets were withheld: ${reason}`);
  };
  yield* readRecordings(files, notify, { onNote, logs });
  if (tally.summary) notify('withheld', tally.summary);
}

function rosSource(topics: Subscriptions, { defaultArray, keeper }: Peers): Source {
  const frames = topics.frames();
  const angles = inArray(topics.angles(), defaultArray);
  const name = `${frames.name} or ${angles.name}`;
  const answers = seconds.pipe(
    tap(() => topics.hasReceiver && keeper.onAnswer?.(name)),
    ignoreElements(),
  );
  return { name, inputs: merge(frames.inputs, angles.inputs, answers) };
}

/** The simulator is loaded only here, and only for a source that is simulated. */
export async function openSource(plan: SourcePlan, peers: Peers): Promise<Source> {
  const { clock, keeper, defaultArray, topics, caller } = peers;
  const { notify } = keeper;
  if (plan.kind === 'link' || plan.kind === 'broker') return inArray(liveSource(plan, clock, keeper), defaultArray);
  if (plan.kind === 'ros' && topics) return labelled(rosSource(topics, peers), plan.reading.labels, notify);
  if (plan.kind === 'caller' && caller) return inArray(labelled(caller, plan.labels, notify), defaultArray);
  if (plan.kind === 'files') {
    const once = replay(() => withTargetsTold(plan, notify), clock);
    const name = plan.files.map((file) => file.name).join(', ');
    const looped = once.pipe(tap({ complete: () => peers.onLap() }), repeat({ delay: 100 }));
    return inArray({ name, inputs: plan.repeats ? looped : once }, defaultArray);
  }
  if (plan.kind === 'scene') {
    const { inputs, output } = (await import('../../simulation/scene.js')).sceneOf(plan.scenario, notify);
    if (output) peers.outputs.add(output);
    const played = replay(() => inputs(plan.isEndless ? Infinity : undefined, peers.onLap), clock);
    return { name: 'the simulation', inputs: played };
  }
  if (plan.kind !== 'sitl') throw new UserError(`the source ${plan.kind} has no link to come by`);
  const [{ sitlSource }, { telemetryOn }] = await Promise.all([
    import('../../simulation/sitl-source.js'),
    import('./autopilots.js'),
  ]);
  const truth = plan.truthLink && telemetryOn(plan.truthLink, clock, keeper);
  return sitlSource(plan.scenario, peers.served, truth, clock, notify);
}
