import { UserError } from '../../core/errors';
import type { Score } from '../../tools/score/score';
import { fittedWords, linesOf, tableOf } from '../../tools/score/table';

/** What `estimate --truth` ends with. */
export function scoreLines(score: Score, fitted: readonly string[]): string[] {
  const { all, unscored } = score;
  if (all.reports === 0)
    throw new UserError(
      "the truth covers none of the reports' times; a table from the pad must be on the radio's clock",
    );
  const unknown = unscored > 0 ? [`${unscored} reports have no truth at their time, and are left out`] : [];
  return ['', ...linesOf(tableOf(score)), ...unknown, fittedWords(fitted)];
}
