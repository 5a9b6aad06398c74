// How well `calibrate` finds a mount, and how often `check` names a wrong one.
import { groupBy } from '../src/core/statistics';
import { DRIFTING_GNSS, ROUGH_FIELD, UBLOX } from '../test/support/calibration-flights';
import { calibrateDrives, calibrateFlights, calibratePlaces, checkFlights } from '../test/support/calibration-trials';
import { table } from './print';

const SEEDS = Array.from({ length: 15 }, (_, n) => n + 1);

const FLIGHTS = [
  ['Exact GNSS', {}],
  ['Drifting GNSS', DRIFTING_GNSS],
  ['A rough field', ROUGH_FIELD],
  ['Only 15 s', { ...DRIFTING_GNSS, durationS: 15 }],
  ["u-blox's angles", UBLOX],
  ['A hover', { ...DRIFTING_GNSS, size: 0 }],
];

const CHECKS = [
  ['Right; exact GNSS', {}],
  ['Right; a rough field', ROUGH_FIELD],
  ["Right; u-blox's angles", UBLOX],
  ['Right; only 12 s', { ...ROUGH_FIELD, durationS: 12 }],
  ['Right; a tenth the size', { ...ROUGH_FIELD, size: 0.1 }],
  ['Right; a hover', { ...ROUGH_FIELD, size: 0 }],
  ['Turned 145°; a rough field', ROUGH_FIELD, { turnDeg: 145 }],
  ['Turned 20°; a rough field', ROUGH_FIELD, { turnDeg: -20 }],
  ['Tilted 25°; a rough field', ROUGH_FIELD, { tiltDeg: 25 }],
  ['Mirrored; a rough field', ROUGH_FIELD, { mirrored: true }],
  ["Turned 90°; u-blox's angles", UBLOX, { turnDeg: 90 }],
  ['Tilted 10°; exact GNSS', {}, { tiltDeg: 10 }],
  ['Tilted 10°; a rough field', ROUGH_FIELD, { tiltDeg: 10 }],
  ['Tilted 5°; exact GNSS', {}, { tiltDeg: 5 }],
];

const mountCells = ({ calibrated, tried, heading, tilt, ratio }) => [
  `${calibrated} of ${tried}`,
  ...[heading, tilt, ratio].map((figure) => figure.toFixed(2)),
];

export async function calibration() {
  const rows = [];
  for (const [name, conditions] of FLIGHTS) {
    const result = await calibrateFlights(SEEDS, conditions);
    const kept = [result.late, result.prompt].map((count) => `${count.kept} of ${count.of}`);
    rows.push([name, ...mountCells(result), result.latencyMs.toFixed(0), ...kept]);
  }
  for (const count of [4, 8]) rows.push([`${count} places`, ...mountCells(calibratePlaces(count, 300)), '', '', '']);
  table(
    ['From', 'Calibrated', 'Heading, °', 'Tilt, °', 'Error over sigma', 'Latency, ms', 'Kept if late', 'Kept if not'],
    rows,
  );

  const { medianCm, worstCm, ratio } = await calibrateDrives(30);
  table(
    ["A dock's tags: median, cm", 'Worst, cm', 'Error over sigma'],
    [[medianCm, worstCm, ratio].map((figure) => figure.toFixed(1))],
  );

  const verdicts = [];
  for (const [name, conditions, mistake] of CHECKS) {
    const checks = await checkFlights(5, conditions, mistake);
    const counts = [...groupBy(checks, ({ status }) => status)].map(([status, own]) => `${own.length} ${status}`);
    verdicts.push([name, checks.filter(({ isFault }) => isFault).length, counts.join(', ')]);
  }
  table(['The mount', 'Faults', 'Verdicts'], verdicts);
}
