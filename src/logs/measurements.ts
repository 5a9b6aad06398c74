import { rotate } from '../core/geometry/rotation';
import { DOWN } from '../core/geometry/vector';
import type { Measurement } from '../core/measurement';
import { Rangefinder } from '../core/rangefinder';
import type { Entry } from './entry';

const SOURCE = 'log';
/** A pad that is no further above or below home shares the ground that a rangefinder sees. */
const LEVEL_M = 1;
/** A log is taken to begin at rest, which lasts until the rangefinder's reading has changed by this. */
const RESTING_M = 0.1;
/** Below this, a pitot tube reads its own noise, and a copter's is only its speed over the ground. */
const MIN_AIRSPEED = 8;

/** How a log's entries become measurements. */
export interface LogUse {
  /** From its own clock to the radio's. */
  readonly timeOf: (logS: number) => number;
  /** How long before its entry a fix was true. */
  readonly fixLagS: number;
  /** Its GNSS is the truth, so neither that nor anything that rests on it is given. */
  readonly withholdsGnss: boolean;
  /** Which of its heights is given. */
  readonly height: 'altitude' | 'barometer';
  readonly heightSource: 'auto' | 'rangefinder' | 'altitude';
  /** The pad above the vehicle's home. */
  readonly padAltitudeM: number;
  /** Only a plane's is measured. */
  readonly hasAirspeed: boolean;
}

/** As the same vehicle would have given them live. */
export function measurementsBy(use: LogUse): (entry: Entry) => Measurement[] {
  const { timeOf, fixLagS, withholdsGnss, heightSource, padAltitudeM } = use;
  const wantsRange = heightSource === 'rangefinder' || (heightSource === 'auto' && Math.abs(padAltitudeM) < LEVEL_M);
  const source = SOURCE;
  const rangefinder = new Rangefinder();
  let tiltCosine = 1;
  let firstReadingM: number | undefined;
  let hasMoved = false;
  return (entry) => {
    const time = timeOf(entry.time);
    switch (entry.kind) {
      case 'attitude':
        tiltCosine = rotate(entry.nedFromBody, DOWN)[2];
        return [{ ...entry, source, time }];
      case 'odometry':
        return withholdsGnss ? [] : [{ ...entry, source, time }];
      case 'fix':
        return withholdsGnss ? [] : [{ ...entry, kind: 'gnss', source, time: time - fixLagS }];
      case 'altitude':
      case 'barometer':
        return entry.kind === use.height
          ? [{ kind: 'height', source, time, heightM: entry.heightM - padAltitudeM }]
          : [];
      case 'distance': {
        const readingM = wantsRange ? rangefinder.level(time, entry.distanceM, tiltCosine) : undefined;
        if (readingM === undefined) return [];
        firstReadingM ??= readingM;
        hasMoved ||= Math.abs(readingM - firstReadingM) > RESTING_M;
        return [{ kind: 'height', source, time, heightM: rangefinder.feet(readingM, !hasMoved), ranged: true }];
      }
      case 'airspeed':
        return use.hasAirspeed && entry.speed > MIN_AIRSPEED ? [{ ...entry, source, time }] : [];
      default:
        return [];
    }
  };
}
