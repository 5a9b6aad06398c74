import { isIqFrame } from '../../../core/array/frame';
import type { Bearing } from '../../../core/bearing';
import { steadyClock } from '../../../core/clock';
import { UserError } from '../../../core/errors';
import { fault } from '../../../core/faults/fault';
import { REGISTRY, type NoFixReason } from '../../../core/faults/registry';
import type { Geodetic } from '../../../core/geometry/geodetic';
import type { Input } from '../../../core/input';
import { eachOf } from '../../../core/lists';
import type { RangeMeasurement, Report } from '../../../core/measurement';
import { whyRejected, type Outcome } from '../../../core/outcome';
import type { Position } from '../../../core/position';
import { sum } from '../../../core/statistics';
import { fixOf, type Update } from '../../../core/update';
import { CHANNEL_SOUNDING } from '../../../receivers/named/channel-sounding';
import { Score } from '../../../tools/score/score';
import type { PipelineSettings } from '../../chain/navigate';
import { offlineBearings } from '../../chain/offline';
import { settingsOf, type Request } from '../../config/settings';
import { sizeOf } from '../../files/recordings';
import { inputsOf } from '../../offline/inputs';
import { prepare } from '../../offline/prepare';
import { threadedReader } from '../../offline/threaded-reader';
import { updatesOf } from '../../offline/updates';
import { padPlaceOf, pipelineOf } from '../../plan/geometry';
import { entriesOf } from '../../plan/sources';
import {
  BEARING_COLUMNS,
  bearingRow,
  csvHeader,
  csvLine,
  jsonLine,
  POSITION_COLUMNS,
  rangeRow,
  RECEIVER_COLUMNS,
  STEP_COLUMNS,
  stepRow,
  TRUTH_COLUMNS,
  truthCells,
  type Row,
} from '../rows';
import { scoreLines } from '../score-lines';
import { notify, printAll, say, tally } from '../terminal';

const PROGRESS_S = 1;

export interface EstimateFlags {
  readonly positions?: boolean;
  readonly hindsight?: boolean;
  readonly truth?: string;
}

/** A report or a range, and its row once it has been given its place in the output. */
interface Result {
  readonly time: number;
  readonly outcome?: Outcome<Bearing, Report>;
  readonly fix?: Position;
  row(index: number): Row;
}

/** Those of a recording are among its surroundings, as its heights are, and get no row. */
const isRanger = (input: Input | undefined): input is RangeMeasurement =>
  input?.kind === 'range' && input.source === CHANNEL_SOUNDING;

const ofRange = (range: RangeMeasurement): Result => ({ time: range.time, row: (index) => rangeRow(index, range) });

async function* bearings(batches: AsyncIterable<Input[]>, settings: PipelineSettings): AsyncGenerator<Result[]> {
  const ranges: Result[] = [];
  const noted = async function* (): AsyncGenerator<Input[]> {
    for await (const batch of batches) {
      for (const input of batch) if (isRanger(input)) ranges.push(ofRange(input));
      yield batch;
    }
  };
  for await (const outcomes of offlineBearings(noted(), settings)) {
    const results = outcomes.map((outcome): Result => ({
      time: outcome.frame.time,
      outcome,
      row: (index) => bearingRow(index, outcome),
    }));
    yield ranges.length > 0 ? [...results, ...ranges.splice(0)].sort((a, b) => a.time - b.time) : results;
  }
}

async function* positions(batches: AsyncIterable<Update[]>, pad?: Geodetic): AsyncGenerator<Result[]> {
  for await (const updates of batches)
    yield eachOf(updates, (update): Result[] => {
      const { time, input, step } = update;
      if (!step) return isRanger(input) ? [ofRange(input)] : [];
      return [{ time, outcome: step, fix: fixOf(step), row: (index) => stepRow(index, { ...update, step }, pad) }];
    });
}

/** What became of the reports, for the last lines. */
class Summary {
  private readonly totals = new Map<string, number>();
  private readonly reasons = new Map<string, string>();
  private readonly fixes = new Map<string, number>();

