import { map, type Observable } from 'rxjs';
import { UserError } from '../errors';
import { mapEach } from '../map-each';
import { secondsOf, type Header, type Pose } from '../messages/common';
import { attitudeFrom, attitudeFromImu, frameFrom, type FrameMessage, type ImuMessage } from '../messages/inputs';
import type { Input } from '../navigation/input';
import { RosNode } from './node';

const TYPES = {
  imu: 'sensor_msgs/msg/Imu',
  pose: 'geometry_msgs/msg/PoseStamped',
  odometry: 'nav_msgs/msg/Odometry',
  float64: 'std_msgs/msg/Float64',
  range: 'sensor_msgs/msg/Range',
};
export const FRAME_TYPE = 'bluebearing/msg/IqFrame';

export interface RosInput {
  /** The topic after remapping, and its type. */
  readonly from: string;
  readonly inputs: Observable<Input>;
}

interface Posed {
  readonly header: Header;
  readonly pose: Pose | { readonly pose: Pose };
}

type HeightMessage =
  | Posed
  | { readonly data: number }
  | { readonly header: Header; readonly range: number; readonly min_range: number; readonly max_range: number };

const poseIn = ({ pose }: Posed): Pose => ('pose' in pose ? pose.pose : pose);

/** A message with no stamp, or a zero one, is taken to be of the present. */
function timeOf(ros: RosNode, message: object): number {
  const stamp = 'header' in message ? secondsOf((message.header as Header).stamp) : 0;
  return stamp === 0 ? ros.clock() : stamp - ros.timeOffset;
}

export function attitudeInput(
  ros: RosNode,
  kind: 'attitude' | 'deck-attitude',
  type: 'imu' | 'pose' | 'odometry',
): RosInput {
  const { topic, messages } = ros.subscription<ImuMessage | Posed>(TYPES[type], kind.replace('-', '_'));
  const read = (message: ImuMessage | Posed): Input[] => {
    const nedFromBody = 'pose' in message ? attitudeFrom(poseIn(message).orientation) : attitudeFromImu(message);
    return nedFromBody ? [{ kind, origin: 'ros', time: timeOf(ros, message), nedFromBody }] : [];
  };
  return { from: `${topic} (${TYPES[type]})`, inputs: messages.pipe(mapEach(read)) };
}

/** `padAltitudeM` is the pad's z, for a pose; a Float64 or a Range is already above the pad. */
export function heightInput(
  ros: RosNode,
  type: 'float64' | 'range' | 'pose' | 'odometry',
  padAltitudeM: number,
): Observable<Input> {
  const read = (message: HeightMessage): Input[] => {
    if ('range' in message && !(message.range >= message.min_range && message.range <= message.max_range)) return [];
    const heightM =
      'data' in message ? message.data : 'range' in message ? message.range : poseIn(message).position.z - padAltitudeM;
    return Number.isFinite(heightM) ? [{ kind: 'height', origin: 'ros', time: timeOf(ros, message), heightM }] : [];
  };
  return ros.subscription<HeightMessage>(TYPES[type], 'height').messages.pipe(mapEach(read));
}

export function frameInput(ros: RosNode): RosInput {
  if (!RosNode.knows(FRAME_TYPE))
    throw new UserError(`${FRAME_TYPE} is not installed; build with colcon and source the workspace (docs/ros.md)`);
  const { topic, messages } = ros.subscription<FrameMessage>(FRAME_TYPE, 'frames');
  return {
    from: topic,
    inputs: messages.pipe(map((message) => ({ kind: 'frame', frame: frameFrom(message, timeOf(ros, message)) }))),
  };
}
