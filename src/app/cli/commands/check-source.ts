import { antennaName } from '../../../aoa/iq/faults/array';
import { isIqFrame, type IqFrame } from '../../../core/array/frame';
import type { WrapRule } from '../../../core/array/schedule';
import type { ArrayBearing } from '../../../core/bearing';
import { fault, percent, type Fault } from '../../../core/faults/fault';
import type { Input } from '../../../core/input';
import { pathOf, type RangeMeasurement, type Report } from '../../../core/measurement';
import type { Outcome } from '../../../core/outcome';
import { groupBy } from '../../../core/statistics';
import { FlightLog } from '../../../tools/calibrate/flight-log';
import { diagnose, reportFigures, sampleFigures, tagLabel } from '../../../tools/check/diagnosis';
import { checkTags } from '../../../tools/check/dock-check';
import { checkAngles, checkRanges, type Row } from '../../../tools/check/readings';
import type { PipelineSettings } from '../../chain/navigate';
import { offlineBearings } from '../../chain/offline';
import type { Settings } from '../../config/schema';
import { readRecording } from '../../files/recordings';
import { pipelineOf } from '../../plan/geometry';
import { type SourceEntry, readingOf } from '../../plan/sources';
import { untilStopped } from '../signals';
import { notify, tally } from '../terminal';
import { checkMounts } from './check-mount';
import { listen, liveReceiver } from './listen';

/** Time to find the stock beacon, and hear two or three of its bursts. */
const LISTEN_S = 10;
const MAX_REPORTS = 20_000;
const MAX_TAGS = 32;

export interface Checked {
  readonly rows: readonly Row[];
  readonly findings: readonly Fault[];
  /** Of each live report, on arrival. */
  readonly agesS?: readonly number[];
}

type Heard = Outcome<ArrayBearing, Report>;

const figure = (value: number | undefined, digits: number, unit: string): string =>
  value !== undefined && Number.isFinite(value) ? `${value.toFixed(digits)} ${unit}` : 'unknown';

const reportsOf = (outcomes: readonly Heard[]): Report[] => outcomes.map(({ frame }) => frame);
const framesOf = (outcomes: readonly Heard[]): IqFrame[] => reportsOf(outcomes).filter(isIqFrame);

function tagRows(outcomes: readonly Heard[], { array }: PipelineSettings, rule?: WrapRule): Row[] {
  const named = outcomes.filter(({ frame }) => frame.address ?? frame.tag);
  const severalArrays = new Set(named.map(({ frame }) => frame.array)).size > 1;
  return [...groupBy(named, ({ frame }) => pathOf(frame)).values()].slice(0, MAX_TAGS).map((own) => {
    const { rateHz, rssiDbm } = reportFigures(reportsOf(own));
    const kept = own.filter(({ status }) => status === 'ok').length;
    const frames = framesOf(own);
    const noise =
      frames.length > 0 ? `, signal to noise ${figure(sampleFigures(frames, array, rule).snrDb, 1, 'dB')}` : '';
    const rate = `${own.length} reports, ${figure(rateHz, 1, 'a second')}, ${kept} bearings`;
    const { frame } = own[own.length - 1];
    const label =
      frame.array && (severalArrays || frames.length === 0) ? `${tagLabel(frame)} at ${frame.array}` : tagLabel(frame);
    return ['tag', `${label}: ${rate}, RSSI ${figure(rssiDbm, 0, 'dBm')}${noise}`];
  });
}

function sampleRows(frames: readonly IqFrame[], { array }: PipelineSettings, rule?: WrapRule): Row[] {
  if (frames.length === 0) return [];
  const { cfoHz, snrDb, coherence, antennas } = sampleFigures(frames, array, rule);
  const switched = frames.some((frame) => 'pattern' in frame.sampling && frame.fault !== 'malformed');
  return [
    ['CFO', figure(cfoHz / 1000, 2, 'kHz')],
    ['signal to noise', figure(snrDb, 1, 'dB a sample')],
    ['coherence', figure(coherence, 3, '').trim()],
    [
      'wrap rule',
      switched
        ? (rule ?? 'not settled: the reports fit every rule alike')
        : "not needed: each sample's antenna is given",
    ],
    ...antennas.map(({ id, levelDb, jitterDeg }): Row => [
      antennaName(id, array),
      `level ${levelDb.toFixed(1).padStart(5)} dB, jitter ${jitterDeg.toFixed(1).padStart(4)}°`,
    ]),
  ];
}

function checkReports(outcomes: readonly Heard[], pipeline: PipelineSettings, rule?: WrapRule): Checked {
  const { rateHz, loss, rssiDbm } = reportFigures(reportsOf(outcomes));
  const totals = new Map([...groupBy(outcomes, ({ status }) => status)].map(([status, own]) => [status, own.length]));
  const angles = checkAngles(outcomes.filter(({ frame }) => !isIqFrame(frame)));
  const rows: Row[] = [
    ['received', tally(totals)],
    ...tagRows(outcomes, pipeline, rule),
    ['rate', figure(rateHz, 1, 'reports a second')],
    ['loss', loss === undefined ? 'unknown: no event counter' : percent(loss)],
    ['RSSI', figure(rssiDbm, 0, 'dBm')],
    ...sampleRows(framesOf(outcomes), pipeline, rule),
    ...angles.rows,
  ];
  const findings = [...diagnose(outcomes, pipeline.installation.tags.size > 0), ...angles.findings];
  const heard = outcomes.filter((outcome) => outcome.status === 'ok');
  return { rows, findings: heard.length > 0 ? [...findings, ...checkTags(pipeline, heard)] : findings };
}

/** A few seconds of a live receiver, or the start of a recording. */
export async function checkSource(entry: SourceEntry, settings: Settings): Promise<Checked> {
  const pipeline = pipelineOf(settings);
  const receiver = liveReceiver(entry, settings, notify);
  const live = receiver && (await listen(receiver.inputs, untilStopped(settings.duration_s ?? LISTEN_S), MAX_REPORTS));
  await receiver?.closed();

  let rule = settings.wrap === 'auto' ? undefined : settings.wrap;
  const outcomes: Heard[] = [];
  const ranges: RangeMeasurement[] = [];
  const log = new FlightLog();
  const batches = async function* (): AsyncGenerator<Input[]> {
    for await (const batch of live ? [live.inputs] : readRecording(readingOf(settings, entry), notify)) {
      if (ranges.length < MAX_REPORTS) for (const input of batch) if (input.kind === 'range') ranges.push(input);
      for (const input of batch) log.addInput(input);
      yield batch;
    }
  };
  for await (const batch of offlineBearings(batches(), {
    ...pipeline,
    method: 'best',
    onWrapRule: (found) => (rule = found),
  })) {
    for (const outcome of batch) outcomes.push(outcome);
    if (outcomes.length >= MAX_REPORTS) break;
  }

  for (const outcome of outcomes) log.addBearing(outcome);

  const parts = [
    ...(outcomes.length > 0 ? [checkReports(outcomes, pipeline, rule), await checkMounts(log, settings)] : []),
    ...(ranges.length > 0 ? [checkRanges(ranges)] : []),
  ];
  return {
    rows: parts.flatMap(({ rows }) => rows),
    findings: parts.length > 0 ? parts.flatMap(({ findings }) => findings) : [fault('check/no-reports')],
    agesS: live?.agesS,
  };
}
