import { basename } from 'node:path';
import { fileError, messageOf, UserError } from '../../../core/errors';
import { timeOf, type Input } from '../../../core/input';
import { traceOf } from '../../../core/messages/trace';
import type { Notify } from '../../../core/notice';
import { filesIn } from '../../../recording/files';
import type { Note } from '../../../recording/notes';
import { Anonymiser } from '../../../tools/report/anonymiser';
import { FlightLog } from '../../../tools/report/flight-log';
import { pageOf } from '../../../tools/report/report';
import { isDate, Times, windowOf, type Window } from '../../../tools/report/times';
import { offlineUpdates } from '../../chain/offline';
import { replayedSettings } from '../../config/recorded';
import { settingsOf, type Request } from '../../config/settings';
import { isPipe, readRecording } from '../../files/recordings';
import { inputsOf } from '../../offline/inputs';
import { prepare } from '../../offline/prepare';
import type { Prepared } from '../../offline/prepared';
import { arrayOf, pipelineOf } from '../../plan/geometry';
import { readingOf } from '../../plan/sources';

export interface ReportOptions {
  readonly from?: string;
  readonly to?: string;
  /** Whether to show where on the earth it was. */
  readonly place?: boolean;
  /** The vehicle's own, to be read beside the recording. */
  readonly log?: string;
  readonly truth?: string;
}

/** A file that can be read alone, or a bag's files together. */
interface Part {
  readonly path: string;
  readonly prepared: Prepared;
  readonly start: number;
  /** It says what became of each input. */
  readonly isTraced: boolean;
}

const MAX_DAMAGE = 10;
/** Sources differ in their lag, so a recording is in order of time only to within this. */
const DISORDER_S = 5;
/** As rosbag2 names its files. Only the first has the settings and the static transforms. */
const SPLIT_BAG = /_\d+\.(mcap|db3)(\.zstd)?$/;

function pathsIn(path: string, asOne: boolean): string[] {
  if (isPipe(path)) throw new UserError('report reads a recording twice, so it cannot read a pipe; name a file');
  try {
    const files = filesIn(path);
    return asOne || files.every((file) => SPLIT_BAG.test(file)) ? [path] : files;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Reads only as far as the first time in it. */
async function partOf(path: string, request: Request, { log, truth }: ReportOptions, notify: Notify): Promise<Part> {
  const prepared = await prepare(await settingsOf(request, notify, log ? [path, log] : path), notify, truth);
  const { settings } = prepared;
  const first: { start?: number; isTraced: boolean } = { isTraced: false };
  const onNote = (note: Note): void => {
    first.start ??= note.time;
    if (note.kind === 'settings') first.isTraced = note.all !== undefined;
  };
  for await (const inputs of readRecording(readingOf(settings, path), () => undefined, { onNote })) {
    if (inputs.length > 0) first.start ??= timeOf(inputs[0]);
    if (first.start !== undefined) break;
  }
  if (first.start === undefined) throw new UserError(`${path} has no reports from the tags asked for; check --tag`);
  const isAsRecorded = log === undefined && truth === undefined;
  return { path, prepared, start: first.start, isTraced: first.isTraced && isAsRecorded };
}

async function read({ prepared, isTraced }: Part, log: FlightLog, window: Window, notify: Notify): Promise<void> {
  const batches = async function* (): AsyncGenerator<Input[]> {
    for await (const inputs of inputsOf(prepared, notify, {
      // What is worked out again takes the place of what was recorded of it.
      onNote: (note) => (isTraced || note.kind !== 'trace' ? log.takeNote(note) : undefined),
      mayBeSilent: true,
    })) {
      for (const input of inputs) log.takeInput(input);
      yield isTraced ? [] : inputs;
      if (inputs.length > 0 && timeOf(inputs[0]) > window.to + DISORDER_S) return;
    }
  };
  for await (const updates of offlineUpdates(batches(), pipelineOf(prepared.settings)))
    for (const update of updates) {
      const trace = traceOf(update);
      if (trace) log.takeTrace(trace);
      if (prepared.truth) log.takeScored(prepared.truth, update);
    }
}

/** A page of HTML on a recording, or on a folder of them. A file that cannot be read is named in it, unless none can. */
export async function flightReport(
  path: string,
  request: Request,
  options: ReportOptions,
  tell: Notify,
): Promise<string> {
  const showsPlace = options.place ?? false;
  const anonymiser = new Anonymiser(showsPlace);
  // A log is aligned with the whole of a folder.
  const paths = pathsIn(path, (options.log ?? options.truth) !== undefined);
  const damage: string[] = [];
  const notify: Notify = (name, message) => {
    tell(name, message);
    if (name !== 'unreadable-input' || damage.length >= MAX_DAMAGE) return;
    anonymiser.location(path);
    // A folder's files are told apart by their names.
    const file = paths.find((each) => each !== path && message.includes(each));
    const cause = anonymiser.sentence(file ? message.slice(message.lastIndexOf(file) + file.length) : message);
    damage.push(file ? `${anonymiser.name(basename(file))}${cause}` : cause);
  };
  const parts: Part[] = [];
  for (const each of paths) {
    try {
      parts.push(await partOf(each, request, options, notify));
    } catch (error) {
      if (!(error instanceof UserError) || (parts.length === 0 && each === paths.at(-1))) throw error;
      notify('unreadable-input', messageOf(error));
    }
  }

  const starts = parts.map(({ start }) => start);
  const window = windowOf(options, starts);
  const endsBefore = (n: number): boolean => starts[n + 1] >= starts[n] && starts[n + 1] < window.from;
  const wanted = parts.filter(({ start }, n) => start <= window.to && !endsBefore(n));
  const log = new FlightLog(window, anonymiser);
  for (const part of wanted) {
    log.beginFile(part.start);
    await read(part, log, window, notify);
  }
  log.end();
  if (log.isEmpty) {
    const times = new Times(starts[0]);
    const begins = `${path} begins at ${times.of(starts[0])}${times.day ? ` on ${times.day}` : ''}`;
    throw new UserError(`nothing was recorded in that time: ${begins}; check --from and --to, and give their date`);
  }

  const { settings, truth, fitted } = wanted[wanted.length - 1].prepared;
  const subject = {
    log,
    times: new Times(isDate(log.from) ? log.from : starts[0]),
    array: arrayOf(settings),
    isArrayOnGround: settings.array_on === 'ground',
    damage,
    isReplayed: wanted.some(({ isTraced }) => !isTraced),
    showsPlace,
    fitted: truth && fitted,
  };
  return pageOf(subject, anonymiser.settings(replayedSettings(settings)));
}
