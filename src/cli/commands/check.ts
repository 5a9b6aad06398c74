import { from, lastValueFrom, take, takeUntil, tap, toArray } from 'rxjs';
import { isIqFrame, type IqFrame } from '../../array/frame';
import { identityOf } from '../../core/measurement';
import type { WrapRule } from '../../array/schedule';
import { steadyClock } from '../../core/clock';
import { pipelineOf, receiverOf } from '../../node/derive';
import type { Settings } from '../../config/schema';
import { printable, UserError } from '../../core/errors';
import { antennaName } from '../../estimation/faults/array';
import type { Outcome } from '../../estimation/rejection';
import { diagnose, figuresOf, SLOW_BEACON, tagLabel } from '../../health/diagnosis';
import { percent, type Finding } from '../../health/finding';
import type { Address } from '../../link/address';
import type { Input } from '../../pipeline/input';
import { offlineBearings } from '../../node/offline';
import { readRecording } from '../../node/recordings';
import { settingsOf, type Request } from '../../node/settings';
import { boardAddress } from '../../node/source';
import { liveFrames } from '../../receiver/live';
import { groupBy, median } from '../../core/statistics';
import { untilStopped } from '../signals';
import { notify, printAll, tally } from '../terminal';

/** Time to find the stock beacon, and hear two or three of its bursts. */
const LISTEN_S = 10;
const MAX_REPORTS = 20_000;
const MAX_TAGS = 32;

const figure = (value: number | undefined, digits: number, unit: string): string =>
  value !== undefined && Number.isFinite(value) ? `${value.toFixed(digits)} ${unit}` : 'unknown';

const line = ([name, value]: readonly string[]): string => `${name.padEnd(18)}${value}`;

/** A few seconds of a live board; each report's age on arrival goes into `ages`. */
async function* listen(source: string, address: Address, settings: Settings, ages: number[]): AsyncGenerator<Input[]> {
  const frames = await lastValueFrom(
    liveFrames(source, address, receiverOf(settings), steadyClock, { notify }).pipe(
      tap(({ time }) => ages.push(steadyClock() - time)),
      takeUntil(from(untilStopped(settings.duration_s ?? LISTEN_S))),
      take(MAX_REPORTS),
      toArray(),
    ),
  );
  yield frames.map((frame) => ({ kind: 'frame', frame }));
}

async function checkSource(
  source: string,
  settings: Settings,
  ages: number[],
  lines: string[],
): Promise<readonly Finding[]> {
  const pipeline = pipelineOf(settings);
  const rules: WrapRule[] = settings.wrap === 'auto' ? [] : [settings.wrap];
  const outcomes: Outcome<object>[] = [];
  const address = boardAddress(source);
  const batches = address ? listen(source, address, settings, ages) : readRecording(source, settings, notify);
  for await (const batch of offlineBearings(batches, {
    ...pipeline,
    method: 'best',
    onWrapRule: (rule) => rules.push(rule),
  })) {
    for (const outcome of batch) if (isIqFrame(outcome.frame)) outcomes.push({ ...outcome, frame: outcome.frame });
    if (outcomes.length >= MAX_REPORTS) break;
  }
  if (outcomes.length === 0)
    return [{ level: 'fault', name: 'no reports', text: 'check that the tag is on and near, and that --tag names it' }];

  const framesOf = (own: readonly Outcome<object>[]): IqFrame[] => own.map(({ frame }) => frame);
  const { rateHz, loss, rssiDbm, cfoHz, snrDb, coherence, antennas } = figuresOf(
    framesOf(outcomes),
    pipeline.array,
    rules.at(-1),
  );
  const heard = groupBy(
    outcomes.filter(({ frame }) => identityOf(frame)),
    ({ frame }) => identityOf(frame),
  );
  const tags = [...heard.values()].slice(0, MAX_TAGS).map((own) => {
    const figures = figuresOf(framesOf(own), pipeline.array, rules.at(-1));
    const kept = own.filter(({ status }) => status === 'ok').length;
    const signal = `${figure(figures.rssiDbm, 0, 'dBm')}, signal to noise ${figure(figures.snrDb, 1, 'dB')}`;
    const rate = `${own.length} reports, ${figure(figures.rateHz, 1, 'a second')}, ${kept} bearings`;
    return ['tag', `${tagLabel(own[own.length - 1].frame)}: ${rate}, RSSI ${signal}`];
  });
  const switched = outcomes.some(({ frame }) => 'pattern' in frame.sampling && frame.fault !== 'malformed');
  const rows = [
    [
      'received',
      tally(new Map([...groupBy(outcomes, ({ status }) => status)].map(([status, own]) => [status, own.length]))),
    ],
    ...tags,
    ['rate', figure(rateHz, 1, 'reports a second')],
    ['loss', loss === undefined ? 'unknown: no event counter' : percent(loss)],
    ['RSSI', figure(rssiDbm, 0, 'dBm')],
    ['CFO', figure(cfoHz / 1000, 2, 'kHz')],
    ['signal to noise', figure(snrDb, 1, 'dB a sample')],
    ['coherence', figure(coherence, 3, '').trim()],
    [
      'wrap rule',
      switched
        ? (rules.at(-1) ?? 'not settled: the reports fit every rule alike')
        : "not needed: each sample's antenna is given",
    ],
    ...antennas.map(({ id, levelDb, jitterDeg }) => [
      antennaName(id, pipeline.array),
      `level ${levelDb.toFixed(1).padStart(5)} dB, jitter ${jitterDeg.toFixed(1).padStart(4)}°`,
    ]),
  ];
  lines.push(...rows.map(line));
  return diagnose(outcomes, pipeline.installation.tags.size > 0);
}

export async function check(request: Request, given?: string): Promise<void> {
  const settings = await settingsOf(request, notify, given);
  const source = settings.source === 'sitl' || settings.source === 'ros' ? undefined : settings.source;
  if (source === undefined && !settings.mavlink)
    throw new UserError('nothing to check: name a device or a recording, or give --mavlink');
  const lines: string[] = [];
  const ages: number[] = [];
  const findings = source === undefined ? [] : [...(await checkSource(source, settings, ages, lines))];
  if (settings.mavlink) {
    const latencyS = pipelineOf(settings).latencyS + (ages.length > 0 ? median(ages) : 0);
    const vehicle = await (await import('../../node/vehicle.js')).checkAutopilot(settings, latencyS, notify);
    lines.push(...vehicle.rows.map(line));
    findings.push(...vehicle.findings);
  }
  const faults = findings.filter(({ level }) => level === 'fault').length;
  lines.push(
    '',
    ...findings.map(({ level, name, text }) => `${level === 'fault' ? 'FAULT' : 'note '} ${name}: ${text}`),
  );
  const sound = findings.some(({ name }) => name === SLOW_BEACON)
    ? 'the bearings are sound, but too few to land on'
    : 'healthy';
  lines.push(faults === 0 ? sound : `not to be trusted: ${faults} ${faults === 1 ? 'fault' : 'faults'}`);
  process.exitCode = faults === 0 ? 0 : 1;
  await printAll(`${lines.map(printable).join('\n').trimStart()}\n`);
}
