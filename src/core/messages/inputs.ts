import type { Angle } from '../angle';
import {
  FRAME_FAULTS,
  malformedFrame,
  MAX_NAME_LENGTH,
  MAX_PATTERN_LENGTH,
  MAX_SAMPLES,
  type IqFrame,
} from '../array/frame';
import { BoundedMap } from '../bounded-map';
import { azimuthOf, directionOf, elevationOf, ENU_FROM_NED, swapConvention } from '../geometry/frames';
import type { Geodetic } from '../geometry/geodetic';
import { diagonal, spanned, trace, type Mat3 } from '../geometry/matrix';
import { compose, IDENTITY, inverse, normalised, rotate, type Quaternion } from '../geometry/rotation';
import { add, cross, norm, unit, ZERO, type Vec3 } from '../geometry/vector';
import type { Odometry } from '../measurement';
import { header, UNKNOWN, vectorOf, xyz, type Header, type Pose, type Xyz } from './common';
import { frameName, type Transform } from './tf-tree';

/** bluebearing/IqFrame. */
export interface FrameMessage {
  readonly header: Header;
  readonly tag: string;
  readonly frequency_mhz: number;
  readonly channel: number;
  readonly rssi: number;
  readonly phy: number;
  readonly counter: number;
  readonly fault: string;
  readonly slot_us: number;
  readonly pattern: ArrayLike<number>;
  readonly times_us: ArrayLike<number>;
  readonly elements: ArrayLike<number>;
  readonly iq: ArrayLike<number>;
}

/** Makes one stream's messages. They have no field for an address, so a second tag of one name goes by its address. */
export function frameMessages(): (frame: IqFrame, time: number) => FrameMessage {
  const firstNamed = new BoundedMap<string | undefined, string>(64);
  return (frame, time) => {
    const { tag, address } = frame;
    const namesake = address !== undefined && firstNamed.obtain(tag, () => address) !== address;
    return frameMessage(namesake ? { ...frame, tag: address } : frame, time);
  };
}

function frameMessage(frame: IqFrame, time: number): FrameMessage {
  const { sampling } = frame;
  return {
    header: header(time, frame.array ?? ''),
    tag: frame.tag ?? '',
    frequency_mhz: frame.frequencyMhz,
    channel: frame.channel ?? UNKNOWN.channel,
    rssi: frame.rssiDbm ?? UNKNOWN.rssi,
    phy: frame.phy === '2M' ? 2 : 1,
    counter: frame.counter ?? -1,
    fault: frame.fault ?? '',
    slot_us: 'pattern' in sampling ? sampling.slotUs : 0,
    pattern: 'pattern' in sampling ? sampling.pattern : [],
    times_us: 'timesUs' in sampling ? sampling.timesUs : [],
    elements: 'timesUs' in sampling ? sampling.elements : [],
    iq: frame.iq,
  };
}

export function frameFrom(message: FrameMessage, time: number): IqFrame {
  const {
    tag,
    channel,
    rssi,
    phy,
    counter,
    fault,
    slot_us: slotUs,
    pattern,
    times_us: timesUs,
    elements,
    iq,
  } = message;
  const array = message.header.frame_id;
  const fits =
    Math.max(iq.length / 2, timesUs.length, elements.length) <= MAX_SAMPLES && pattern.length <= MAX_PATTERN_LENGTH;
  if (!fits || Math.max(tag.length, array.length) > MAX_NAME_LENGTH || (phy !== 1 && phy !== 2) || slotUs > 2)
    return malformedFrame(time);
  return {
    time,
    frequencyMhz: message.frequency_mhz,
    phy: phy === 2 ? '2M' : '1M',
    sampling:
      slotUs === 1 || slotUs === 2
        ? { slotUs, pattern: Array.from(pattern) }
        : { timesUs: Array.from(timesUs), elements: Array.from(elements) },
    iq: Array.from(iq),
    tag: tag || undefined,
    array: array || undefined,
    channel: channel === UNKNOWN.channel ? undefined : channel,
    rssiDbm: Math.abs(rssi) < UNKNOWN.rssi ? rssi : undefined,
    counter: counter < 0 ? undefined : counter,
    fault: fault ? (FRAME_FAULTS.find((known) => known === fault) ?? 'malformed') : undefined,
  };
}

/** bluebearing/Bearing, as far as we read it. */
export interface BearingMessage {
  readonly header: Header;
  readonly tag: string;
  readonly array: string;
  readonly direction: Xyz;
  readonly covariance: ArrayLike<number>;
  readonly direction_covariance: ArrayLike<number>;
  readonly rssi: number;
  readonly channel: number;
}

/** That of the direction; or else that of its two angles; or else none. */
function statedIn({ covariance, direction_covariance: given }: BearingMessage, direction: Vec3): Mat3 | undefined {
  const row = (first: number): Vec3 => [given[first], given[first + 1], given[first + 2]];
  const stated: Mat3 = [row(0), row(3), row(6)];
  if (trace(stated) > 0) return stated;
  if (!(covariance[0] > 0 && covariance[3] > 0)) return undefined;
  const upward = directionOf(azimuthOf(direction), elevationOf(direction) + Math.PI / 2);
  return spanned([-direction[1], direction[0], 0], upward, covariance[0], covariance[1], covariance[3]);
}

