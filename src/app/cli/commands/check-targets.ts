import type { Finding } from '../../../core/faults/finding';
import { TargetTally } from '../../../recording/target-tally';
import type { Settings } from '../../config/schema';
import { isBag, readRecording } from '../../files/recordings';
import { readingOf } from '../../plan/sources';
import type { Checked } from './check-source';

/** What became of the landing targets while a recording was made. It reads the whole of it. */
export async function checkTargets(path: string, settings: Settings): Promise<Checked> {
  if (!(await isBag(path))) return { rows: [], findings: [] };
  const tally = new TargetTally();
  const batches = readRecording(readingOf(settings, path), () => undefined, {
    onNote: (note) => tally.take(note),
    mayBeSilent: true,
  });
  while (!(await batches.next()).done);
  const { sent, summary } = tally;
  if (!summary) return { rows: sent > 0 ? [['landing targets', `${sent} sent`]] : [], findings: [] };
  const finding: Finding = { level: sent === 0 ? 'fault' : 'note', name: 'targets withheld', text: summary };
  return { rows: [], findings: [finding] };
}
