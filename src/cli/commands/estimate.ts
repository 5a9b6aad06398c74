import { pipelineOf } from '../../node/derive';
import { steadyClock } from '../../core/clock';
import { UserError } from '../../core/errors';
import { whyRejected } from '../../estimation/rejection';
import { offlineBearings } from '../../node/offline';
import { readRecording, sizeOf } from '../../node/recordings';
import { settingsOf, type Request } from '../../node/settings';
import { BEARING_COLUMNS, bearingRow, csvHeader, csvLine, jsonLine } from '../rows';
import { notify, printAll, say, tally } from '../terminal';

const PROGRESS_S = 1;

export async function estimate(request: Request, path: string): Promise<void> {
  const settings = await settingsOf(request, notify, path);
  const { format = 'jsonl' } = settings;
  if (format === 'text') throw new UserError('estimate writes --format jsonl, csv or none');
  const size = sizeOf(path);
  const totals = new Map<string, number>();
  const reasons = new Map<string, string>();
  let bytes = 0;
  let index = 0;
  let shownAt = steadyClock();
  const batches = readRecording(path, settings, notify, (count) => (bytes += count));

  for await (const bearings of offlineBearings(batches, {
    ...pipelineOf(settings),
    onWrapRule: (rule) => say(`wrap rule: ${rule}`),
  })) {
    let text = format === 'csv' && index === 0 && bearings.length > 0 ? `${csvHeader(BEARING_COLUMNS)}\n` : '';
    for (const bearing of bearings) {
      totals.set(bearing.status, (totals.get(bearing.status) ?? 0) + 1);
      if (bearing.status !== 'ok' && (bearing.fault ?? !reasons.has(bearing.status)))
        reasons.set(bearing.status, whyRejected(bearing));
      const row = bearingRow(index++, bearing);
      if (format !== 'none') text += `${format === 'csv' ? csvLine(row, BEARING_COLUMNS) : jsonLine(row)}\n`;
    }
    if (text && !(await printAll(text))) return;
    if (steadyClock() - shownAt < PROGRESS_S) continue;
    shownAt = steadyClock();
    say(`${index} reports so far${size > 0 ? `, ${Math.round((100 * bytes) / size)}%` : ''}`);
  }
  if (index === 0) throw new UserError(`${path} has no reports from the tags asked for; check --tag`);
  say(tally(totals));
  for (const [status, why] of reasons) say(`  ${status}: ${why}`);
}
