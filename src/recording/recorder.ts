import { basename } from 'node:path';
import { steadyClock, systemOffset, type Clock } from '../core/clock';
import { fileError } from '../core/errors';
import { fault } from '../core/faults/fault';
import { Faults } from '../core/faults/raised';
import { partOf, type HealthPart } from '../core/health-part';
import { timeOf, type Input } from '../core/input';
import type { Measurement } from '../core/measurement';
import { header, xyz } from '../core/messages/common';
import { TYPES } from '../core/messages/input-reader';
import { frameMessages, imuMessage, motionMessage, navSatMessage } from '../core/messages/inputs';
import { layoutFor, prefixOf, TOPICS, type Layout } from '../core/messages/outputs';
import {
  BACKUP,
  DIAGNOSTICS,
  diagnosticsMessage,
  LOG,
  logMessage,
  SETTINGS_TOPIC,
  settingsMessage,
} from '../core/messages/status';
import { traceOf } from '../core/messages/trace';
import { staticTransforms } from '../core/messages/transforms';
import type { Notice } from '../core/notice';
import type { Output } from '../core/output';
import type { Step, Update } from '../core/update';
import { Disk, isDiskFull } from './disk';
import { RecordingFolder } from './folder';
import { RecordingFile } from './recording-file';
import { HEIGHT_SOURCE, INPUT_TOPICS, LANDING_TARGET, MEASUREMENT, REJECTION, TRACE } from './schemas';

/** A new file starts with this many of the last attitudes and heights, which its first reports need. */
const CARRIED_INPUTS = 32;
/** A file in a folder is ended this far short of its limit: one more report, and its summary, have yet to fit. */
const LAST_SHARE = 0.9;
/** After a failure, a new file is tried this often. */
const RETRY_S = 5;

type Recorded = Exclude<Input, { kind: 'refusal' }>;

export interface RecorderOptions {
  /** A new file, or a folder. */
  readonly path: string;
  /** For a folder: how long each file runs, and how much all may hold. */
  readonly fileS: number;
  readonly limitBytes: number;
  /** What a replay needs to give the same bearings. */
  readonly settings: object;
  /** Every setting that is no secret. */
  readonly allSettings: object;
  readonly layout: Layout;
}

/** Writes inputs and outputs to MCAP as ROS 2 messages. */
export class Recorder implements Output {
  readonly name = 'recording';
  private dropped = 0;
  private readonly faults = new Faults(steadyClock);
  private readonly carried: Recorded[] = [];
  private readonly frameMessage = frameMessages();
  private file: RecordingFile;
  private begunAt = 0;
  private ranged = false;
  private readonly backupStates = new Map<number | undefined, string>();
  private closing?: Promise<void>;
  private closed = false;
  /** Of the file before this one. It stands until this one has been written to. */
  private earlierFailure?: unknown;

  private constructor(
    private readonly options: RecorderOptions,
    private readonly clock: Clock,
    private readonly folder?: RecordingFolder,
  ) {
    this.file = this.begin();
  }

  /** A wrong path is an error. A full disk is not, since it may pass: the recording is then `failed` until it does. */
  static async create(options: RecorderOptions, clock: Clock): Promise<Recorder> {
    const recorder = new Recorder(options, clock, await RecordingFolder.at(options.path, options.limitBytes));
    const { disk } = recorder.file;
    await disk.flush();
    if (!disk.failure || isDiskFull(disk.failure)) return recorder;
    await recorder.close();
    throw fileError('write', disk.path, disk.failure);
  }

  take(update: Update): void {
    const { system, input, status, step, dock, backup } = update;
    if (backup && backup.state !== this.backupStates.get(system)) {
      this.backupStates.set(system, backup.state);
      this.write(topicOf(`/${BACKUP.topic}`, system), BACKUP.type, { data: backup.state });
    }
    const trace = traceOf(update);
    if (trace) this.write(TRACE.topic, TRACE.type, { data: JSON.stringify(trace) });
    // What has no shape cannot be written.
    if (!input || input.kind === 'refusal' || status?.verdict === 'impossible') return;
    if (this.due) this.moveOn();
    this.writeInput(input);
    if (step ?? dock) this.writeTopics(update);
    if (step) this.writeStep(step, system);
    else if (this.carried.push(input) > CARRIED_INPUTS * (this.options.layout.systems?.length ?? 1))
      this.carried.shift();
  }

  notice({ name, level, message }: Notice): void {
    if (!this.closed) this.write(LOG.topic, LOG.type, logMessage(name, level, message, this.clock()));
  }

  report(parts: readonly HealthPart[]): void {
    if (this.due || this.retryDue) this.moveOn();
    const time = this.clock();
    this.write(DIAGNOSTICS.topic, DIAGNOSTICS.type, diagnosticsMessage(parts, time, 'bluebearing', ''));
  }

  health(): HealthPart {
    const { begun, path } = this.file.disk;
    const failure = this.file.disk.failure ?? (begun ? undefined : this.earlierFailure);
    const aheadS = this.clock === steadyClock ? Math.round(systemOffset()) : 0;
    const values = {
      'size (kB)': Math.round(this.file.length / 1000),
      dropped: this.dropped,
      ...(aheadS !== 0 && { 'system clock ahead (s)': aheadS }),
    };
    if (!failure) return partOf(this.name, this.faults.raised, values, path);
    const error = fileError('write', path, failure).message;
    return partOf(this.name, [fault(begun ? 'recording/stopped' : 'recording/failed', { error })], values);
  }

  /** Waits for the disk, for a source that can wait. */
  drain(): Promise<void> {
    return this.file.disk.flush();
  }

