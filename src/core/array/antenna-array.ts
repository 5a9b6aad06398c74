import type { Vec3 } from '../geometry/vector';

/** Each element's position in the array frame, in metres, by HCI antenna ID. */
export type AntennaArray = ReadonlyMap<number, Vec3>;

/** The antenna IDs of patches 1 to 12 on Nordic's board. */
export const NORDIC_PATCH_IDS: readonly number[] = [5, 6, 4, 9, 10, 8, 13, 14, 12, 1, 2, 0];

/** Seen from the patch side, top row first; 0 where the grid has no patch. */
const NORDIC_PATCH_GRID = [
  [11, 12, 1, 2],
  [10, 0, 0, 3],
  [9, 0, 0, 4],
  [8, 7, 6, 5],
];
const NORDIC_PITCH_M = 0.05;

/** Nordic's 12-patch board, PCA20054. */
export const NORDIC_12_PATCH: AntennaArray = new Map(
  NORDIC_PATCH_GRID.flatMap((patches, row) =>
    patches.flatMap((patch, column): [number, Vec3][] =>
      patch ? [[NORDIC_PATCH_IDS[patch - 1], [(1.5 - row) * NORDIC_PITCH_M, (column - 1.5) * NORDIC_PITCH_M, 0]]] : [],
    ),
  ),
);

/** Row by row, as Nordic's receiver sample switches. */
export const NORDIC_SAMPLE_PATTERN: readonly number[] = [2, 0, 5, 6, 1, 4, 12, 9, 14, 13, 8, 10];

/**
 * What we ask the controller for: an order in which a wrong CFO lobe looks unlike any plane wave. It starts on the
 * antenna that receives the packet, since a step in phase from there seems to cut reports short.
 */
export const DEFAULT_PATTERN: readonly number[] = [0, 14, 12, 2, 13, 6, 4, 5, 9, 1, 8, 10];
