import { fault, graded } from '../../../core/faults/fault';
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
  return { rows: [], findings: [graded(fault('check/targets-withheld', { summary }), sent === 0)] };
}
