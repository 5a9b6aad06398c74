import type { IqFrame } from '../../core/array/frame';
import type { HealthPart } from '../../core/health-part';
import { timeOf, type Input } from '../../core/input';
import type { Trace } from '../../core/messages/trace';
import { fixOf, type Update } from '../../core/update';
import type { Note } from '../../recording/notes';
import { Score } from '../score/score';
import type { Truth } from '../score/truth';
import type { Anonymiser } from './anonymiser';
import { Lanes } from './lanes';
import { Tables } from './tables';
import type { Window } from './times';
import { LANES, VehicleLog } from './vehicle-log';

const MAX_VEHICLES = 64;
/** Half are the first, and half the last. */
const MAX_NOTICES = 400;
const MAX_FRAMES = 1000;
/** Between two files of one run there is less. */
const BREAK_S = 3;

/** The values of the part `mavlink` that get lanes of their own. */
export const VEHICLE_LANES = { mode: 'mode', armed: 'armed', handedOver: 'handed over' };

/** All that a report needs of a recording, in memory that does not grow with its length. It holds nothing private but the place. */
export class FlightLog {
  readonly tables = new Tables();
  readonly lanes = new Lanes();
  readonly score = new Score();
  readonly vehicles = new Map<number | undefined, VehicleLog>();
  readonly notices: { time: number; message: string }[] = [];
  /** When each run but the first began. */
  readonly breaks: number[] = [];
  /** A sample, evenly through the recording. */
  frames: IqFrame[] = [];
  from = Infinity;
  to = -Infinity;
  /** The last that came before the end. */
  settings?: Note & { kind: 'settings' };
  settingsChanged = false;
  /** By how much the computer's clock was set forward while the node ran. */
  clockStepS = 0;
  private frameCount = 0;
  private frameStride = 1;

  constructor(
    private readonly window: Window,
    private readonly anonymiser: Anonymiser,
  ) {}

  get isEmpty(): boolean {
    return this.from > this.to;
  }

  /** A file that begins long after the last one ended is of another run. */
  beginFile(start: number): void {
    if (this.isEmpty || Math.abs(start - this.to) <= BREAK_S) return;
    this.end();
    this.breaks.push(start);
  }

  end(): void {
    for (const vehicle of this.vehicles.values()) vehicle.end(this.to);
  }

  takeInput(input: Input): void {
    if (!this.covers(timeOf(input))) return;
    if (input.kind === 'frame') this.sample(input.frame);
    else if (input.kind === 'odometry' || input.kind === 'gnss') this.vehicleOf(input.system)?.takeInput(input);
  }

  takeTrace(trace: Trace): void {
    if (this.covers(trace.time)) this.vehicleOf(trace.system)?.takeTrace(this.anonymiser.trace(trace));
  }

  takeScored(truth: Truth, { time, step, system }: Update): void {
    const scored = step && this.covers(time) ? this.score.add(truth, step, fixOf(step)) : undefined;
    if (scored) this.vehicleOf(system)?.takeScored(time, scored, step?.frame.channel);
  }

  takeNote(given: Note): void {
    const { time } = given;
    if (time > this.window.to) return;
    const note = this.anonymiser.note(given);
    // These two stand until they are replaced, so those from before the window count.
    if (note.kind === 'settings') this.takeSettings(note);
    else if (note.kind === 'backup') this.takeBackupState(note.system, note.state);
    else if (this.covers(time)) this.takePassing(note);
  }

  private takePassing(note: Note): void {
    const { time } = note;
    if (note.kind === 'trace') {
      const vehicle = this.vehicleOf(note.trace.system);
      if (this.covers(note.trace.time)) vehicle?.takeTrace(note.trace);
      vehicle?.targets.take(note);
    } else if (note.kind === 'target') {
      const vehicle = this.vehicleOf(note.system);
      vehicle?.targets.take(note);
      vehicle?.mark(LANES.targets, time, { state: 'sent', level: 'ok' });
    } else if (note.kind === 'notice') {
      if (this.notices.push(note) > MAX_NOTICES) this.notices.splice(MAX_NOTICES / 2, 1);
    } else if (note.kind === 'health') {
      for (const part of note.parts) this.takePart(part, time);
      if (!this.settings?.all) this.vehicleOf(undefined)?.targets.take(note);
    }
  }

  private takeSettings(note: Note & { kind: 'settings' }): void {
    const differs = this.settings && JSON.stringify(this.settings.all) !== JSON.stringify(note.all);
    if (differs && !this.isEmpty) this.settingsChanged = true;
    this.settings = note;
    for (const vehicle of this.vehicles.values()) vehicle.backupState = undefined;
  }

  private takeBackupState(system: number | undefined, state: string): void {
    const vehicle = this.vehicleOf(system);
    if (vehicle) vehicle.backupState = state;
  }

  private takePart(part: HealthPart, time: number): void {
    const { name, system, state, level, message } = part;
    const values: Partial<HealthPart['values']> = part.values;
    // Traces say the same, for each report.
    if (['bearings', 'position', 'gnss-backup'].includes(name)) return;
    this.lanes.mark(name, system, time, { state, level, text: message });
    if (name === 'recording') this.clockStepS = Number(values['system clock ahead (s)'] ?? 0) || this.clockStepS;
    const vehicle = name === 'mavlink' ? this.vehicleOf(system) : undefined;
    if (!vehicle) return;
    vehicle.pass(time);
    if (values.armed !== undefined) vehicle.takeArmed(time, values.armed === 'yes');
    if (values.PLND_LAG !== undefined) vehicle.lagS = Number(values.PLND_LAG);
    for (const lane of Object.values(VEHICLE_LANES))
      if (values[lane] !== undefined) vehicle.mark(lane, time, { state: String(values[lane]), level: 'ok' });
  }

  private sample(frame: IqFrame): void {
    if (this.frameCount++ % this.frameStride !== 0) return;
    if (this.frames.push({ ...frame, array: frame.array && this.anonymiser.name(frame.array) }) <= MAX_FRAMES) return;
    this.frames = this.frames.filter((_, n) => n % 2 === 0);
    // An odd stride, so that two arrays that take turns are both in the sample.
    this.frameStride = 2 * this.frameStride + 1;
  }

  private covers(time: number): boolean {
    if (!(time >= this.window.from && time <= this.window.to && Number.isFinite(time))) return false;
    this.from = Math.min(this.from, time);
    this.to = Math.max(this.to, time);
    return true;
  }

  private vehicleOf(system: number | undefined): VehicleLog | undefined {
    if (!this.vehicles.has(system) && this.vehicles.size < MAX_VEHICLES)
      this.vehicles.set(system, new VehicleLog(system, this.tables, this.lanes));
    return this.vehicles.get(system);
  }
}
