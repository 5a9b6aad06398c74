import { malformedAngle } from '../angle';
import { MAX_NAME_LENGTH } from '../array/frame';
import { BoundedMap } from '../bounded-map';
import { swapConvention } from '../geometry/frames';
import { compose, IDENTITY, normalised } from '../geometry/rotation';
import { ZERO } from '../geometry/vector';
import type { Input } from '../input';
import type { MountedArray } from '../installation';
import { sameId, type RangeMeasurement } from '../measurement';
import type { Notify } from '../notice';
import type { Header, Pose } from './common';
import {
  angleFrom,
  motionFrom,
  rangeFrom,
  type BearingMessage,
  type ImuMessage,
  type OdometryMessage,
  type RangeMessage,
} from './inputs';
import { frameName, TfTree, type Transform } from './tf-tree';

export const TYPES = {
  imu: 'sensor_msgs/msg/Imu',
  pose: 'geometry_msgs/msg/PoseStamped',
  odometry: 'nav_msgs/msg/Odometry',
  float64: 'std_msgs/msg/Float64',
  altitude: 'std_msgs/msg/Float64',
  range: 'sensor_msgs/msg/Range',
  frame: 'bluebearing/msg/IqFrame',
  bearing: 'bluebearing/msg/Bearing',
  gnss: 'sensor_msgs/msg/NavSatFix',
  tf: 'tf2_msgs/msg/TFMessage',
  text: 'std_msgs/msg/String',
} as const;

interface Posed {
  readonly header: Header;
  readonly child_frame_id?: string;
  readonly pose: Pose | { readonly pose: Pose };
}

export type AttitudeMessage = ImuMessage | Posed;
export type HeightMessage = Posed | RangeMessage | { readonly data: number };

const poseIn = ({ pose }: Posed): Pose => ('pose' in pose ? pose.pose : pose);

/** MAVROS's altitude, which is above home and not above the pad. */
export const isAboveHome = (topic: string): boolean => topic.endsWith('rel_alt');

const MAX_TOLD = 8;

/** The topic that a Range came on. */
interface RangeTopic {
  readonly topic: string;
  /** The user has said that it carries the distance to the tag. */
  readonly isNamed: boolean;
  /** The arguments that would say so. */
  readonly naming: string;
}

export interface ReaderSettings {
  readonly baseFrame: string;
  readonly deckFrame: string;
  readonly arrays: readonly Pick<MountedArray, 'name' | 'id'>[];
  /** An input may name an array by its tf frame, which starts with this. */
  readonly arrayPrefix?: string;
  /** The pad above home, or its z. */
  readonly padAltitudeM: number;
}

interface ReaderOptions extends ReaderSettings {
  readonly source: string;
  /** How long a transform is waited for, and what to do meanwhile, given the time so far. */
  readonly patienceS: number;
  readonly onWaiting?: (waitedS: number) => void;
}

/** Turns standard messages into inputs, the same way from ROS and from a bag. */
export class InputReader {
  readonly tf = new TfTree();
  /** By frame with no transform: when it was first seen; null once that has been said. */
  private readonly unknown = new BoundedMap<string, number | null>(16);
  /** The frames of the ranges that are not the tag's, once that has been said. */
  private readonly otherRanges = new Set<string>();
  private badBearing?: string;

  constructor(
    private readonly options: ReaderOptions,
    private readonly notify: Notify,
  ) {}

  attitude(kind: 'attitude' | 'deck-attitude', message: AttitudeMessage, time: number): Input[] {
    const { source, baseFrame, deckFrame } = this.options;
    const imu = 'orientation' in message;
    const orientation = normalised(imu ? message.orientation : poseIn(message).orientation);
    if ((imu && message.orientation_covariance[0] === -1) || !orientation) {
      const why =
        imu && message.orientation_covariance[0] === -1
          ? 'says that it has no orientation (its covariance is -1)'
          : 'gives a quaternion that is zero, or no rotation';
      return [{ kind: 'refusal', source, time, of: kind, why }];
    }
    const sensor = this.transformTo(
      imu ? message.header.frame_id : message.child_frame_id,
      kind === 'attitude' ? baseFrame : deckFrame,
      time,
    );
    return sensor ? [{ kind, source, time, nedFromBody: swapConvention(compose(orientation, sensor.rotation)) }] : [];
  }

