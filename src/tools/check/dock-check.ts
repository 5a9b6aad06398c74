import { fault, type Fault } from '../../core/faults/fault';
import { across, scaleMatrix } from '../../core/geometry/matrix';
import { fromEuler, IDENTITY, inverse, rotate } from '../../core/geometry/rotation';
import { angleBetween, degrees, radians, scale, unit, type Vec3 } from '../../core/geometry/vector';
import { hasSpreadTags, type Installation, backsIn } from '../../core/installation';
import { directionIn, type Direction, type Report } from '../../core/measurement';
import { groupBy, median, round } from '../../core/statistics';
import type { BearingResult } from '../../fusion/bearing-result';
import { levelOf } from '../../fusion/dock/rivals';
import { Estimator, type EstimatorOptions } from '../../fusion/estimator';
import { endsOf, lineOf, signOf } from '../../fusion/models/line-of-sight';
import type { Row } from './readings';

// What `check` says of a dock. It asks the estimator itself, with made-up or real bearings.

/** What real recordings show, and the noise of one report. */
const ERROR = { slow: radians(2), noise: radians(0.5) };
const STEP_S = 0.1;
const APPROACH = { fromM: 2, toM: 0.12, speed: 0.2 };
const STANDING = { atM: 1, steps: 10 };
/** A dock's contacts commonly allow 3°. */
const GOOD_SIGMA_DEG = 3;

type Heard = Direction & { readonly frame: Report };
type Bearings = readonly (Direction & Pick<Report, 'tag' | 'array'>)[];

/** What the estimator last says of a robot that goes along its own axis at this speed, and hears these bearings. */
function driven(options: EstimatorOptions, speed: number, moments: readonly Bearings[]): BearingResult | undefined {
  // The pose is wanted whatever its protection level.
  const { dock } = options.installation;
  const installation = { ...options.installation, dock: dock && { ...dock, clearanceM: Infinity } };
  const estimator = new Estimator({ ...options, installation, padFilter: true });
  let last: BearingResult | undefined;
  for (const [n, bearings] of [[], ...moments].entries()) {
    const [source, time] = ['check', n * STEP_S];
    const motion = { positionNed: [speed * time, 0, 0], velocityNed: [speed, 0, 0], frameFromBody: IDENTITY } as const;
    estimator.add({ kind: 'odometry', source, time, ...motion });
    for (const bearing of bearings) {
      const sighted = estimator.addBearing({ kind: 'bearing', source, time, ...bearing });
      // A tag that has gone from view takes nothing from what the others gave.
      if (sighted.status.verdict !== 'unused' || !last?.dock) last = sighted;
    }
  }
  return last;
}

/** What a robot on the dock's axis would hear, from so far forward of the pad. */
function bearingsFrom(installation: Installation, forwardM: number, heightM: number): Bearings {
  const docked = fromEuler(0, 0, installation.padHeading ?? 0);
  const positionNed = rotate(docked, [forwardM, 0, -heightM]);
  return installation.arrays.flatMap((array) =>
    [...installation.tags.keys()].flatMap((tag) => {
      const ends = endsOf(installation, array, tag, docked, IDENTITY);
      const losArray: Vec3 = unit(
        rotate(inverse(ends.nedFromArray), scale(lineOf(ends, positionNed, 0), signOf(ends))),
      );
      const floorArray = scaleMatrix(across(losArray), ERROR.slow ** 2);
      const covarianceArray = scaleMatrix(across(losArray), ERROR.slow ** 2 + ERROR.noise ** 2);
      return losArray[2] < 0 ? { array: array.name, tag, losArray, floorArray, covarianceArray } : [];
    }),
  );
}

