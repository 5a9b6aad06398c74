import type { Bearing } from '../../core/bearing';
import { printable } from '../../core/errors';
import { angleCovariance, azimuthOf, elevationOf } from '../../core/geometry/frames';
import { geodeticAt, type Geodetic } from '../../core/geometry/geodetic';
import { trace } from '../../core/geometry/matrix';
import { degrees, type Vec3 } from '../../core/geometry/vector';
import type { RangeMeasurement, Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import type { Estimate, Fix, Integrity } from '../../core/position';
import type { Step, Update } from '../../core/update';
import type { Truly } from '../../tools/score/truth';

/** One report, as a line of JSON or CSV. */
export type Row = Record<string, string | number | readonly number[] | undefined>;

const round = (value: number, unit: number): number => Math.round(value * unit) / unit;
/** A bearing that came with no IQ samples has NaN for what only they show. */
const measured = (value: number, unit: number): number | undefined =>
  Number.isNaN(value) ? undefined : round(value, unit);
const angle = (radians: number): number => round(degrees(radians), 1e6);
const vector = ([x, y, z]: Vec3, unit: number): Vec3 => [round(x, unit), round(y, unit), round(z, unit)];
/** Rounding must not carry an azimuth out of (−180°, 180°]. */
const azimuthDeg = (radians: number): number => (angle(radians) === -180 ? 180 : angle(radians));

export function bearingRow(index: number, report: Outcome<Bearing, Report>): Row {
  const { time, tag, array, channel, rssiDbm: rssi } = report.frame;
  if (report.status !== 'ok') return { index, time, status: report.status, tag, channel, rssi, array };
  const [azimuthVariance, , , elevationVariance] = angleCovariance(report.losNed, report.covarianceNed);
  return {
    index,
    time,
    status: 'ok',
    tag,
    channel,
    rssi,
    cfoHz: measured(report.cfoHz, 10),
    coherence: measured(report.coherence, 1e4),
    snrDb: measured(report.snrDb, 10),
    losNed: vector(report.losNed, 1e10),
    azimuthDeg: azimuthDeg(report.azimuth),
    elevationDeg: angle(report.elevation),
    azimuthStdDeg: angle(Math.sqrt(azimuthVariance)),
    elevationStdDeg: report.lineArray ? undefined : angle(Math.sqrt(elevationVariance)),
    array,
    lagS: report.lagS ? round(report.lagS, 1e3) : undefined,
  };
}

export function rangeRow(index: number, { time, tag, array, rangeM, sigmaM }: RangeMeasurement): Row {
  if (!(rangeM > 0)) return { index, time, status: 'malformed', tag, array };
  return { index, time, status: 'range', tag, array, rangeM, rangeStdM: sigmaM && round(sigmaM, 1e3) };
}

/** JSON has no infinity, so a level that bounds nothing is left out. */
const integrityCells = ({ proof, protectionLevelM }: Integrity): Row => ({
  proof,
  protectionLevelM: Number.isFinite(protectionLevelM) ? round(protectionLevelM, 1e3) : undefined,
});

/** `pad` is where that is on the earth, if the settings say. */
function motionCells(fix: Fix, estimate?: Estimate, pad = fix.pad?.place ?? estimate?.padPlace): Row {
  const [[nn, ne, nd], [, ee, ed], [, , dd]] = fix.covarianceNed;
  const place = pad && geodeticAt(pad, fix.positionNed);
  return {
    covarianceNed: [nn, ne, nd, ee, ed, dd].map((part) => round(part, 1e8)),
    velocityNed: estimate && vector(estimate.velocityNed, 1e3),
    velocityStdMs: estimate && round(Math.sqrt(estimate.velocityVariance), 1e3),
    latitudeDeg: place && round(place[0], 1e8),
    longitudeDeg: place && round(place[1], 1e8),
    altitudeM: place && round(place[2], 1e3),
  };
}

export function truthCells({ azimuth, elevation, rangeM, positionNed }: Truly): Row {
  return {
    trueAzimuthDeg: azimuthDeg(azimuth),
    trueElevationDeg: elevation && angle(elevation),
    trueRangeM: rangeM && round(rangeM, 1e3),
    truePositionNed: positionNed && vector(positionNed, 1e4),
  };
}

export function stepRow(index: number, { step, system, estimate }: Update & { step: Step }, pad?: Geodetic): Row {
  const row = bearingRow(index, step);
  if (step.status !== 'ok') return Object.assign(row, { system });
  const { track, fix, target, withheld } = step;
  Object.assign(row, {
    trackedAzimuthDeg: track && azimuthDeg(azimuthOf(track.losNed)),
    trackedElevationDeg: track && angle(elevationOf(track.losNed)),
    fix: typeof fix === 'string' ? fix : 'ok',
    positionNed: typeof fix === 'string' ? undefined : vector(fix.positionNed, 1e4),
    positionStdM: typeof fix === 'string' ? undefined : round(Math.sqrt(trace(fix.covarianceNed)), 1e4),
    target: target && vector(target, 1e4),
    withheld,
    system,
  });
  return typeof fix === 'object'
    ? Object.assign(row, integrityCells(fix.integrity), motionCells(fix, estimate, pad))
    : row;
}

export const BEARING_COLUMNS = [
  'index',
  'time',
  'status',
  'tag',
  'channel',
  'rssi',
  'cfoHz',
  'coherence',
  'snrDb',
  'losNed',
  'azimuthDeg',
  'elevationDeg',
  'azimuthStdDeg',
  'elevationStdDeg',
];
export const STEP_COLUMNS = [
  ...BEARING_COLUMNS,
  'trackedAzimuthDeg',
  'trackedElevationDeg',
  'fix',
  'positionNed',
  'target',
];

/** After the others, for anything but one board's IQ reports. */
export const RECEIVER_COLUMNS = ['array', 'lagS', 'rangeM', 'rangeStdM'];

/** After those, wherever there are positions. */
export const POSITION_COLUMNS = [
  'proof',
  'protectionLevelM',
  'covarianceNed',
  'velocityNed',
  'velocityStdMs',
  'latitudeDeg',
  'longitudeDeg',
  'altitudeM',
];

/** Last, with a truth. */
export const TRUTH_COLUMNS = ['trueAzimuthDeg', 'trueElevationDeg', 'trueRangeM', 'truePositionNed'];

/** The CSV columns of a vector. */
const PARTS: Partial<Record<string, string[]>> = {
  losNed: ['losNorth', 'losEast', 'losDown'],
  positionNed: ['northM', 'eastM', 'downM'],
  covarianceNed: ['covNN', 'covNE', 'covND', 'covEE', 'covED', 'covDD'],
  velocityNed: ['velocityNorthMs', 'velocityEastMs', 'velocityDownMs'],
  truePositionNed: ['trueNorthM', 'trueEastM', 'trueDownM'],
  target: ['targetX', 'targetY', 'targetZ'],
};

export const csvHeader = (columns: readonly string[]): string =>
  columns.flatMap((column) => PARTS[column] ?? column).join();

/** A spreadsheet would run text that starts like a formula. */
function cell(text: string): string {
  const safe = printable(text).replace(/^\s*[=+\-@]/, "'$&");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function csvLine(row: Row, columns: readonly string[]): string {
  return columns
    .map((column) => {
      const value = row[column];
      return typeof value === 'string' ? cell(value) : (value?.toString() ?? PARTS[column]?.map(() => '').join() ?? '');
    })
    .join();
}

/** JSON escapes only some of the characters that a terminal obeys. */
export const jsonLine = (row: Row): string =>
  JSON.stringify(row).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