  /** In a folder it begins a new file. A file that could not be begun is tried again at once. */
  reopen(): void {
    this.begunAt = -Infinity;
    if (!this.closed && (this.due || this.retryDue)) this.moveOn();
  }

  close(): Promise<void> {
    this.closed = true;
    return this.file.close();
  }

  /** Not while the last file is still on its way to the disk, which bounds what is held. */
  private get due(): boolean {
    const { folder, file } = this;
    if (!folder || this.closing) return false;
    return file.length > LAST_SHARE * folder.fileLimitBytes || steadyClock() - this.begunAt > this.options.fileS;
  }

  /** A single file that holds something is never begun again, which would overwrite it. */
  private get retryDue(): boolean {
    const { failure, begun } = this.file.disk;
    if (!failure || this.closing || (begun && !this.folder)) return false;
    return steadyClock() - this.begunAt > RETRY_S;
  }

  private moveOn(): void {
    const { failure, begun } = this.file.disk;
    this.earlierFailure = failure;
    if (failure && !begun) this.folder?.takeBack();
    this.closing = this.file.close().finally(() => (this.closing = undefined));
    this.file = this.begin();
    for (const input of this.carried) this.writeInput(input);
  }

  private begin(): RecordingFile {
    const { folder, options } = this;
    this.begunAt = steadyClock();
    this.ranged = false;
    this.backupStates.clear();
    const settings = JSON.stringify(options.settings);
    const disk = folder
      ? new Disk(
          folder.nextPath(),
          Promise.resolve(this.closing).then(() => folder.makeRoom()),
        )
      : new Disk(options.path, this.closing);
    const file = new RecordingFile(disk, { ...(folder && { file: basename(disk.path) }), settings }, this.clock);
    const time = this.clock();
    file.write(`/${SETTINGS_TOPIC}`, TYPES.text, settingsMessage(options.settings, options.allSettings), {
      latched: true,
    });
    file.write('/tf_static', TYPES.tf, staticTransforms({ ...options.layout, mountOnTf: false }, time), {
      latched: true,
    });
    return file;
  }

  private writeTopics(update: Update): void {
    const { time, system } = update;
    const layout = layoutFor(this.options.layout, system);
    for (const [name, topic] of Object.entries(TOPICS))
      this.write(topicOf(`/${name}`, system), topic.type, topic.build(update, time, layout));
  }

  private writeStep(step: Step, system?: number): void {
    const { time } = step.frame;
    const reason = step.status === 'ok' ? step.fix : step.status;
    if (typeof reason === 'string') this.write(topicOf(REJECTION.topic, system), REJECTION.type, { data: reason });
    if (step.target)
      this.write(topicOf(LANDING_TARGET.topic, system), LANDING_TARGET.type, {
        header: header(time, 'mavlink'),
        vector: xyz(step.target),
      });
  }

  private writeInput(input: Recorded): void {
    const time = timeOf(input);
    if (input.kind === 'frame') {
      this.write(INPUT_TOPICS.frame.topic, INPUT_TOPICS.frame.type, this.frameMessage(input.frame, time));
    } else if (
      input.kind === 'angle' ||
      input.kind === 'bearing' ||
      input.kind === 'airspeed' ||
      input.kind === 'vehicle' ||
      hasMore(input)
    ) {
      this.write(MEASUREMENT.topic, MEASUREMENT.type, { data: JSON.stringify(input) });
    } else {
      if (input.kind === 'height' && this.ranged !== (input.ranged ?? false)) {
        this.ranged = !this.ranged;
        this.write(HEIGHT_SOURCE.topic, HEIGHT_SOURCE.type, { data: this.ranged ? 'ranged' : 'altitude' });
      }
      const { topic, type } = INPUT_TOPICS[input.kind];
      // A height has no stamp, so only the time at which its source gave it says when it was true.
      this.write(topic, type, standardMessage(input, this.options.layout), input.kind === 'height' ? time : undefined);
    }
  }

  private write(topic: string, type: string, message: object | undefined, publishedAt?: number): void {
    const { disk } = this.file;
    if (!message) return;
    if (disk.full) this.faults.hold(fault('recording/dropping'));
    if (disk.failure !== undefined || disk.full) this.dropped++;
    else this.file.write(topic, type, message, { publishedAt });
  }
}

const topicOf = (topic: string, system?: number): string => `/${prefixOf(system)}${topic.slice(1)}`;

/** Whether it holds more than its standard message would. */
function hasMore(input: Measurement): boolean {
  if (input.system !== undefined || (input.kind === 'gnss' && input.velocityNed)) return true;
  if (input.kind === 'range' && (input.offsetSigmaM ?? input.scaleSigma ?? input.lagS)) return true;
  const { sigma, sigmaM, velocitySigma }: { kind: string; sigma?: number; sigmaM?: number; velocitySigma?: number } =
    input;
  return (sigma ?? sigmaM ?? velocitySigma) !== undefined;
}

function standardMessage(
  input: Exclude<Measurement, { kind: 'bearing' | 'airspeed' | 'vehicle' }>,
  layout: Layout,
): object {
  if (input.kind === 'height') return { data: input.heightM };
  if (input.kind === 'odometry') return motionMessage(input, layout.baseFrame);
  if (input.kind === 'range') {
    const { time, array = '', tag, rangeM } = input;
    return { header: header(time, tag === undefined ? array : `${array}:${tag}`), range: rangeM };
  }
  if (input.kind === 'gnss') return navSatMessage(input.time, layout.baseFrame, input.position);
  return imuMessage(input.time, input.kind === 'attitude' ? layout.baseFrame : layout.deckFrame, input.nedFromBody);
}
