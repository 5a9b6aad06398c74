import { BORESIGHT } from '../../core/angle';
import { angleBetween, degrees, radians, subtract, unit, wrapAngle, type Vec3 } from '../../core/geometry/vector';
import { median } from '../../core/statistics';

/** The tag is being held still once the two halves of so many seconds of bearings agree within this angle. */
const STILL = { seconds: 3, angle: radians(7), leastCount: 8 };
/** The first place must be this near the boresight, and each of the others this far from it. */
const AHEAD = radians(30);
const ASIDE = radians(20);
/** The two moves must be at a right angle within this much. */
const SQUARE = radians(35);
const MAX_KEPT = 1000;

/** What the user is asked to do, in order. */
export const MOVES = [
  'Hold the tag still about 2 m straight in front of the array.',
  "Now move it about 1.5 m to the array's right, as seen from behind the array, and hold it still.",
  'Now bring it back to the middle, move it about 1.5 m toward the edge that you take for the top, and hold it still.',
] as const;

/** The settings that make the receiver's angles agree with where the tag went. */
export interface Orientation {
  readonly mirrored: boolean;
  /** To the nearest quarter of a turn. */
  readonly twistDeg: number;
}

function middleOf(bearings: readonly { readonly losArray: Vec3 }[]): Vec3 {
  const [x, y, z] = [0, 1, 2].map((axis) => median(bearings.map(({ losArray }) => losArray[axis])));
  return unit([x, y, z]);
}

/** Follows a tag through {@link MOVES}, and finds which edge of the array is its top, and whether it is mirrored. */
export class OrientationFinder {
  /** Where the tag was held for each move so far. */
  private readonly places: Vec3[] = [];
  private recent: { readonly time: number; readonly losArray: Vec3 }[] = [];

  /** How many of the moves have been seen. */
  get done(): number {
    return this.places.length;
  }

  /** Undefined until all have. */
  get result(): Orientation | undefined {
    if (this.done < MOVES.length) return undefined;
    const [right, top] = this.places.slice(1).map((place) => this.clockwiseOf(place));
    const mirrored = wrapAngle(right - top) < 0;
    // The receiver's own top edge is as far round from the true one as the true one seems to be from it, the other way.
    const twistDeg = 90 * Math.round(degrees(mirrored ? top : -top) / 90);
    return { mirrored, twistDeg: twistDeg === -180 ? 180 : twistDeg + 0 };
  }

  /** `losArray` is as the receiver gave it. */
  see(time: number, losArray: Vec3): void {
    const [first = { time }] = this.recent;
    this.recent = [...this.recent.filter((each) => Math.abs(time - each.time) <= STILL.seconds), { time, losArray }];
    this.recent = this.recent.slice(-MAX_KEPT);
    const { recent } = this;
    if (this.result || Math.abs(time - first.time) < 0.9 * STILL.seconds || recent.length < STILL.leastCount) return;
    const half = recent.length >> 1;
    if (angleBetween(middleOf(recent.slice(0, half)), middleOf(recent.slice(half))) > STILL.angle) return;
    const place = middleOf(recent);
    if (!this.fits(place)) return;
    this.places.push(place);
    this.recent = [];
  }

  private fits(place: Vec3): boolean {
    if (this.done === 0) return angleBetween(place, BORESIGHT) < AHEAD;
    if (angleBetween(place, this.places[0]) < ASIDE) return false;
    if (this.done === 1) return true;
    const apart = Math.abs(wrapAngle(this.clockwiseOf(place) - this.clockwiseOf(this.places[1])));
    return Math.abs(apart - Math.PI / 2) < SQUARE;
  }

  /** Which way the tag went from the first place: clockwise from the receiver's top edge, seen from behind. */
  private clockwiseOf(place: Vec3): number {
    const [top, left] = subtract(place, this.places[0]);
    return Math.atan2(-left, top);
  }
}
