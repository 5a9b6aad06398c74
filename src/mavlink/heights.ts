import type { common } from 'node-mavlink';
import { clamp } from '../core/statistics';
import { Troubles } from './trouble';

const FACING_DOWN = 25;
const INVALID_SIGNAL = 1;
/** A rangefinder tilted further than about 45° says little about height. */
const MIN_TILT_COSINE = 0.7;
const MAX_AGE_S = 1.5;
/** Home is set at arming, and the news of both may come in either order. */
const ARMING_S = 1.5;
export const LANDED_STATE = { onGround: 1, landing: 4 };
const RESTING_M = 1.5;
/** A barometer that reads low would shrink the aiding to nothing while the vehicle is still in the air. */
const LEAST_AIDED_M = 0.8;
/** Metres a second. */
const MAX_CLIMB = 3;
const JUMP_DOUBT_S = 10;
const HOME_STEP_M = 0.25;
/** A rangefinder and the altitude may differ this much when first compared: in metres, or as a share of the altitude. */
const PLAUSIBLE = { metres: 3.2, share: 0.33 };
/** After that the difference may only drift, in metres a second, and stray by so many metres and such a share. */
const DRIFT = { rate: 0.15, metres: 0.45, share: 0.03 };

export interface HeightOptions {
  readonly heightSource: 'auto' | 'rangefinder' | 'altitude';
  /** The pad above the vehicle's home. */
  readonly padAltitudeM: number;
  /** The autopilot's position comes from us: it must never cease, and it shows nothing of the motion. */
  readonly aided?: boolean;
}

/** The vehicle's height above the pad, through steps that are not its own: of its home, or of the ground beneath it. */
export class Heights {
  private armed?: boolean;
  private armedAt = -Infinity;
  private last?: { time: number; seaM: number; homeM: number; heightM: number; climb: number };
  private seaVaries = false;
  private homeMovedM = 0;
  /** The last reading, and from when they are believed with no altitude to compare. */
  private run?: { time: number; heightM: number; from: number };
  /** What to add to the altitude, by the rangefinder's readings that were believed. */
  private bridge?: { time: number; metres: number };
  private lastGapM?: number;

  constructor(
    private readonly options: HeightOptions,
    private readonly troubles: Troubles,
  ) {}

  /** Undefined if the settings allow only a rangefinder. */
  altitude(
    time: number,
    { alt, relativeAlt, vz }: common.GlobalPositionInt,
    armed: boolean,
    landedState: number,
  ): number | undefined {
    const { last } = this;
    const [seaM, homeM] = [alt / 1000, (alt - relativeAlt) / 1000];
    if (armed && this.armed === false) [this.armedAt, this.homeMovedM, this.bridge] = [time, 0, undefined];
    this.armed = armed;
    if (last && seaM !== 0 && last.seaM !== 0) {
      const stepM = homeM - last.homeM;
      this.seaVaries ||= seaM !== last.seaM;
      // An estimator that is reset can move both.
      const moved =
        Math.abs(stepM) > HOME_STEP_M + (this.seaVaries ? 0 : 3 * (time - last.time)) &&
        Math.abs(stepM - (seaM - last.seaM)) > HOME_STEP_M;
      if (moved && armed && time - this.armedAt > ARMING_S) {
        this.homeMovedM += stepM;
        this.troubles.raise(
          'home-moved',
          'warn',
          `home has moved ${stepM.toFixed(1)} m up in flight; the pad is taken to be where it was`,
        );
      } else if (moved) this.homeMovedM = 0;
    }
    const { aided, padAltitudeM } = this.options;
    // With no position there is no home yet, and the barometer has been drifting since boot.
    const resting = landedState
      ? landedState === LANDED_STATE.onGround
      : !armed && Math.abs(relativeAlt) < 1000 * RESTING_M;
    if (aided && resting) this.homeMovedM = -relativeAlt / 1000;
    const heightM = relativeAlt / 1000 + this.homeMovedM - padAltitudeM;
    this.last = { time, seaM, homeM, heightM, climb: -vz / 100 };
    const bridged = this.bridge && time - this.bridge.time < MAX_AGE_S;
    if (this.options.heightSource === 'rangefinder' && !bridged) return undefined;
    return Math.max(heightM + (this.bridge?.metres ?? 0), !aided ? -Infinity : resting ? 0 : LEAST_AIDED_M);
  }

  /** Undefined for a reading that is not to the pad's level. */
  range(time: number, message: common.DistanceSensor, tiltCosine: number): number | undefined {
    const { orientation, currentDistance, minDistance, maxDistance, signalQuality } = message;
    const { heightSource, padAltitudeM } = this.options;
    // Until it is over a raised or sunken pad, a rangefinder measures to some other ground.
    const wanted = heightSource === 'rangefinder' || (heightSource === 'auto' && padAltitudeM === 0);
    const valid = currentDistance > minDistance && currentDistance < maxDistance && signalQuality !== INVALID_SIGNAL;
    if (!wanted || !valid || (orientation as number) !== FACING_DOWN || tiltCosine < MIN_TILT_COSINE) return undefined;

    const heightM = (currentDistance / 100) * tiltCosine;
    const { last, bridge, lastGapM } = this;
    const { run } = this;
    const joined = run && time - run.time < MAX_AGE_S;
    const jumped = joined && Math.abs(heightM - run.heightM) > DRIFT.metres + MAX_CLIMB * (time - run.time);
    this.run = { time, heightM, from: jumped ? time + JUMP_DOUBT_S : joined ? run.from : time + MAX_AGE_S };
    if (!last || time - last.time > MAX_AGE_S) {
      const doubted = lastGapM !== undefined && Math.abs(lastGapM - (bridge?.metres ?? 0)) > 2 * DRIFT.metres;
      return doubted || time < this.run.from ? undefined : heightM;
    }
    const altitudeM = last.heightM + last.climb * (time - last.time);
    const gapM = (this.lastGapM = heightM - altitudeM);
    const strayM = DRIFT.metres + DRIFT.share * Math.abs(altitudeM);
    const heldM = bridge?.metres ?? 0;
    const stepped = lastGapM === undefined || Math.abs(gapM - lastGapM) > strayM;
    // Of two levels of ground, the pad's is taken to be the one nearer to what the altitude says.
    const better = bridge
      ? Math.abs(gapM) < Math.abs(heldM)
      : (lastGapM === undefined &&
          (heightSource === 'rangefinder' ||
            Math.abs(gapM) < Math.max(PLAUSIBLE.metres, PLAUSIBLE.share * altitudeM))) ||
        Math.abs(gapM) < Math.min(Math.abs(lastGapM ?? 0), PLAUSIBLE.metres);
    const anew = stepped && better;
    const believed = anew || Math.abs(gapM - heldM) < strayM;
    const slewM = DRIFT.rate * Math.min(MAX_AGE_S, time - (bridge?.time ?? time));
    if (believed) this.bridge = { time, metres: anew ? gapM : heldM + clamp(gapM - heldM, -slewM, slewM) };
    else if (bridge) bridge.time = time;
    if (believed) return heightM;
    this.troubles.raise(
      'false-range',
      'warn',
      `the rangefinder reads ${heightM.toFixed(1)} m where the altitude gives ${(altitudeM + heldM).toFixed(1)}, and is not used; if it is right, give --height-source rangefinder`,
    );
    return undefined;
  }
}