  count(row: Row, outcome: Result['outcome']): void {
    const { totals, reasons, fixes } = this;
    const status = String(row.status);
    totals.set(status, (totals.get(status) ?? 0) + 1);
    if (outcome && outcome.status !== 'ok' && (outcome.fault ?? !reasons.has(status)))
      reasons.set(status, whyRejected(outcome).text);
    if (typeof row.fix === 'string') fixes.set(row.fix, (fixes.get(row.fix) ?? 0) + 1);
  }

  tell(): void {
    say(tally(this.totals));
    for (const [status, why] of this.reasons) say(`  ${status}: ${why}`);
    if (this.fixes.size > 0) say(`${this.fixes.get('ok') ?? 0} positions`);
    for (const reason of Object.keys(REGISTRY.position) as NoFixReason[])
      if (this.fixes.has(reason))
        say(`  none for ${this.fixes.get(reason) ?? 0} (${reason}): ${fault(`position/${reason}`).text}`);
  }
}

export async function estimate(request: Request, paths: readonly string[], flags: EstimateFlags): Promise<void> {
  const given = await settingsOf(request, notify, paths);
  const { format = 'jsonl', arrays = [] } = given;
  if (format === 'text') throw new UserError('estimate writes --format jsonl, csv or none');
  if (entriesOf(given).length === 0) throw new UserError("missing required argument 'FILE'; see --help");
  const prepared = await prepare(given, notify, flags.truth);
  const { settings, truth } = prepared;
  const files = entriesOf(settings);
  const wantsPositions = flags.positions ?? flags.hindsight;
  const score = new Score();
  const size = sum(files.map(({ source }) => sizeOf(source)));
  const summary = new Summary();
  let bytes = 0;
  let index = 0;
  let shownAt = steadyClock();
  let columns = wantsPositions ? STEP_COLUMNS : BEARING_COLUMNS;
  const batches = inputsOf(prepared, notify, { onBytes: (count) => (bytes += count) }, threadedReader(settings));
  const pipeline = { ...pipelineOf(settings), onWrapRule: (rule: string) => say(`wrap rule: ${rule}`) };

  const all = wantsPositions
    ? positions(updatesOf(batches, pipeline, flags.hindsight), padPlaceOf(settings))
    : bearings(batches, pipeline);

  for await (const results of all) {
    let text = '';
    if (format === 'csv' && index === 0 && results.length > 0) {
      const frame = results[0].outcome?.frame;
      if (!frame || !isIqFrame(frame) || files.length > 1 || arrays.length > 1)
        columns = [...columns, ...RECEIVER_COLUMNS];
      if (settings.vehicles && wantsPositions) columns = [...columns, 'system'];
      if (wantsPositions) columns = [...columns, ...POSITION_COLUMNS];
      if (truth) columns = [...columns, ...TRUTH_COLUMNS];
      text = `${csvHeader(columns)}\n`;
    }
    for (const result of results) {
      const row = result.row(index++);
      const scored = truth && result.outcome && score.add(truth, result.outcome, result.fix);
      if (scored) Object.assign(row, truthCells(scored.truly));
      summary.count(row, result.outcome);
      if (format !== 'none') text += `${format === 'csv' ? csvLine(row, columns) : jsonLine(row)}\n`;
    }
    if (text && !(await printAll(text))) return;
    if (steadyClock() - shownAt < PROGRESS_S) continue;
    shownAt = steadyClock();
    say(`${index} reports so far${size > 0 ? `, ${Math.min(100, Math.round((100 * bytes) / size))}%` : ''}`);
  }
  if (index === 0) throw new UserError(`${files[0].source} has no reports from the tags asked for; check --tag`);
  summary.tell();
  if (!truth) return;
  const lines = scoreLines(score, prepared.fitted);
  // With no rows, the score is the output.
  if (format === 'none') await printAll(`${lines.join('\n')}\n`);
  else for (const line of lines) say(line);
}
