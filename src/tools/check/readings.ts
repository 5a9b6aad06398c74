import type { ArrayBearing } from '../../core/bearing';
import { fault, graded, percent, type Fault } from '../../core/faults/fault';
import { MAX_LAG_S } from '../../core/faults/lag';
import { trace } from '../../core/geometry/matrix';
import { degrees } from '../../core/geometry/vector';
import { pathOf, type RangeMeasurement, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { groupBy, median } from '../../core/statistics';

// What `check` says of receivers that give angles or ranges, beside what it says of any stream of reports.

export type Row = readonly [name: string, value: string];

const DAMAGED_SHARE = { note: 0.1, fault: 0.5 };

export function checkAngles(outcomes: readonly Outcome<ArrayBearing, Report>[]): { rows: Row[]; findings: Fault[] } {
  const kept = outcomes.filter((outcome) => outcome.status === 'ok');
  if (kept.length === 0) return { rows: [], findings: [] };
  const sigmaDeg = median(kept.map(({ covarianceArray }) => degrees(Math.sqrt(trace(covarianceArray) / 2))));
  const lagS = Math.max(
    ...[...groupBy(kept, ({ frame }) => pathOf(frame)).values()].map((own) =>
      median(own.map((each) => each.lagS ?? 0)),
    ),
  );
  const findings = [fault('check/orientation'), ...(lagS > MAX_LAG_S ? [fault('check/smoothing')] : [])];
  const rows: Row[] = [
    ['sigma', `${sigmaDeg.toFixed(1)}°`],
    ['lag', lagS > 0 ? `${lagS.toFixed(2)} s, allowed for` : 'none'],
  ];
  return { rows, findings };
}

export function checkRanges(ranges: readonly RangeMeasurement[]): { rows: Row[]; findings: Fault[] } {
  const values = ranges.map(({ rangeM }) => rangeM).filter((rangeM) => rangeM > 0);
  const damaged = 1 - values.length / ranges.length;
  const middleM = median(values);
  // The factor makes a median deviation into a standard one.
  const scatterM = 1.48 * median(values.map((rangeM) => Math.abs(rangeM - middleM)));
  const figures = values.length > 0 ? `; median ${middleM.toFixed(2)} m, scatter ${scatterM.toFixed(2)} m` : '';
  const rows: Row[] = [['ranges', `${ranges.length}, of which ${ranges.length - values.length} unusable${figures}`]];
  if (damaged < DAMAGED_SHARE.note) return { rows, findings: [] };
  return {
    rows,
    findings: [graded(fault('check/few-ranges', { share: percent(damaged) }), damaged >= DAMAGED_SHARE.fault)],
  };
}
