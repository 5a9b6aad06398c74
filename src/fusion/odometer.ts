import { compose, IDENTITY, inverse, rotate, type Quaternion } from '../geometry/rotation';
import { add, cross, norm, scale, subtract, ZERO, type Vec3 } from '../geometry/vector';
import { AttitudeHistory } from '../core/attitude';

/** The vehicle by its own navigation, in a north-east-down frame that has any origin. */
export interface MotionSample {
  readonly time: number;
  readonly positionNed: Vec3;
  readonly velocityNed: Vec3;
  /** Its attitude in that frame, if the frame's north may be any direction, as a wheel odometry's is. */
  readonly frameFromBody?: Quaternion;
}

const MAX_AGE_S = 0.6;
const MAX_SAMPLES = 64;
/** Metres a second: an autopilot's error; and that of wheels, at rest and as a share of the speed. */
const DRIFT = { usual: 0.05, still: 0.005, share: 0.03 };
/** What velocity may leave unexplained between two samples: metres, and metres a second and a second squared. */
const SLACK = [0.15, 1.5, 2];

export const carried = ({ time, positionNed, velocityNed }: MotionSample, to: number): Vec3 =>
  add(positionNed, scale(velocityNed, to - time));

const flown = (a: MotionSample, b: MotionSample): Vec3 =>
  scale(add(a.velocityNed, b.velocityNed), (b.time - a.time) / 2);

/** How far the frame itself has stepped between two samples, as when an estimator resets; zero if it has not. */
export function stepBetween(a: MotionSample, b: MotionSample): number {
  const spanS = b.time - a.time;
  const stepM = norm(subtract(subtract(b.positionNed, a.positionNed), flown(a, b)));
  return stepM > SLACK[0] + SLACK[1] * spanS + SLACK[2] * spanS ** 2 ? stepM : 0;
}

/** Only wheels ever say that a vehicle goes exactly where it points. */
function driftOf({ velocityNed, frameFromBody }: MotionSample): number {
  const rolling = frameFromBody && norm(cross(rotate(frameFromBody, [1, 0, 0]), velocityNed)) < 1e-6;
  return rolling ? Math.min(DRIFT.usual, DRIFT.still + DRIFT.share * norm(velocityNed)) : DRIFT.usual;
}

/** The way that the vehicle has come, in true NED, with no steps. */
export class Odometer {
  /** Goes up at each gap, across which the way is not known. */
  leg = 0;
  /** Of its velocity, now. */
  driftSigma = DRIFT.usual;
  private last?: MotionSample;
  private samples: MotionSample[] = [];

  constructor(private readonly attitude: AttitudeHistory) {}

  add(sample: MotionSample): void {
    this.driftSigma = driftOf(sample);
    const { last } = this;
    const { time, frameFromBody } = sample;
    const attitude = frameFromBody && this.attitude.at(time);
    if (typeof attitude === 'string' || (last && time <= last.time && time > last.time - 1)) return;
    const turn = attitude ? compose(attitude.nedFromBody, inverse(frameFromBody)) : IDENTITY;
    const joined = last && time > last.time && time - last.time < 2 * MAX_AGE_S;
    if (!joined) [this.leg, this.samples] = [this.leg + 1, []];
    const moved = !joined
      ? ZERO
      : stepBetween(last, sample)
        ? flown(last, sample)
        : subtract(sample.positionNed, last.positionNed);
    const positionNed = add(this.samples.at(-1)?.positionNed ?? ZERO, rotate(turn, moved));
    if (this.samples.push({ time, positionNed, velocityNed: rotate(turn, sample.velocityNed) }) > MAX_SAMPLES)
      this.samples.shift();
    this.last = sample;
  }

  /** `time` in the result is that of the sample that it was carried from. */
  at(time: number): MotionSample | undefined {
    const sample = this.samples.findLast((each) => each.time <= time) ?? this.samples.at(0);
    return sample && Math.abs(time - sample.time) < MAX_AGE_S
      ? { ...sample, positionNed: carried(sample, time) }
      : undefined;
  }
}
