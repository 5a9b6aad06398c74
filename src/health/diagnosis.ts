import type { AntennaArray } from '../array/antenna-array';
import { pathOf } from '../array/frame';
import { WRAP_RULES, type WrapRule } from '../array/schedule';
import { REJECTIONS, type Outcome } from '../estimation/rejection';
import { screen } from '../estimation/screen';
import { commonest, median } from '../statistics';
import { antennaHealth, type AntennaHealth } from './antennas';
import { arrayFaults } from './array-faults';
import { percent, type Finding } from './finding';
import { inspect } from './inspection';
import { EventCounter, lossOf } from './loss';
import { streamFaults } from './stream-faults';

export interface Diagnosis {
  readonly rateHz?: number;
  readonly loss?: number;
  /** Medians; NaN where there is nothing to measure. */
  readonly rssiDbm: number;
  readonly cfoHz: number;
  readonly snrDb: number;
  readonly coherence: number;
  readonly antennas: readonly AntennaHealth[];
  readonly findings: readonly Finding[];
}

const MAX_INSPECTED = 500;

/** What the estimator made of the reports that reached it, if the checks above have not explained that already. */
function estimatorFindings(outcomes: readonly Outcome<object>[]): Finding[] {
  const tried = outcomes.filter(({ frame, status }) => !screen(frame) && !status.endsWith('-attitude'));
  const rejected = tried.flatMap(({ status }) => (status === 'ok' ? [] : status));
  const reason = commonest(rejected);
  if (!reason || rejected.length <= tried.length / 2) return [];
  // A sound receiver whose tag is badly placed gives few bearings or none, and those that it gives are good.
  const placement =
    reason === 'outside-field-of-view' ||
    (reason === 'poor-fit' && rejected.length < tried.length) ||
    rejected.length < 0.9 * tried.length;
  return [
    {
      level: placement ? 'note' : 'fault',
      name: 'few bearings',
      text: `${percent(rejected.length / tried.length)} of whole reports are rejected, mostly because ${REJECTIONS[reason]}`,
    },
  ];
}

/** `rule` is the wrap rule in force, if there is one. */
export function diagnose(outcomes: readonly Outcome<object>[], array: AntennaArray, rule?: WrapRule): Diagnosis {
  const frames = outcomes.map(({ frame }) => frame);
  const sound = frames.filter((frame) => !screen(frame));
  const sample = sound.filter((_, n) => n % Math.ceil(sound.length / MAX_INSPECTED) === 0);
  const trials = (rule ? [rule] : WRAP_RULES).map((assumed) => {
    const inspections = sample.flatMap((frame) => inspect(frame, assumed, array) ?? []);
    return { assumed, inspections, fit: median(inspections.map(({ explained }) => explained)) };
  });
  const { assumed, inspections } = trials.reduce((a, b) => (b.fit > a.fit ? b : a));
  const antennas = antennaHealth(inspections);

  const findings = streamFaults(frames);
  const explained = (): boolean => findings.some(({ level, name }) => level === 'fault' && name !== 'slow beacon');
  if (!explained() && inspections.length > 0) findings.push(...arrayFaults(inspections, antennas, array, assumed));
  if (!explained()) findings.push(...estimatorFindings(outcomes));
  if (!explained() && sound.length === 0)
    findings.push({
      level: 'fault',
      name: 'no bearings',
      text: 'no report is whole and undamaged; move the tag nearer',
    });

  const events = new EventCounter();
  const spanS = frames[frames.length - 1].time - frames[0].time;
  return {
    rateHz: spanS > 0 ? (frames.length - new Set(frames.map(pathOf)).size) / spanS : undefined,
    loss: lossOf(frames.map((frame) => events.since(frame))),
    rssiDbm: median(frames.flatMap(({ rssiDbm }) => rssiDbm ?? [])),
    cfoHz: median(inspections.map(({ lobe }) => lobe.cfoHz)),
    snrDb: 10 * Math.log10(median(inspections.map(({ snr }) => snr))),
    coherence: median(inspections.map(({ coherence }) => coherence)),
    antennas,
    findings,
  };
}
