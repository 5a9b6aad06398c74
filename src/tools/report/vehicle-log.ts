import { BoundedMap } from '../../core/bounded-map';
import { recordedFault } from '../../core/faults/fault';
import { directionOf } from '../../core/geometry/frames';
import { nedOffset, type Geodetic } from '../../core/geometry/geodetic';
import { add, degrees, norm, radians, unit, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Input } from '../../core/input';
import type { ReportTrace, Trace } from '../../core/messages/trace';
import { TargetTally } from '../../recording/target-tally';
import type { Scored } from '../score/score';
import type { SeriesKind } from './content';
import type { Lanes, State } from './lanes';
import { Losses } from './losses';
import { meaningOf } from './reasons';
import type { Table, Tables } from './tables';

export const LANES = { position: 'position', proof: 'proof', targets: 'landing targets', backup: 'GNSS backup' };
export const TRACKS = { truth: 'truth', ours: 'bluebearing', odometry: "the autopilot's own", gnss: 'GNSS' };

/** The reports that one reason kept from giving a bearing or a position. */
export interface Rejected {
  count: number;
  readonly from: number;
  text: string;
  readonly hasBearing: boolean;
  /** Of the second that is being counted. */
  second: { time: number; count: number };
}

/** Where a vehicle stood when it was disarmed, and since when. */
export interface Landing {
  readonly time: number;
  readonly missM: number;
  readonly sigmaM?: number;
}

/** The array's turn from its configured heading, in one flight. */
export interface Turn {
  readonly from: number;
  readonly deg: number;
  readonly sigmaDeg: number;
}

/** A vehicle rests while its height stays within this. A fix shows where it was disarmed if it is so recent, and so low. */
const RESTING = { withinM: 0.15, recentS: 3, belowM: 1 };
const MAX_FLIGHTS = 100;

/** What a recording shows of one vehicle: series for the plots, and totals for the findings. */
export class VehicleLog {
  readonly counts = { reports: 0, bearings: 0, positions: 0 };
  readonly series = new Map<string, { kind: SeriesKind; name: string; table: Table }>();
  readonly tags = new BoundedMap<string, true>(8);
  readonly rejected = new BoundedMap<string, Rejected>(64);
  readonly gates = new BoundedMap<string, { kind: string; count: number; gated: number }>(32);
  readonly targets = new TargetTally();
  readonly losses = new Losses();
  /** The last. */
  altitudeBias?: { metres: number; sigmaM: number };
  /** ArduPilot's PLND_LAG. */
  lagS?: number;
  backupState?: string;
  lastFix?: { time: number; positionNed: Vec3; sigmaM?: number };
  readonly landings: Landing[] = [];
  /** One for each flight. */
  readonly turns: Turn[] = [];
  furthestM = 0;
  /** The first that GNSS gave. */
  place?: Geodetic;
  private directions = ZERO;
  /** This flight's estimates, each by how sure it was. */
  private turning?: { from: number; cosine: number; sine: number; sigmaDeg: number };
  private resting = { since: 0, downM: Infinity };
  /** Unknown until the autopilot says. */
  private isArmed?: boolean;

  constructor(
    readonly system: number | undefined,
    private readonly tables: Tables,
    private readonly lanes: Lanes,
  ) {}

  /** How widely the bearings were spread, in radians from their mean. */
  get spread(): number {
    return Math.acos(Math.min(1, norm(this.directions) / this.counts.bearings));
  }

  /** The mean of the bearings. */
  get direction(): Vec3 {
    return unit(this.directions);
  }

  tableOf(kind: SeriesKind, name: string): Table | undefined {
    return this.series.get(`${kind} ${name}`)?.table;
  }

  takeInput(input: Input): void {
    // A wheel odometry's north is anywhere, so its track cannot be laid beside ours.
    if (input.kind === 'odometry' && !input.frameFromBody)
      this.plotTrack(TRACKS.odometry, input.time, input.positionNed);
    if (input.kind !== 'gnss' || !input.position.every(Number.isFinite)) return;
    this.place ??= input.position;
    this.plotTrack(TRACKS.gnss, input.time, nedOffset(this.place, input.position));
  }

