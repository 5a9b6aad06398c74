import { colourOf, themed } from '../pages/colours.mjs';
import { Plot } from './plot.mjs';
import type { DockView, Point, VehicleView } from './snapshot.js';

const GNSS = '#ff7b39';
/** Of each vehicle. The map closes in on a landing as its older points go. */
const TRAIL_S = 15;
/** The map widens to show a protection level of up to this. */
const WIDEST_RING_M = 10;

function drawDock(map: Plot, { yaw, tags }: DockView, lengthM: number): void {
  map.arrow(lengthM * Math.sin(yaw), lengthM * Math.cos(yaw), themed('ink'));
  for (const {
    name,
    placeNed: [north, east],
  } of tags) {
    map.dot(east, north, themed('faint'), 3);
    map.label(east, north, name, themed('faint'), east < 0 ? -1 : 1);
  }
}

/** The pad or the dock; and each vehicle in a colour of its own, with its trail, its protection level and where GNSS has it. */
export function drawMap(history: readonly Point[], vehicles: readonly VehicleView[], now: number): void {
  const trails = history.filter(({ time, positionNed }) => positionNed && now - time < TRAIL_S);
  const places = [
    ...trails.map(({ positionNed }) => positionNed),
    ...vehicles.flatMap(({ positionNed, gnssNed, dock }) => [
      positionNed,
      gnssNed,
      ...(dock?.tags.map(({ placeNed }) => placeNed) ?? []),
    ]),
  ];
  const levelsM = vehicles.map(({ protectionLevelM = 0 }) => Math.min(protectionLevelM, WIDEST_RING_M));
  const reach = 1.2 * Math.max(0.5, ...levelsM, ...places.flatMap((place) => place?.slice(0, 2).map(Math.abs) ?? []));
  const map = new Plot('map', [-reach, reach], [-reach, reach], true);
  map.dot(0, 0, themed('ink'), 6);
  map.label(0, 0, 'pad', themed('ink'), -1);
  for (const [n, { system, positionNed, protectionLevelM, gnssNed, dock }] of vehicles.entries()) {
    const colour = colourOf(n);
    if (dock) drawDock(map, dock, reach / 4);
    for (const { positionNed: past, system: whose } of trails)
      if (past && whose === system) map.dot(past[1], past[0], `${colour}77`, 2);
    if (gnssNed) {
      map.dot(gnssNed[1], gnssNed[0], GNSS, 4);
      map.label(gnssNed[1], gnssNed[0], `GNSS ${system ?? ''}`, GNSS, -1);
    }
    if (!positionNed) continue;
    const [north, east] = positionNed;
    if (protectionLevelM !== undefined) map.ring(east, north, protectionLevelM, colour);
    map.dot(east, north, colour, 6);
    map.label(east, north, `vehicle ${system ?? ''}`, themed('ink'), 1);
  }
}
