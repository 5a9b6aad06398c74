import { percent } from '../../core/faults/fault';
import type { Group, Score } from './score';
import type { Tally } from './tally';

const QUANTITIES = [
  ['azimuth', 'azimuth, °'],
  ['elevation', 'elevation, °'],
  ['position', 'position, m'],
] as const;
const FIGURES = ['kept', 'bias', 'RMS', '95%', '/sigma'];
const WIDTH = { name: 14, cell: 8 };

export interface ScoreTable {
  /** Each stands over all of the figures, after the first two columns. */
  readonly quantities: readonly string[];
  readonly heads: readonly string[];
  /** All the reports; and then by range, by elevation and by channel. */
  readonly parts: readonly (readonly (readonly string[])[])[];
}

function cellsOf(tally: Tally, reports: number): string[] {
  const figures = [tally.bias, tally.rms, tally.quantile(0.95), tally.overSigma];
  return [percent(tally.count / reports), ...figures.map((figure) => (Number.isNaN(figure) ? '-' : figure.toFixed(2)))];
}

export function tableOf(score: Score): ScoreTable {
  const scored = QUANTITIES.filter(([key]) => key === 'azimuth' || score.all[key].count > 0);
  const rowOf = (group: Group): string[] => [
    group.name,
    String(group.reports),
    ...scored.flatMap(([key]) => cellsOf(group[key], group.reports)),
  ];
  const groups = [[score.all], score.by('range'), score.by('elevation'), score.by('channel')];
  return {
    quantities: scored.map(([, name]) => name),
    heads: ['', 'reports', ...scored.flatMap(() => FIGURES)],
    parts: groups.filter((own, n) => n === 0 || own.length > 1).map((own) => own.map(rowOf)),
  };
}

/** For a terminal. */
export function linesOf({ quantities, heads, parts }: ScoreTable): string[] {
  const line = ([name, ...cells]: readonly string[]): string =>
    name.padEnd(WIDTH.name) + cells.map((cell) => cell.padStart(WIDTH.cell)).join('');
  const over = quantities.map((name) => `    ${name} `.padEnd(WIDTH.cell * FIGURES.length, '-')).join('');
  return [' '.repeat(WIDTH.name + WIDTH.cell) + over, line(heads), ...parts.flatMap((rows) => [...rows.map(line), ''])];
}

export function fittedWords(fitted: readonly string[]): string {
  if (fitted.length === 0) return 'nothing was fitted to the truth';
  return `fitted to the truth, which therefore cannot fault them: ${fitted.join('; ')}`;
}
