import { MAX_CLIMB, Repetition } from './repetition';
import { median } from './statistics';

/** Tilted further than about 45°, it says little about height. */
const MIN_TILT_COSINE = 0.7;
/** What it reads at rest is the median of so many readings. A greater one is of a vehicle that is being held. */
const CLEARANCE = { readings: 15, mostM: 0.6 };

/** One that faces down, whether it is heard live or read from a log. */
export class Rangefinder {
  private readonly readings = new Repetition();
  private readonly restingM: number[] = [];

  /** Its own height. Undefined for a spike, or while it is tilted too far. */
  level(time: number, distanceM: number, tiltCosine: number): number | undefined {
    const readingM = distanceM * tiltCosine;
    return tiltCosine >= MIN_TILT_COSINE && this.readings.confirms(time, readingM, MAX_CLIMB) ? readingM : undefined;
  }

  /** The height of the vehicle's feet, which it sits above. */
  feet(readingM: number, onGround: boolean): number {
    if (onGround && readingM < CLEARANCE.mostM && this.restingM.push(readingM) > CLEARANCE.readings)
      this.restingM.shift();
    return readingM - (this.restingM.length > 0 ? median(this.restingM) : 0);
  }
}
