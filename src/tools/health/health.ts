import type { WrapRule } from '../../core/array/schedule';
import type { Clock } from '../../core/clock';
import { fault, graded, prefixed, type Fault } from '../../core/faults/fault';
import type { NoFixReason } from '../../core/faults/registry';
import { partOf, type HealthPart } from '../../core/health-part';
import { timeOf, type Input } from '../../core/input';
import { whyRejected } from '../../core/outcome';
import type { Output } from '../../core/output';
import type { Integrity, Proof } from '../../core/position';
import { SLOW_S } from '../../core/pace';
import { commonest, median } from '../../core/statistics';
import type { Step, Update } from '../../core/update';
import { EventCounter, lossOf } from './loss';

export interface HealthOptions {
  /** A fleet has one receiver, and the rest for each vehicle. By default it is of both. */
  readonly of?: 'receiver' | 'vehicle';
  readonly source: string;
  /** Those that are listed with their places. */
  readonly tags: readonly string[];
  /** By kind of input: where it is expected from, and whether bearings depend on it. */
  readonly awaited: readonly { kind: 'attitude' | 'deck-attitude'; from: string; needed: boolean }[];
}

const WINDOW_S = 3;
const MAX_RECENT = 2048;
const STALE_S = 0.5;
const SLOW_HZ = 1 / SLOW_S.note;

const FIXED: Record<Proof, string> = {
  proven: 'fixed and proven',
  pending: 'fixed, and not yet proven by motion',
  believed: 'fixed, if the settings are right: there is no odometry to prove them',
};
/** Bearings that are refused for these reasons may come beside others that give a position. */
const SPARE: readonly NoFixReason[] = ['bad-array', 'several-tags'];

interface Recent {
  readonly at: number;
  readonly status: Step['status'];
  readonly why?: Fault;
  readonly tag?: string;
  readonly fix?: NoFixReason | 'ok';
  readonly rssiDbm?: number;
  readonly gap: number;
  readonly latencyS: number;
}

const figure = (value: number | undefined, digits = 0): number | string =>
  Number.isFinite(value) ? Number(value?.toFixed(digits)) : 'unknown';

/** Keeps count of what happens to reports, and says at any time what is wrong and why. */
export class Health implements Output {
  readonly name = 'health';
  /** Reports by status, since the start. */
  private readonly totals = new Map<string, number>();
  wrapRule?: WrapRule;
  private recent: Recent[] = [];
  private rangeOffsetsM: Readonly<Record<string, number>> = {};
  private integrity: Pick<Integrity, 'proof' | 'protectionLevelM'> = { proof: 'believed', protectionLevelM: Infinity };
  private startedAt?: number;
  private attitudeIsLent = false;
  private readonly refusals = new Map<string, { time: number; why: string }>();
  private readonly latest = new Map<Input['kind'], number>();
  private readonly events = new EventCounter();

  constructor(
    private readonly options: HealthOptions,
    private readonly clock: Clock,
  ) {}

  take({ input, status, step, estimate, lendsAttitude }: Update): void {
    this.attitudeIsLent = lendsAttitude ?? this.attitudeIsLent;
    this.rangeOffsetsM = estimate?.rangeOffsetsM ?? this.rangeOffsetsM;
    if (step) this.count(step);
    else if (input?.kind === 'refusal') this.refusals.set(input.of, input);
    else if (input && status?.verdict !== 'impossible') this.latest.set(input.kind, timeOf(input));
  }

  private count(step: Step): void {
    const { status, frame } = step;
    this.startedAt ??= this.clock();
    this.totals.set(status, (this.totals.get(status) ?? 0) + 1);
    const fix = step.status === 'ok' ? step.fix : undefined;
    if (typeof fix === 'object') this.integrity = fix.integrity;
    const entry = {
      at: this.clock(),
      tag: frame.tag,
      status,
      why: step.status === 'ok' ? undefined : whyRejected(step),
      fix: typeof fix === 'object' ? 'ok' : fix,
      rssiDbm: frame.rssiDbm,
      gap: this.events.since(frame),
      latencyS: this.clock() - frame.time,
    } as const;
    if (this.recent.push(entry) > MAX_RECENT) this.recent = this.recent.slice(MAX_RECENT / 2);
  }

  parts(): HealthPart[] {
    const now = this.clock();
    if (now < (this.recent.at(-1)?.at ?? this.startedAt ?? Infinity)) {
      this.startedAt = now;
      this.recent = [];
    }
    const full = this.recent.length >= MAX_RECENT / 2 && now - this.recent[0].at < WINDOW_S;
    const spanS = Math.min(WINDOW_S, now - (full ? this.recent[0].at : (this.startedAt ?? now)));
    const recent = this.recent.filter(({ at }) => now - at <= spanS);
    const { of } = this.options;
    const receiver = of === 'vehicle' ? [] : [this.receiver(recent, spanS)];
    return of === 'receiver'
      ? receiver
      : [...receiver, this.bearings(recent), ...this.attitudes(), this.position(recent)];
  }

