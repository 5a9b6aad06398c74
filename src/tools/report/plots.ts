import { round } from '../../core/statistics';
import type { Plots, Series, SeriesKind, VehiclePlots } from './content';
import { nameOf, vehiclesOf, type Subject } from './subject';
import type { Table } from './tables';
import { TRACKS, type VehicleLog } from './vehicle-log';

/** Decimal places. */
const DIGITS: Record<SeriesKind, number> = {
  track: 2,
  bearing: 1,
  innovation: 1,
  signal: 2,
  rejection: 0,
  error: 2,
  latency: 1,
};
/** Two samples that are further apart are not of one moment. */
const SAME_MOMENT_S = 2;

/** A track that goes further is in a map's coordinates, or began at a fix of 0°, 0°. Either would give the place away. */
const MAX_TRACK_M = 1e5;

/** Between the rows on each side of a time; undefined in a gap. `after` is the later one's index. */
function placeAt(table: Table, after: number, time: number): number[] | undefined {
  if (after === 0 || after >= table.length) return undefined;
  const [earlier, later] = [table.rowAt(after - 1), table.rowAt(after)];
  const spanS = later[0] - earlier[0];
  if (!(spanS > 0 && spanS < SAME_MOMENT_S * table.stride)) return undefined;
  return earlier.map((value, n) => value + ((later[n] - value) * (time - earlier[0])) / spanS);
}

/**
 * What to add to each column of a track with an origin of its own, so that it meets ours where the vehicle was nearest
 * the pad. Ours is surest there. An early pass is preferred, since the other may drift or be spoofed later.
 */
function shiftOf(other: Table, ours?: Table): number[] {
  let best = { rangeM: Infinity, shift: [0, 0, 0, 0] };
  let after = 0;
  for (let n = 0; ours && n < ours.length; n++) {
    const row = ours.rowAt(n);
    while (after < other.length && other.columns[0][after] < row[0]) after++;
    const rangeM = Math.max(1, Math.hypot(...row.slice(1)));
    const place = rangeM < 0.7 * best.rangeM ? placeAt(other, after, row[0]) : undefined;
    if (place) best = { rangeM, shift: row.map((value, column) => value - place[column]) };
  }
  return best.shift;
}

function seriesOf(vehicle: VehicleLog, wanted: SeriesKind, zero: number): Series[] {
  return [...vehicle.series.values()]
    .filter(({ kind }) => kind === wanted)
    .sort((a, b) => Number(b.name === TRACKS.ours) - Number(a.name === TRACKS.ours))
    .map(({ kind, name, table }) => {
      const isForeign = kind === 'track' && name !== TRACKS.ours && name !== TRACKS.truth;
      const shift = isForeign ? shiftOf(table, vehicle.tableOf('track', TRACKS.ours)) : [];
      const [times] = table.columns;
      const isNear = (row: number): boolean =>
        [1, 2].every((n) => Math.abs(table.columns[n][row] + (shift.at(n) ?? 0)) < MAX_TRACK_M);
      // Two runs may overlap, if the clock was set back between them.
      const order = [...times.keys()].filter((row) => !isForeign || isNear(row)).sort((a, b) => times[a] - times[b]);
      const columns = table.columns.map((column, n) =>
        order.map((row) =>
          n === 0 ? round(column[row] - zero, 2) : round(column[row] + (shift.at(n) ?? 0), DIGITS[kind]),
        ),
      );
      return { name, columns };
    });
}

function plotsOfVehicle(subject: Subject, vehicle: VehicleLog): VehiclePlots {
  const { zero } = subject.times;
  const lanes = subject.log.lanes.all
    .filter(({ system }) => system === undefined || system === vehicle.system)
    .map(({ name, spans }) => ({
      name,
      spans: spans.map((span) => ({ ...span, from: round(span.from - zero, 2), to: round(span.to - zero, 2) })),
    }));
  const kinds = Object.keys(DIGITS) as SeriesKind[];
  const series = Object.fromEntries(kinds.map((kind) => [kind, seriesOf(vehicle, kind, zero)]));
  return { name: nameOf(subject, vehicle), lanes, series: series as VehiclePlots['series'] & typeof series };
}

export function plotsOf(subject: Subject): Plots {
  const { log, times } = subject;
  return {
    hourS: times.hourS,
    from: log.from - times.zero,
    to: Math.max(log.to, log.from + 1) - times.zero,
    vehicles: vehiclesOf(subject).map((vehicle) => plotsOfVehicle(subject, vehicle)),
  };
}