  /** A Range, or a Float64 that is not `aboveHome`, is above the pad already. */
  height(message: HeightMessage, time: number, aboveHome: boolean): Input[] {
    const { source, padAltitudeM } = this.options;
    let heightM: number | undefined;
    if ('range' in message) heightM = rangeFrom(message);
    else if ('data' in message) heightM = message.data - (aboveHome ? padAltitudeM : 0);
    else heightM = poseIn(message).position.z - padAltitudeM;
    return heightM !== undefined && Number.isFinite(heightM)
      ? [{ kind: 'height', source, time, heightM, ranged: 'range' in message }]
      : [];
  }

  /** Its frame_id is ARRAY or ARRAY:TAG. A sonar publishes the same type, often under the same name. */
  range(message: RangeMessage, time: number, from: RangeTopic): RangeMeasurement[] {
    const frameId = message.header.frame_id;
    const [array, ...tag] = this.withoutPrefix(frameId).split(':');
    if (!from.isNamed && array !== '' && !this.isArray(array)) {
      this.tellOfOtherRange(frameId, from);
      return [];
    }
    const rangeM = rangeFrom(message);
    const ends = { array: array.slice(0, MAX_NAME_LENGTH) || undefined, tag: tag.join(':') || undefined };
    return rangeM === undefined ? [] : [{ kind: 'range', source: this.options.source, time, rangeM, ...ends }];
  }

  /** What cannot be used is counted as malformed, and the reason is told once. */
  angle(message: BearingMessage, time: number): Input[] {
    const { source } = this.options;
    const header = { ...message.header, frame_id: this.withoutPrefix(message.header.frame_id) };
    const angle = angleFrom({ ...message, header }, source, time);
    if (typeof angle !== 'string') return [angle];
    if (angle !== this.badBearing) this.notify('unreadable-input', `a Bearing is not used: ${angle}`);
    this.badBearing = angle;
    return [malformedAngle(source, time)];
  }

  motion(message: OdometryMessage, time: number): Input[] {
    const base = this.transformTo(message.child_frame_id, this.options.baseFrame, time);
    const sample = base && motionFrom(message, time, base);
    return sample ? [{ kind: 'odometry', source: this.options.source, ...sample }] : [];
  }

  private isArray(given: string): boolean {
    return this.options.arrays.some(({ name, id }) => name === given || (id !== undefined && sameId(id, given)));
  }

  private tellOfOtherRange(frameId: string, { topic, naming }: RangeTopic): void {
    if (this.otherRanges.has(frameId) || this.otherRanges.size >= MAX_TOLD) return;
    this.otherRanges.add(frameId);
    const names = this.options.arrays.map(({ name }) => `"${name}"`).join(' or ');
    this.notify(
      'unreadable-input',
      `a Range on ${topic} is not used, since its frame_id "${frameId}" names no array, and it may be a sonar's; if it is the distance to the tag, set its frame_id to ${names}, or give ${naming}`,
    );
  }

  private withoutPrefix(frameId: string): string {
    const { arrayPrefix = '' } = this.options;
    const frame = frameName(frameId);
    return frame.startsWith(arrayPrefix) ? frame.slice(arrayPrefix.length) : frame;
  }

  /** The body in a sensor's frame. With no transform it is taken to be the same, after a wait. */
  private transformTo(sensor: string | undefined, body: string, time: number): Transform | undefined {
    const same = { rotation: IDENTITY, translation: ZERO };
    if (!sensor || frameName(sensor) === body) return same;
    const found = this.tf.lookup(sensor, body, time);
    if (found) return found === 'stale' ? undefined : found;
    const since = this.unknown.obtain(sensor, () => time);
    if (since === null) return same;
    const { patienceS, onWaiting } = this.options;
    onWaiting?.(Math.abs(time - since));
    if (Math.abs(time - since) < patienceS) return undefined;
    this.unknown.set(sensor, null);
    this.notify(
      'no-transform',
      `tf has no transform from ${body} to ${sensor}, so the two are taken to be aligned; if that sensor is turned, every bearing is too`,
    );
    return same;
  }
}