  private ageOf(kind: Input['kind']): number {
    return this.clock() - (this.latest.get(kind) ?? -Infinity);
  }

  private receiver(recent: readonly Recent[], spanS: number): HealthPart {
    const rateHz = recent.length / spanS;
    const values = {
      'rate (Hz)': figure(rateHz, 1),
      'loss (%)': figure(100 * (lossOf(recent.map(({ gap }) => gap)) ?? NaN)),
      'RSSI (dBm)': figure(median(recent.map(({ rssiDbm }) => rssiDbm).filter((each) => each !== undefined))),
      'wrap rule': this.wrapRule ?? 'unknown',
    };
    const { source } = this.options;
    if (recent.length === 0) return partOf('receiver', [fault('receiver/no-reports', { source })], values);
    const isSlow = rateHz < SLOW_HZ && spanS >= WINDOW_S;
    return partOf(
      'receiver',
      isSlow ? [fault('receiver/slow', { rate: SLOW_HZ })] : [],
      values,
      `reports from ${source}`,
    );
  }

  private bearings(recent: readonly Recent[]): HealthPart {
    const values = {
      'latency (ms)': figure(1000 * median(recent.map(({ latencyS }) => latencyS)), 1),
      ...Object.fromEntries(this.totals),
    };
    const reasons = recent.map(({ status }) => status).filter((status) => status !== 'ok');
    // Short reports come mixed with whole ones even from a healthy receiver, so any other reason tells more.
    const reason = commonest(reasons.filter((status) => status !== 'short')) ?? reasons.at(0);
    const kept = recent.length - reasons.length;
    if (recent.length === 0) return partOf('bearings', [fault('starved/bearings')], values);
    const why = recent.findLast(({ status }) => status === reason)?.why;
    if (!why || (kept > 0 && kept >= reasons.filter((status) => status !== 'short').length))
      return partOf('bearings', [], values, 'published');
    return partOf(
      'bearings',
      [prefixed(`${kept > 0 ? 'few' : 'none'} (${why.reason}): `, graded(why, kept === 0))],
      values,
    );
  }

  private attitudes(): HealthPart[] {
    return this.options.awaited.map(({ kind, from, needed }) => {
      const ageS = this.ageOf(kind);
      const values = { 'age (ms)': figure(1000 * ageS) };
      if (Math.abs(ageS) < STALE_S) return partOf(kind, [], values, 'arriving');
      if (kind === 'attitude' && this.attitudeIsLent && Math.abs(this.ageOf('odometry')) < STALE_S)
        return partOf(kind, [], values, "none comes, so the odometry's yaw is used");
      return partOf(kind, [graded(this.whyNo(kind, from), needed)], values);
    });
  }

  private whyNo(kind: Input['kind'], source: string): Fault {
    const refusal = this.refusals.get(kind);
    if (refusal && Math.abs(this.clock() - refusal.time) < 2 * STALE_S)
      return fault('attitude/unusable', { source, why: refusal.why });
    return fault(this.latest.has(kind) ? 'attitude/stale' : 'attitude/waiting', { source });
  }

  private position(recent: readonly Recent[]): HealthPart {
    const offsets = Object.entries(this.rangeOffsetsM).map(
      ([path, offsetM]) => [`range offset, ${path} (m)`, figure(offsetM, 2)] as const,
    );
    const values = { 'height age (ms)': figure(1000 * this.ageOf('height')), ...Object.fromEntries(offsets) };
    const outcomes = recent.map(({ fix }) => fix).filter((fix) => fix !== undefined);
    const spare = SPARE.find((reason) => outcomes.includes(reason));
    const outcome = commonest(outcomes.filter((each) => each !== spare)) ?? commonest(outcomes);
    if (outcome === 'ok') {
      const { proof, protectionLevelM } = this.integrity;
      const faults = spare ? [prefixed('fixed, with some bearings unused: ', fault(`position/${spare}`))] : [];
      const worth = { ...values, proof, 'protection level (m)': figure(protectionLevelM, 1) };
      return partOf('position', faults, worth, FIXED[proof]);
    }
    if (!outcome) return partOf('position', [fault('starved/position')], values);
    const unheard = this.options.tags.filter((tag) => !recent.some((each) => each.tag === tag && each.status === 'ok'));
    const names = outcome === 'missing-tag' && unheard.length > 0 ? ` (${unheard.join(', ')})` : '';
    const why = fault(`position/${outcome}`);
    return partOf('position', [{ ...why, text: `no fix (${outcome}): ${why.text}${names}` }], values);
  }
}