/** How well the tags' places can show the dock's yaw. It needs no receiver. */
export function checkLayout(options: EstimatorOptions): { rows: Row[]; findings: Fault[] } {
  const { installation, fixedHeightM = 0 } = options;
  if (!installation.dock) return { rows: [], findings: [] };
  if (installation.tags.size < 2)
    return { rows: [], findings: installation.arrayOn === 'vehicle' ? [fault('check/one-tag')] : [] };
  if (!hasSpreadTags(installation)) return { rows: [], findings: [fault('check/stacked-tags')] };
  const side = backsIn(installation) ? -1 : 1;
  const heardFrom = (outM: number): Bearings => bearingsFrom(installation, -side * outM, fixedHeightM);
  const { fromM, toM, speed } = APPROACH;
  const way = Array.from({ length: (fromM - toM) / speed / STEP_S }, (_, n) => heardFrom(fromM - speed * STEP_S * n));
  const results = [
    driven(options, 0, Array<Bearings>(STANDING.steps).fill(heardFrom(STANDING.atM))),
    driven(options, side * speed, way),
  ];
  const [standing, arriving] = results.map((result) => result?.dock?.yawSigma);
  const arrived = results[1]?.dock;
  const levelM = arrived && levelOf(arrived.covarianceBody);
  const { clearanceM } = installation.dock;

  const shown = (sigma?: number): string => (sigma === undefined ? 'not shown' : `±${degrees(sigma).toFixed(1)}°`);
  const rows: Row[] = [
    [
      "dock's yaw",
      `${shown(standing)} standing 1 m out; ${shown(arriving)} after a straight approach, for bearings that are 2° out`,
    ],
  ];
  if (arriving === undefined || levelM === undefined) return { rows, findings: [fault('check/yaw-unseen')] };
  rows.push(['on arrival', `a protection level of ${levelM.toFixed(2)} m, and ${clearanceM} m of clearance`]);
  const findings = [
    ...(round(degrees(arriving), 1) > GOOD_SIGMA_DEG ? [fault('check/weak-yaw')] : []),
    ...(levelM > clearanceM ? [fault('check/over-clearance')] : []),
  ];
  return { rows, findings };
}

/** Whether the bearings that were heard fit the tags that are listed. Each tag's first second stands as one bearing. */
export function checkTags(options: EstimatorOptions, heard: readonly Heard[]): Fault[] {
  const { installation } = options;
  const byTag = groupBy(heard, ({ frame }) => frame.tag);
  const unheard = [...installation.tags.keys()].filter((tag) => !byTag.has(tag));
  if (unheard.length > 0) return [fault('check/missing-tag', { tags: unheard.join(', ') })];
  if (!installation.dock || !hasSpreadTags(installation)) return [];

  const lists = [...byTag.values()];
  const allHeardAt = Math.max(...lists.map(([first]) => first.frame.time));
  const typical = lists.flatMap((own) => {
    const first = own.filter(({ frame }) => frame.time >= allHeardAt).slice(0, STANDING.steps);
    if (first.length === 0) return [];
    const [x, y, z] = [0, 1, 2].map((axis) => median(first.map(({ losArray }) => losArray[axis])));
    const offOf = ({ losArray }: Heard): number => angleBetween(losArray, [x, y, z]);
    const middle = first.reduce((a, b) => (offOf(b) < offOf(a) ? b : a));
    return { ...directionIn(middle), tag: middle.frame.tag, array: middle.frame.array };
  });
  const moments = Array<Bearings>(STANDING.steps).fill(typical);
  const misfits = (tags: Installation['tags']): boolean => {
    const fix = driven({ ...options, installation: { ...installation, tags } }, 0, moments)?.fix;
    return fix === 'dock-misfit' || fix === 'bad-tag' || fix === 'inconsistent' || fix === 'outlier';
  };
  if (!misfits(installation.tags)) return [];

  const listed = [...installation.tags];
  const swaps = listed.flatMap(([a, placeOfA], n) =>
    listed.slice(n + 1).flatMap(([b, placeOfB]) => {
      const swapped = new Map([...listed, [a, placeOfB], [b, placeOfA]]);
      return misfits(swapped) ? [] : `${a} and ${b}`;
    }),
  );
  return [
    swaps.length > 0 ? fault('check/swapped-tags', { pairs: swaps.join(', or ') }) : fault('check/misplaced-tags'),
  ];
}
