import type { common } from 'node-mavlink';
import { FACING_DOWN } from '../core/autopilot-sensors';
import { fault } from '../core/faults/fault';
import type { Faults } from '../core/faults/raised';
import { Rangefinder } from '../core/rangefinder';
import { MAX_CLIMB, Repetition, STEP_M } from '../core/repetition';

const INVALID_SIGNAL = 1;
const MAX_AGE_S = 1.5;
const ALTITUDE_WAIT_S = { fresh: 0.5, missing: 10 };
/** Home is set at arming, and the news of both may come in either order. */
const ARMING_S = 1.5;
export const LANDED_STATE = { onGround: 1, landing: 4 };
const RESTING_M = 1.5;
/** A barometer that reads low would shrink the aiding to nothing while the vehicle is still in the air. */
const LEAST_AIDED_M = 0.8;

export interface HeightOptions {
  readonly heightSource: 'auto' | 'rangefinder' | 'altitude';
  /** The pad above the vehicle's home. */
  readonly padAltitudeM: number;
  /** The autopilot's position comes from us: it must never cease, and it shows nothing of the motion. */
  readonly restsOnUs?: boolean;
}

/** Undefined unless it is a good reading of a rangefinder that faces down. */
export function distanceIn(message: common.DistanceSensor): number | undefined {
  const { orientation, currentDistance, minDistance, maxDistance, signalQuality } = message;
  const isValid = currentDistance > minDistance && currentDistance < maxDistance && signalQuality !== INVALID_SIGNAL;
  return isValid && (orientation as number) === FACING_DOWN ? currentDistance / 100 : undefined;
}

/** The vehicle's height above the pad, from what an autopilot says of its home and its rangefinder. */
export class Heights {
  private armed?: boolean;
  private armedAt = -Infinity;
  private last?: { time: number; seaM: number; homeM: number };
  private heardAt = -Infinity;
  private passedOnAt = -Infinity;
  private seaVaries = false;
  private homeMovedM = 0;
  private readonly homes = new Repetition();
  private readonly rangefinder = new Rangefinder();
  private rangedAt = -Infinity;
  private uncheckedSince = -Infinity;

  constructor(
    private readonly options: HeightOptions,
    private readonly faults: Faults,
  ) {}

  /** Undefined if the settings allow only a rangefinder. `isPassedOn` says whether the estimator will get it. */
  altitude(
    time: number,
    { alt, relativeAlt }: common.GlobalPositionInt,
    armed: boolean,
    landedState: number,
    isPassedOn: boolean,
  ): number | undefined {
    const { last, heardAt } = this;
    this.heardAt = time;
    const seaM = alt / 1000;
    const homeM = (alt - relativeAlt) / 1000;
    if (armed && this.armed === false) {
      this.armedAt = time;
      this.homeMovedM = 0;
    }
    this.armed = armed;
    // A step of home is remembered for the whole flight, so it must be said twice.
    if (!this.homes.confirms(time, homeM, this.seaVaries ? 0 : MAX_CLIMB)) return undefined;
    if (last && seaM !== 0 && last.seaM !== 0) {
      const stepM = homeM - last.homeM;
      this.seaVaries ||= seaM !== last.seaM;
      const tookS = Math.max(heardAt - last.time, time - heardAt);
      // An estimator that is reset can move both.
      const moved =
        Math.abs(stepM) > STEP_M + (this.seaVaries ? 0 : 3 * tookS) && Math.abs(stepM - (seaM - last.seaM)) > STEP_M;
      if (moved && armed && time - this.armedAt > ARMING_S) {
        this.homeMovedM += stepM;
        this.faults.hold(fault('mavlink/home-moved', { step: stepM.toFixed(1) }));
      } else if (moved) this.homeMovedM = 0;
    }
    const { restsOnUs, padAltitudeM } = this.options;
    // With no position there is no home yet, and the barometer has been drifting since boot.
    const resting = landedState
      ? landedState === LANDED_STATE.onGround
      : !armed && Math.abs(relativeAlt) < 1000 * RESTING_M;
    if (restsOnUs && resting) this.homeMovedM = -relativeAlt / 1000;
    const heightM = relativeAlt / 1000 + this.homeMovedM - padAltitudeM;
    this.last = { time, seaM, homeM };
    if (isPassedOn) this.passedOnAt = time;
    if (this.options.heightSource === 'rangefinder' && time - this.rangedAt > MAX_AGE_S) return undefined;
    return restsOnUs ? Math.max(heightM, resting ? 0 : LEAST_AIDED_M) : heightM;
  }

  /** The height of the feet, which the rangefinder sits above. Undefined for a reading that is not to the pad's level. */
  range(time: number, message: common.DistanceSensor, tiltCosine: number, onGround: boolean): number | undefined {
    const { heightSource, padAltitudeM } = this.options;
    // Until it is over a raised or sunken pad, a rangefinder measures to some other ground.
    const wanted = heightSource === 'rangefinder' || (heightSource === 'auto' && padAltitudeM === 0);
    const distanceM = distanceIn(message);
    if (!wanted || distanceM === undefined) return undefined;
    const readingM = this.rangefinder.level(time, distanceM, tiltCosine);
    if (readingM === undefined) return undefined;
    // Only the altitude can show that it sees something other than the ground, so one that is late is waited for.
    const checked = time - this.passedOnAt < ALTITUDE_WAIT_S.fresh;
    if (checked || time - this.rangedAt > MAX_AGE_S) this.uncheckedSince = time;
    this.rangedAt = time;
    if (!checked && time - this.uncheckedSince < ALTITUDE_WAIT_S.missing) return undefined;
    return this.rangefinder.feet(readingM, onGround);
  }
}
