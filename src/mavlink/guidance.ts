import { common } from 'node-mavlink';
import { ignoreElements, merge, Observable, tap } from 'rxjs';
import { steadyClock, type Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { MAX_LAG_S } from '../core/faults/lag';
import type { BackupState } from '../core/faults/registry';
import { partOf, type HealthPart } from '../core/health-part';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import { round } from '../core/statistics';
import { ticks } from '../core/ticks';
import { arrayBearingOf, fixOf, type Guided, type Update } from '../core/update';
import type { AidingOptions } from './aiding';
import { microseconds } from './connection';
import { HandOver } from './hand-over';
import { LandingTargets, type TargetOptions } from './landing-targets';
import { modeNameOf } from './modes';
import { Pilot } from './pilot';
import { BackupFeed, SoleFeed, type PositionFeed } from './position-feeds';
import { objectionToPositions, objectionToTargets } from './sharing';
import { SOURCE, Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

/** What the autopilot is given. A part that is left out is not made. */
export interface GuidanceOptions {
  readonly targets?: TargetOptions;
  readonly positions?: { readonly sole: AidingOptions } | { readonly backup: { readonly warnOnly: boolean } };
  /** Why it is given no position, though one was asked for. */
  readonly refusal?: Fault;
  /** What a run that ended in this flight had done about a failure of GNSS. */
  readonly resumed?: { readonly handedOver: boolean };
  /** The vehicle is no real one, so its mode and its arming say nothing. */
  readonly isStandIn?: boolean;
  /** False while guidance is switched off. */
  readonly guiding: () => boolean;
  /** In a fleet: why this vehicle may not have the pad. */
  readonly padObjection?: () => Fault | undefined;
}

/** What belongs to one boot of the autopilot. */
interface Session {
  readonly boot: object;
  readonly targets?: LandingTargets;
  readonly positions?: PositionFeed;
}

const DOUBTING: readonly BackupState[] = ['gnss-doubted', 'gnss-disputed'];

const isFault = (value: object): value is Fault => 'remedy' in value;

/** Turns position fixes into what this vehicle's autopilot accepts. */
export class Guidance implements Output {
  readonly name = 'mavlink';
  /** Subscribe for as long as guidance should run. */
  readonly upkeep: Observable<never>;
  readonly pilot: Pilot;
  private sent = 0;
  private dropped = 0;
  private lastStamp = 0n;
  /** Why the latest position gave no target. */
  private withheld?: Fault;
  private known?: Session;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly options: GuidanceOptions,
    private readonly clock: Clock,
    notify: Notify,
  ) {
    this.pilot = new Pilot(telemetry, clock, notify);
    if (options.targets) {
      telemetry.streams.want(common.PositionTargetGlobalInt, 2);
      telemetry.streams.want(common.HomePosition, 1);
    }
    const learn = telemetry.connection.messages.pipe(
      tap((message) => {
        if (message instanceof common.Attitude) return;
        const { targets, positions } = this.session;
        targets?.hear(message);
        positions?.hear(message);
        this.pilot.hear(message);
      }),
    );
    this.upkeep = merge(learn, ticks.pipe(tap(() => this.tend()))).pipe(ignoreElements());
  }

  get isHandedOver(): boolean {
    return this.backup?.handOver.isOurs ?? false;
  }

  get isLandingOnPad(): boolean {
    return this.telemetry.connection.vehicle !== undefined && this.session.targets?.intent.isLandingOnPad === true;
  }

  /** The run that `resumed` tells of was another vehicle's, or another flight's. */
  disownHandOver(): void {
    const { backup } = this;
    if (backup) backup.handOver = new HandOver(this.telemetry.connection, this.pilot);
  }

  guide(update: Update): Guided | undefined {
    const { targets } = this.session;
    const guided = targets && this.sendTarget(update, targets);
    const stop = guided?.target ? undefined : targets?.stop(() => this.stamp(this.clock()));
    if (stop && this.vehicle && this.options.guiding()) this.telemetry.connection.send(stop);
    return guided;
  }

  take(update: Update): void {
    const { step, aid, backup } = update;
    const { positions, targets } = this.session;
    if (backup && targets) targets.isOdometrySound = !backup.failure && !DOUBTING.includes(backup.state);
    const vehicle = positions && (step ?? aid ?? backup) ? this.vehicle : undefined;
    if (vehicle) positions?.take(update, vehicle);
    const fix = fixOf(step);
    const isServed = step?.target !== undefined || (fix !== undefined && positions?.flowsAt(fix.time) === true);
    if (step && arrayBearingOf(step)) this.pilot.note(isServed, step.frame);
    this.watchRangefinder(update);
  }

  private watchRangefinder({ input, status }: Update): void {
    if (input?.kind !== 'height' || input.source !== SOURCE || !input.ranged || status?.verdict !== 'gated') return;
    const expectedM = input.heightM - status.innovation[0];
    this.telemetry.connection.faults.hold(
      fault('mavlink/false-range', { range: input.heightM.toFixed(1), altitude: expectedM.toFixed(1) }),
    );
  }

  health(): HealthPart {
    const { connection, delayS } = this.telemetry;
    const { vehicle, faults } = connection;
    const lagS = this.session.targets?.lagS;
    const values = {
      'landing targets sent': this.sent,
      dropped: this.dropped,
      'link delay (ms)': Math.round(1000 * delayS),
      ...(this.backup && {
        'handed over': this.isHandedOver ? 'yes' : 'no',
        'flies by': this.backup.handOver.isInUse ? 'bearings' : 'GNSS',
      }),
      ...(vehicle && !this.options.isStandIn && { mode: modeNameOf(vehicle), armed: vehicle.armed ? 'yes' : 'no' }),
      ...(lagS !== undefined && { PLND_LAG: round(lagS, 3) }),
    };
    if (!vehicle) return partOf(this.name, [connection.whySilent], values);
    const who = `${vehicle.kind}, system ${vehicle.system}`;
    const withheld = this.withheld ? [fault('mavlink/withheld', { vehicle: who, why: this.withheld.text })] : [];
    return partOf(this.name, [...faults.raised, ...withheld], values, who);
  }

  /** Or why nothing may be sent to it. */
  private get addressee(): Vehicle | Fault {
    const { connection, twinned, delayS } = this.telemetry;
    const { vehicle } = connection;
    if (!vehicle) return fault('withheld/no-heartbeat');
    if (twinned) return fault('withheld/same-id');
    if (delayS > MAX_LAG_S) return fault('withheld/slow-link', { limit: MAX_LAG_S });
    return vehicle;
  }

  private get vehicle(): Vehicle | undefined {
    const { addressee } = this;
    return isFault(addressee) ? undefined : addressee;
  }

  /** Each is later than the last. */
  private stamp(time: number): bigint {
    const stamp = microseconds(steadyClock() - (this.clock() - time));
    this.lastStamp = stamp > this.lastStamp ? stamp : this.lastStamp + 1n;
    return this.lastStamp;
  }

  /** Undefined for a report that gave no bearing. */
  private sendTarget({ step, estimate }: Update, targets: LandingTargets): Guided | undefined {
    const { addressee, telemetry } = this;
    if (step?.status !== 'ok') return undefined;
    const { fix } = step;
    if (isFault(addressee)) return { withheld: addressee.text };
    if ((fix === 'wrong-tag' || fix === 'stuck') && this.options.guiding()) targets.abandon(addressee);
    if (typeof fix === 'string') return { withheld: fault(`position/${fix}`).text };
    if (!estimate) return undefined;
    const stamp = this.stamp(fix.time);
    targets.intent.see(estimate);
    this.withheld = undefined;
    if (!this.options.guiding()) return { withheld: fault('withheld/off').text };
    const target = targets.targetFor(addressee, fix, estimate, stamp);
    if (isFault(target)) {
      this.withheld = target;
      return { withheld: target.text };
    }
    const delivered = telemetry.connection.send(target);
    this[delivered ? 'sent' : 'dropped']++;
    if (!delivered) return { withheld: fault('withheld/link-down').text };
    return { target: [target.x, target.y, target.z], sentAfterS: this.clock() - fix.time + telemetry.delayS };
  }

  private get backup(): BackupFeed | undefined {
    const { positions } = this.session;
    return positions instanceof BackupFeed ? positions : undefined;
  }

  private get session(): Session {
    const { telemetry, pilot, clock } = this;
    const { targets, padObjection } = this.options;
    if (this.known?.boot !== telemetry.boot)
      this.known = {
        boot: telemetry.boot,
        targets: targets && new LandingTargets(telemetry, pilot, targets, clock, padObjection),
        positions: this.newFeed(),
      };
    return this.known;
  }

  private newFeed(): PositionFeed | undefined {
    const { telemetry } = this;
    const { positions } = this.options;
    const stamp = (time: number): bigint => this.stamp(time);
    if (!positions) return undefined;
    if ('sole' in positions) return new SoleFeed(telemetry, stamp, positions.sole);
    // A reboot puts the autopilot back on GNSS.
    const resumed = this.known ? undefined : this.options.resumed;
    const handOver = new HandOver(telemetry.connection, this.pilot, resumed?.handedOver, resumed !== undefined);
    return new BackupFeed(telemetry, stamp, handOver, positions.backup.warnOnly);
  }

  private watchSharers(): void {
    const { connection } = this.telemetry;
    const positions = this.session.positions && objectionToPositions(connection);
    const objection = objectionToTargets(connection, false) ?? positions;
    if (!objection) return;
    const { faults, vehicle } = connection;
    if (vehicle?.armed) this.pilot.raise(objection);
    else faults.hold(objection);
  }

  private tend(): void {
    const { connection } = this.telemetry;
    const { vehicle } = connection;
    this.pilot.tend();
    if (!vehicle || this.telemetry.twinned) return;
    this.watchSharers();
    if (this.options.refusal) connection.faults.hold(this.options.refusal);
    this.session.targets?.tend(vehicle);
    this.session.positions?.tend(vehicle);
  }
}
