import { antennaHealth, type AntennaHealth } from '../../aoa/iq/antennas';
import { fruitless } from '../../aoa/iq/faults/watch';
import { inspect } from '../../aoa/iq/inspection';
import { screen } from '../../aoa/iq/screen';
import type { AntennaArray } from '../../core/array/antenna-array';
import { isIqFrame, type IqFrame } from '../../core/array/frame';
import { scheduleOf, WRAP_RULES, type WrapRule } from '../../core/array/schedule';
import { fault, graded, percent, prefixed, type Fault } from '../../core/faults/fault';
import { identityOf, pathOf, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { longWaits, SLOW_S, slowInterval } from '../../core/pace';
import { commonest, groupBy, median } from '../../core/statistics';
import { EventCounter, lossOf } from '../health/loss';

/** Medians; NaN where there is nothing to measure. */
export interface ReportFigures {
  readonly rateHz?: number;
  readonly loss?: number;
  readonly rssiDbm: number;
}

/** The same, of what only IQ samples show. */
export interface SampleFigures {
  readonly cfoHz: number;
  readonly snrDb: number;
  readonly coherence: number;
  readonly antennas: readonly AntennaHealth[];
}

type Heard = Outcome<object, Report>;

const MAX_INSPECTED = 500;
/** Of whole reports: a fault that withheld fewer has passed, and is only noted. */
const FAULT_SHARE = 0.1;
const NOTED_SHARE = { short: 0.1, other: 0.02, rejected: 0.5 };

export function reportFigures(reports: readonly Report[]): ReportFigures {
  const events = new EventCounter();
  const spanS = reports[reports.length - 1].time - reports[0].time;
  return {
    rateHz: spanS > 0 ? (reports.length - new Set(reports.map(pathOf)).size) / spanS : undefined,
    loss: lossOf(reports.map((report) => events.since(report))),
    rssiDbm: median(reports.flatMap(({ rssiDbm }) => rssiDbm ?? [])),
  };
}

/** `rule` is the wrap rule in force, if there is one. */
export function sampleFigures(frames: readonly IqFrame[], array: AntennaArray, rule?: WrapRule): SampleFigures {
  const sound = frames.filter((frame) => !screen(frame));
  const sample = sound.filter((_, n) => n % Math.ceil(sound.length / MAX_INSPECTED) === 0);
  const { inspections } = (rule ? [rule] : WRAP_RULES)
    .map((assumed) => sample.flatMap((frame) => inspect(frame, scheduleOf(frame, assumed), array) ?? []))
    .map((each) => ({ inspections: each, fit: median(each.map(({ explained }) => explained)) }))
    .reduce((a, b) => (b.fit > a.fit ? b : a));
  return {
    cfoHz: median(inspections.map(({ lobe }) => lobe.cfoHz)),
    snrDb: 10 * Math.log10(median(inspections.map(({ snr }) => snr))),
    coherence: median(inspections.map(({ coherence }) => coherence)),
    antennas: antennaHealth(inspections),
  };
}

function paceFindings(frames: readonly Report[]): Fault[] {
  const waits = frames.slice(1).map(({ time }, n) => Math.max(0, time - frames[n].time));
  for (const limitS of [SLOW_S.fault, SLOW_S.note]) {
    const intervalS = slowInterval(waits, limitS);
    if (intervalS)
      return [graded(fault('check/slow-beacon', { interval: intervalS.toFixed(2) }), limitS === SLOW_S.fault)];
  }
  const longestS = Math.max(0, ...longWaits(waits, SLOW_S.note));
  return longestS > 0 ? [fault('check/dropouts', { gap: longestS.toFixed(1) })] : [];
}

/** The faults for which the chain withheld one tag's bearings, and what else became of its reports. */
function streamFindings(outcomes: readonly Heard[]): Fault[] {
  const whole = outcomes.filter(({ status }) => status !== 'short');
  const rejected = outcomes.flatMap((outcome) =>
    outcome.status === 'ok' || outcome.status.endsWith('-attitude') ? [] : outcome,
  );
  const judged = whole.length > 0 ? rejected.filter(({ status }) => status !== 'short') : rejected;
  const found = [
    ...groupBy(
      judged.flatMap((each) => each.fault ?? []),
      ({ name }) => name,
    ).values(),
  ]
    .sort((a, b) => b.length - a.length)
    .map((own): Fault => {
      const typical = own[own.length >> 1];
      return own.length >= FAULT_SHARE * whole.length
        ? typical
        : prefixed(`for ${own.length} of the reports, `, graded(typical, false));
    });
  // Where a cause is named, that the stream is fruitless adds nothing.
  const named = found.filter(({ level, id }) => level === 'error' && id !== 'stream/few-bearings');
  if (found.at(0)?.level === 'error') return named.length > 0 ? named : found.slice(0, 1);
  const reason = commonest(judged.map(({ status }) => status));
  if (reason && rejected.length === outcomes.length) return [fruitless(reason)];

  const unexplained = rejected.filter((each) => isIqFrame(each.frame) || !each.fault);
  for (const [status, { length }] of groupBy(unexplained, (each) => each.status)) {
    const share = length / (status === 'short' ? outcomes : whole).length;
    const cause = fruitless(status);
    if (cause.id === 'stream/few-bearings' || share < NOTED_SHARE[status === 'short' ? 'short' : 'other']) continue;
    const usual = status === 'short' ? '. Some are usual, most of all on a weak signal' : '';
    found.push({ ...cause, level: 'warn', text: `${percent(share)} of reports: ${cause.text}${usual}` });
  }
  if (reason && judged.length > NOTED_SHARE.rejected * whole.length) {
    const why = fault(`bearings/${reason}`).text;
    found.push(fault('check/many-rejections', { share: percent(judged.length / whole.length), why }));
  }
  return found;
}

/** By name and address, as far as they are known. */
export const tagLabel = ({ tag, name = tag, address }: Report): string =>
  address && name && name !== address ? `${name} (${address})` : (address ?? name ?? 'unnamed');

/** What is wrong with each tag's reports. `placed` says that the tags are listed with their places. */
export function diagnose(outcomes: readonly Heard[], placed = false): Fault[] {
  const isUnread = (frame: Report): boolean => 'fault' in frame && frame.fault === 'malformed';
  const frames = outcomes.map(({ frame }) => frame).filter((frame) => !isUnread(frame));
  // A report that cannot be read names no tag.
  const pathFor = ({ frame }: Heard): string => pathOf(isUnread(frame) ? (frames.at(0) ?? frame) : frame);
  const streams = [...groupBy(outcomes, pathFor).values()];
  const findings = streams.flatMap((own) =>
    [...streamFindings(own), ...paceFindings(own.map(({ frame }) => frame))].map((finding) =>
      streams.length > 1 ? prefixed(`${tagLabel(own[0].frame)}: `, finding) : finding,
    ),
  );
  const rivals = [...groupBy(frames, ({ tag }) => (placed ? tag : '')).values()]
    .map((own) => new Set(own.flatMap((frame) => [identityOf(frame), ...(frame.rival ? [frame.rival] : [])])))
    .find(({ size }) => size > 1);
  return rivals ? [...findings, fault('check/several-tags', { tags: [...rivals].slice(0, 8).join(', ') })] : findings;
}