  takeTrace(trace: Trace): void {
    const { time, report, gate, positionNed, turnDeg, turnSigmaDeg, altitudeBiasM } = trace;
    if (report) this.takeReport(report, trace);
    if (gate) this.takeGate(gate, time);
    if (positionNed) this.plotTrack(TRACKS.ours, time, positionNed);
    if (turnDeg !== undefined && turnSigmaDeg) this.takeTurn(time, turnDeg, turnSigmaDeg);
    if (altitudeBiasM !== undefined)
      this.altitudeBias = { metres: altitudeBiasM, sigmaM: trace.altitudeBiasSigmaM ?? 0 };
    this.pass(time);
  }

  takeScored(time: number, { truly, azimuthDeg, elevationDeg, positionNed }: Scored, channel?: number): void {
    const [azimuth, elevation] = [truly.azimuth, truly.elevation ?? NaN].map(degrees);
    this.plot('bearing', TRACKS.truth, time, [azimuth, undefined, elevation, undefined]);
    if (truly.positionNed) this.plotTrack(TRACKS.truth, time, truly.positionNed);
    if (azimuthDeg === undefined) return;
    const errors = [azimuthDeg, elevationDeg, positionNed && norm(positionNed)];
    this.plot('error', 'error', time, [...errors, truly.rangeM, elevation, channel]);
  }

  /** The backup's state is recorded only when it changes. */
  pass(time: number): void {
    const { backupState: state } = this;
    if (state === undefined) return;
    const known = recordedFault('gnss-backup', state);
    this.mark(LANES.backup, time, { state, level: known?.level ?? 'warn', text: known?.text });
  }

  takeArmed(time: number, isArmed: boolean): void {
    const { lastFix, isArmed: wasArmed } = this;
    this.isArmed = isArmed;
    if (isArmed || !wasArmed) return;
    this.endFlight();
    if (!lastFix || time - lastFix.time > RESTING.recentS || this.landings.length >= MAX_FLIGHTS) return;
    const [north, east, down] = lastFix.positionNed;
    if (Math.abs(down) < RESTING.belowM)
      this.landings.push({
        time: Math.min(time, this.resting.since),
        missM: Math.hypot(north, east),
        sigmaM: lastFix.sigmaM,
      });
  }

  /** The recording ends, or breaks off. */
  end(time: number): void {
    this.isArmed = undefined;
    this.endFlight();
    this.losses.end(time, true);
    for (const [reason, rejected] of this.rejected) this.plotRejections(reason, rejected, NaN);
  }

  mark(lane: string, time: number, state: State): void {
    this.lanes.mark(lane, this.system, time, state);
  }

  private takeReport(report: ReportTrace, trace: Trace): void {
    const { time } = trace;
    const { status, fix = 'ok', withheld, sentAfterS, tag, proof } = report;
    if (proof) this.mark(LANES.proof, time, { state: proof, level: proof === 'pending' ? 'warn' : 'ok' });
    this.counts.reports++;
    if (tag !== undefined) this.tags.set(tag, true);
    if (status === 'ok') this.takeBearing(report, trace);
    else this.losses.rejection(status);
    if (sentAfterS !== undefined) this.plot('latency', 'latency', time, [1000 * sentAfterS]);
    if (withheld !== undefined)
      this.mark(LANES.targets, time, { state: withheld, level: 'error', text: `none: ${withheld}` });

    const reason = status === 'ok' ? fix : status;
    if (reason === 'ok') {
      this.mark(LANES.position, time, { state: 'ok', level: 'ok', text: 'known' });
      return;
    }
    const text = report.why ?? meaningOf(reason);
    const state = { state: reason, level: 'warn', text: `none (${reason}): ${text}` } as const;
    this.mark(LANES.position, time, state);
    if (status !== 'ok' && this.lanes.has(LANES.targets, this.system)) this.mark(LANES.targets, time, state);
    const second = { time: Math.floor(time), count: 0 };
    const rejected = this.rejected.obtain(reason, () => ({
      count: 0,
      from: time,
      text,
      hasBearing: status === 'ok',
      second,
    }));
    if (rejected.second.time !== second.time) this.plotRejections(reason, rejected, second.time);
    rejected.count++;
    rejected.second.count++;
    rejected.text = report.why ?? rejected.text;
  }

