import { identity, ignoreElements, map, merge, repeat, tap, type Observable } from 'rxjs';
import type { Clock } from '../../core/clock';
import { UserError } from '../../core/errors';
import type { Input, Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import { mapEach } from '../../core/map-each';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { seconds } from '../../core/ticks';
import { liveInputs } from '../../receivers/live';
import { brokerAngles } from '../../receivers/mqtt';
import type { OnNote } from '../../recording/notes';
import { replay } from '../../recording/replay';
import { TargetTally } from '../../recording/target-tally';
import type { Subscriptions } from '../../ros/subscriptions';
import { sceneOf } from '../../simulation/scripted-flight';
import type { Settings } from '../config/schema';
import { readRecordings, sizeOf } from '../files/recordings';
import { receiverOf } from '../plan/derive';
import { entriesOf, labeller, placeOf, type Place, type SourceEntry } from '../plan/sources';
import type { Served } from './served';

interface Peers {
  readonly topics?: Subscriptions;
  readonly served: readonly Served[];
  /** A program's own inputs, in place of any that the settings name. */
  readonly own?: Source;
  /** For a simulation that is steered by what the node puts out. */
  readonly addOutput: (output: Output) => void;
}

/** A receiver on a port, a socket or a broker. */
export function liveSource(
  entry: SourceEntry,
  place: Place & { kind: 'link' | 'broker' },
  settings: Settings,
  clock: Clock,
  keeper: Keeper,
): Source {
  const { source: name } = entry;
  const received: Observable<Input> =
    place.kind === 'broker'
      ? brokerAngles(name, place.broker, clock, keeper)
      : liveInputs(name, place.address, receiverOf(settings, entry), clock, keeper);
  return { name, inputs: received.pipe(mapEach(labeller(entry, settings, keeper.notify))) };
}

/** A replay has its own targets, or none. It says too which were withheld in the flight itself. */
async function* withTargetsTold(files: SourceEntry[], settings: Settings, notify: Notify): AsyncGenerator<Input[]> {
  const tally = new TargetTally();
  const onNote: OnNote = (note) => {
    const reason = tally.take(note);
    if (reason) notify('withheld', `while this was recorded, landing targets were withheld: ${reason}`);
  };
  yield* readRecordings(files, settings, notify, { onNote });
  if (tally.summary) notify('withheld', tally.summary);
}

/** Every source that the settings name; with none, the simulation. Files are played together, as one. */
export async function openSources(settings: Settings, clock: Clock, keeper: Keeper, peers: Peers): Promise<Source[]> {
  const { ros, mavlink, view, record } = settings;
  const entries = entriesOf(settings);
  const labelled = ({ name, inputs }: Source, entry: Partial<SourceEntry> = {}): Source => ({
    name,
    inputs: inputs.pipe(mapEach(labeller(entry, settings, keeper.notify))),
  });
  if (peers.own) return [withArrayName(labelled(peers.own), settings)];
  if (entries.length === 0) {
    const endless = settings.loop ?? (ros || view || mavlink !== undefined || settings.duration_s !== undefined);
    const scene = sceneOf(settings, keeper.notify, peers.addOutput);
    return [{ name: 'the simulation', inputs: replay(() => scene(endless ? Infinity : undefined), clock) }];
  }

  // Among several, one that is not there yet must not keep the others from starting.
  const patient = entries.length > 1 ? { ...keeper, wait: true } : keeper;
  const sources: Source[] = [];
  const files: SourceEntry[] = [];
  for (const entry of entries) {
    const place = placeOf(entry, settings);
    if (place.kind === 'link' || place.kind === 'broker')
      sources.push(withArrayName(liveSource(entry, place, settings, clock, patient), settings));
    else if (place.kind === 'file') files.push(entry);
    else if (place.kind === 'ros' && peers.topics)
      sources.push(labelled(rosSource(peers.topics, settings, keeper), entry));
    else if (place.kind === 'sitl')
      sources.push((await import('../../simulation/sitl-source.js')).sitlSource(settings, peers.served, clock, keeper));
    else throw new UserError(`the source ${entry.source} has no link to come by`);
  }
  if (files.length === 0) return sources;
  const again =
    files.every(({ source }) => sizeOf(source) > 0) && (settings.loop ?? (view && !ros && !mavlink && !record));
  const once = replay(() => withTargetsTold(files, settings, keeper.notify), clock);
  const name = files.map(({ source }) => source).join(', ');
  return [...sources, withArrayName({ name, inputs: once.pipe(again ? repeat({ delay: 100 }) : identity) }, settings)];
}

function rosSource(topics: Subscriptions, settings: Settings, keeper: Keeper): Source {
  const frames = topics.frames();
  const angles = withArrayName(topics.angles(), settings);
  const name = `${frames.name} or ${angles.name}`;
  const answers = seconds.pipe(
    tap(() => topics.hasReceiver && keeper.onAnswer?.(name)),
    ignoreElements(),
  );
  return { name, inputs: merge(frames.inputs, angles.inputs, answers) };
}

/** A report that names no array is from the one of `array_name`. */
function withArrayName({ name, inputs }: Source, { array_name: array }: Settings): Source {
  const named = (input: Input): Input => {
    if (input.kind === 'frame' && !input.frame.array) return { kind: 'frame', frame: { ...input.frame, array } };
    return (input.kind === 'bearing' || input.kind === 'angle') && !input.array ? { ...input, array } : input;
  };
  return { name, inputs: inputs.pipe(map(named)) };
}
