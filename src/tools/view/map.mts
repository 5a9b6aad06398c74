import { INK, plot } from './plot.mjs';
import type { Point, VehicleView } from './snapshot.js';

const COLOURS = { pad: '#f4c542', trail: '#5aa9ff77', vehicle: '#fff', gnss: '#ff7b39' };
/** Of each vehicle. The map closes in on a landing as its older points go. */
const TRAIL_S = 15;

/** The pad, each vehicle with its trail, and where GNSS has it. */
export function drawMap(history: readonly Point[], vehicles: readonly VehicleView[]): void {
  const now = history.at(-1)?.time ?? 0;
  const trails = history.flatMap(({ time, positionNed }) => (positionNed && now - time < TRAIL_S ? [positionNed] : []));
  const present = vehicles.flatMap(({ positionNed, gnssNed }) => [positionNed ?? [], gnssNed ?? []]);
  const reach = 1.2 * Math.max(0.5, ...[...trails, ...present].flatMap((place) => place.slice(0, 2).map(Math.abs)));
  const map = plot('map', [-reach, reach], [-reach, reach], true);
  map.dot(0, 0, COLOURS.pad, 7);
  map.label(0, 0, 'pad', COLOURS.pad, -1);
  for (const [north, east] of trails) map.dot(east, north, COLOURS.trail, 2);
  for (const { system, positionNed, gnssNed } of vehicles) {
    if (gnssNed) {
      map.dot(gnssNed[1], gnssNed[0], COLOURS.gnss, 4);
      map.label(gnssNed[1], gnssNed[0], 'GNSS', COLOURS.gnss, -1);
    }
    if (!positionNed) continue;
    map.dot(positionNed[1], positionNed[0], COLOURS.vehicle, 5);
    map.label(positionNed[1], positionNed[0], `vehicle ${system ?? ''}`, INK, 1);
  }
}