  private takeBearing(report: ReportTrace, { time, positionNed, sigmaM }: Trace): void {
    const { tag = 'the tag', array, azimuthDeg = 0, elevationDeg = 0, rangeM, rssiDbm } = report;
    const path = array === undefined || array === 'array' ? tag : `${tag} at ${array}`;
    this.counts.bearings++;
    this.losses.bearing(time, positionNed);
    this.plot('bearing', path, time, [azimuthDeg, report.azimuthStdDeg, elevationDeg, report.elevationStdDeg]);
    if (rssiDbm !== undefined) this.plot('signal', path, time, [rangeM, rssiDbm]);
    this.directions = add(this.directions, directionOf(radians(azimuthDeg), radians(elevationDeg)));
    if (!positionNed) return;
    this.counts.positions++;
    this.lastFix = { time, positionNed, sigmaM };
    if (Math.abs(positionNed[2] - this.resting.downM) > RESTING.withinM)
      this.resting = { since: time, downM: positionNed[2] };
    this.furthestM = Math.max(this.furthestM, norm(positionNed));
  }

  private endFlight(): void {
    const { turning } = this;
    this.turning = undefined;
    if (!turning || this.turns.length >= MAX_FLIGHTS) return;
    const { from, cosine, sine, sigmaDeg } = turning;
    this.turns.push({ from, deg: degrees(Math.atan2(sine, cosine)), sigmaDeg });
  }

  private takeTurn(time: number, turnDeg: number, sigmaDeg: number): void {
    // What the estimator keeps after a landing is no new flight.
    if (!this.turning && this.isArmed === false && this.turns.length > 0) return;
    const turns = (this.turning ??= { from: time, cosine: 0, sine: 0, sigmaDeg: Infinity });
    turns.cosine += Math.cos(radians(turnDeg)) / sigmaDeg ** 2;
    turns.sine += Math.sin(radians(turnDeg)) / sigmaDeg ** 2;
    turns.sigmaDeg = Math.min(turns.sigmaDeg, sigmaDeg);
  }

  private takeGate({ kind, source, verdict, sigmas }: NonNullable<Trace['gate']>, time: number): void {
    const name = kind === 'bearing' || source === 'recording' ? kind : `${kind} from ${source}`;
    const gate = this.gates.obtain(name, () => ({ kind, count: 0, gated: 0 }));
    gate.count++;
    if (verdict === 'gated') gate.gated++;
    // The component that fits worst, so that sources of any size share a plot.
    const worst = sigmas.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a), 0);
    this.plot('innovation', name, time, [worst]);
  }

  private plotRejections(reason: string, rejected: Rejected, nextSecond: number): void {
    const { time, count } = rejected.second;
    if (count > 0) this.plot('rejection', reason, time + 0.5, [count]);
    rejected.second = { time: nextSecond, count: 0 };
  }

  private plotTrack(name: string, time: number, [north, east, down]: Vec3): void {
    this.plot('track', name, time, [north, east, -down]);
  }

  private plot(kind: SeriesKind, name: string, time: number, values: readonly (number | undefined)[]): void {
    const known = this.tableOf(kind, name);
    const table = known ?? this.tables.create(values.length, kind === 'innovation' || kind === 'rejection');
    if (table && !known) this.series.set(`${kind} ${name}`, { kind, name, table });
    table?.add(time, values);
  }
}