/** Another sensor's bearing, or why it cannot be used. */
export function angleFrom(message: BearingMessage, source: string, time: number): Angle | string {
  const { tag, array, rssi, channel } = message;
  const frame = message.header.frame_id;
  const direction = vectorOf(message.direction);
  if (frame.endsWith('_ned')) return "it is in NED; give one in the array's own frame, as on the topic bearing_array";
  if (!(Math.abs(norm(direction) - 1) < 0.1))
    return 'its direction is no unit vector; fill that in, as its angles are not read';
  return {
    kind: 'angle',
    source,
    time,
    tag: tag.slice(0, MAX_NAME_LENGTH) || undefined,
    array: (array || frameName(frame)).slice(0, MAX_NAME_LENGTH) || undefined,
    channel: channel === UNKNOWN.channel ? undefined : channel,
    rssiDbm: rssi !== 0 && Math.abs(rssi) < UNKNOWN.rssi ? rssi : undefined,
    losArray: unit(direction),
    statedArray: statedIn(message, unit(direction)),
  };
}

/** sensor_msgs/Imu, as far as we read it. */
export interface ImuMessage {
  readonly header: Header;
  readonly orientation: Quaternion;
  readonly orientation_covariance: ArrayLike<number>;
}

/** A covariance that starts with −1 marks a quantity that is not reported (REP 145). */
const NOT_REPORTED = [-1, 0, 0, 0, 0, 0, 0, 0, 0];

export function imuMessage(time: number, frameId: string, nedFromBody: Quaternion): object {
  return {
    header: header(time, frameId),
    orientation: swapConvention(nedFromBody),
    orientation_covariance: Array<number>(9).fill(0),
    angular_velocity: xyz(ZERO),
    angular_velocity_covariance: NOT_REPORTED,
    linear_acceleration: xyz(ZERO),
    linear_acceleration_covariance: NOT_REPORTED,
  };
}

/** nav_msgs/Odometry. */
export interface OdometryMessage {
  readonly header: Header;
  readonly child_frame_id: string;
  readonly pose: { readonly pose: Pose; readonly covariance: ArrayLike<number> };
  readonly twist: {
    readonly twist: { readonly linear: Xyz; readonly angular: Xyz };
    readonly covariance: ArrayLike<number>;
  };
}

/** The frame of a recorded motion whose north is true. */
const TRUE_NORTH = 'local_enu';
const NO_COVARIANCE = Array<number>(36).fill(0);

export function motionMessage(
  { time, positionNed, velocityNed, frameFromBody }: Odometry,
  baseFrame: string,
): OdometryMessage {
  const orientation = frameFromBody ? swapConvention(frameFromBody) : IDENTITY;
  const linear = xyz(rotate(compose(inverse(orientation), ENU_FROM_NED), velocityNed));
  return {
    header: header(time, frameFromBody ? 'odom' : TRUE_NORTH),
    child_frame_id: frameFromBody ? baseFrame : '',
    pose: { pose: { position: xyz(rotate(ENU_FROM_NED, positionNed)), orientation }, covariance: NO_COVARIANCE },
    twist: { twist: { linear, angular: xyz(ZERO) }, covariance: NO_COVARIANCE },
  };
}

/** An odometry's twist is in its child frame, in which `base` places the vehicle. */
export function motionFrom(
  { header: { frame_id }, pose: { pose }, twist: { twist } }: OdometryMessage,
  time: number,
  base: Transform,
): Odometry | undefined {
  const orientation = normalised(pose.orientation);
  if (!orientation) return undefined;
  const velocity = add(vectorOf(twist.linear), cross(vectorOf(twist.angular), base.translation));
  return {
    time,
    positionNed: rotate(ENU_FROM_NED, add(vectorOf(pose.position), rotate(orientation, base.translation))),
    velocityNed: rotate(compose(ENU_FROM_NED, orientation), velocity),
    frameFromBody: frame_id === TRUE_NORTH ? undefined : swapConvention(compose(orientation, base.rotation)),
  };
}

/** sensor_msgs/Range, as far as we read it. */
export interface RangeMessage {
  readonly header: Header;
  readonly range: number;
  readonly min_range: number;
  readonly max_range: number;
}

/** Undefined for a reading outside its limits (REP 117). Limits that are both zero are none. */
export const rangeFrom = ({ range, min_range, max_range }: RangeMessage): number | undefined =>
  range >= min_range && range <= (max_range || Infinity) && Number.isFinite(range) ? range : undefined;

/** sensor_msgs/NavSatFix. With no covariance, it is marked unknown. */
export function navSatMessage(
  time: number,
  frameId: string,
  [latitude, longitude, altitude]: Geodetic,
  covarianceEnu?: Mat3,
): object {
  return {
    header: header(time, frameId),
    status: { status: 0, service: 0 },
    latitude,
    longitude,
    altitude,
    position_covariance: (covarianceEnu ?? diagonal(0)).flat(),
    position_covariance_type: covarianceEnu ? 3 : 0,
  };
}
