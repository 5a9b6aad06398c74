import { trace } from '../core/geometry/matrix';
import { add, cross, dot, norm, scale, subtract, type Vec3 } from '../core/geometry/vector';
import { clamp, sum } from '../core/statistics';
import { TimedBuffer } from '../core/timed-buffer';
import { TAG_MOTION, TIMING } from './constants';
import type { Observation } from './models/bearing';
import type { OdometryPose } from './odometer';

interface Sample {
  readonly time: number;
  readonly leg: number;
  /** On the level: the tag, by its bearing and the vehicle's height; and the vehicle, by its odometry. */
  readonly tag: Vec3;
  readonly vehicle: Vec3;
}

/** Sums over time, of swerves that are scaled so that the greater of each pair is 1. */
const NO_SWERVES = { seconds: 0, tag: 0, vehicle: 0, along: 0, across: 0, error: 0 };

const level = ([north, east]: Vec3): Vec3 => [north, east, 0];

/** Of a bearing, along each axis. A slow error that is even across the sky drops out of a swerve, but an uneven one bends it. */
function varianceOf({ noise, slowErrors, isUneven }: Observation): number {
  const slow = isUneven ? sum(slowErrors.map(({ axis }) => dot(axis, axis))) : 0;
  return (trace(noise) + slow) / 2;
}

/**
 * Says whether a tag moves as the vehicle does. Their swerves must be the same, but for one turn and a little scale,
 * whatever the pad's heading and its steady motion. The filter cannot say this: it explains any tag by a pad that is far
 * and fast.
 */
export class TagMotion {
  /** The tag is on something else. */
  isContradicted = false;
  private readonly samples = new TimedBuffer<Sample>(1024);
  private sums = NO_SWERVES;

  see(observation: Observation, odometry: OdometryPose | undefined, heightM: number | undefined): void {
    const { time, direction, coneAxis } = observation;
    const { lowestM, steep, forgottenS, longestStepS, spanS, leastAngle, sigmas, tagAlone } = TAG_MOTION;
    const elapsedS = Math.abs(time - (this.samples.newest?.time ?? time));
    if (elapsedS > forgottenS) this.isContradicted = false;
    const slope = Math.abs(direction[2]);
    if (!odometry || coneAxis || heightM === undefined || heightM < lowestM || slope < steep) return;

    const rangeM = heightM / slope;
    const now = { time, leg: odometry.leg, tag: level(scale(direction, rangeM)), vehicle: level(odometry.positionNed) };
    const metresPerRadian = rangeM / Math.sqrt(slope);
    const variance = varianceOf(observation);
    const leastM = metresPerRadian * Math.max(leastAngle, sigmas * Math.sqrt(variance));
    // A step is no swerve. After one, as after a gap, the pad may lie another way.
    const { newest } = this.samples;
    const stepM = newest ? norm(subtract(now.tag, newest.tag)) : 0;
    const hasStepped = stepM > tagAlone * leastM + TAG_MOTION.mostSpeed * Math.min(elapsedS, longestStepS);
    if (hasStepped || elapsedS > TIMING.gapS) {
      this.samples.clear();
      this.sums = NO_SWERVES;
    }
    this.samples.add(now);
    const [middle, first] = [1, 2].map((spans) => this.sampleAt(time - spans * spanS, odometry.leg));
    if (!middle || !first) return;

    // A swerve is how far the middle place lies from the steady motion between the other two.
    const share = (middle.time - first.time) / (time - first.time);
    const [tag, vehicle] = (['tag', 'vehicle'] as const).map((key) =>
      subtract(add(scale(first[key], 1 - share), scale(now[key], share)), middle[key]),
    );
    if (norm(vehicle) > leastM || norm(tag) > tagAlone * leastM)
      this.weigh(tag, vehicle, TAG_MOTION.excused * variance * metresPerRadian ** 2, Math.min(elapsedS, longestStepS));
  }

  private sampleAt(time: number, leg: number): Sample | undefined {
    const sample = this.samples.before(time);
    return sample?.leg === leg && time - sample.time < TAG_MOTION.longestStepS ? sample : undefined;
  }

  /** Only swerves make old ones fade, so a hover changes nothing. `errorM2` is no evidence: the bearings' own error explains it. */
  private weigh(tag: Vec3, vehicle: Vec3, errorM2: number, seconds: number): void {
    const { memoryS, scales, unexplained, neededS } = TAG_MOTION;
    const kept = Math.exp(-seconds / memoryS);
    const weight = seconds / Math.max(dot(tag, tag), dot(vehicle, vehicle));
    const sums = {
      seconds: kept * this.sums.seconds + seconds,
      tag: kept * this.sums.tag + weight * dot(tag, tag),
      vehicle: kept * this.sums.vehicle + weight * dot(vehicle, vehicle),
      along: kept * this.sums.along + weight * dot(vehicle, tag),
      across: kept * this.sums.across + weight * cross(vehicle, tag)[2],
      error: kept * this.sums.error + weight * errorM2,
    };
    this.sums = sums;

    const shared = Math.hypot(sums.along, sums.across);
    const factor = clamp(shared / sums.vehicle || 0, scales.least, scales.most);
    const left = (sums.tag - 2 * factor * shared + factor ** 2 * sums.vehicle - sums.error) / sums.seconds;
    const hasSeenEnough = sums.vehicle > neededS.ofVehicle || sums.seconds > neededS.ofEither;
    if (hasSeenEnough) this.isContradicted = left > unexplained[this.isContradicted ? 'cleared' : 'named'];
  }
}
