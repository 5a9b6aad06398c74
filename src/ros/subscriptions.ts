import { Observable } from 'rxjs';
import { steadyClock } from '../core/clock';
import { UserError } from '../core/errors';
import { fault, type Fault } from '../core/faults/fault';
import type { Input, Source } from '../core/input';
import { mapEach } from '../core/map-each';
import { secondsOf, type Header } from '../core/messages/common';
import {
  InputReader,
  isAboveHome,
  TYPES,
  type AttitudeMessage,
  type HeightMessage,
  type ReaderSettings,
} from '../core/messages/input-reader';
import {
  frameFrom,
  type BearingMessage,
  type FrameMessage,
  type OdometryMessage,
  type RangeMessage,
} from '../core/messages/inputs';
import type { TfMessage, Transform } from '../core/messages/tf-tree';
import type { Notify } from '../core/notice';
import { ticks } from '../core/ticks';
import { RosNode } from './node';
import { settingFor, TopicHealth, type InputTopic } from './topic-health';

/** Seconds that a transform is looked for: on /tf_static alone, and then on /tf too, which may be busy. */
const TF_WAIT_S = { static: 0.5, any: 2.5 };

const ATTITUDE_TYPE = { key: 'attitude_type', choices: ['imu', 'pose', 'odometry'] } as const;
const HEIGHT_TYPE = { key: 'height_type', choices: ['float64', 'altitude', 'range', 'pose', 'odometry'] } as const;

export type AttitudeType = (typeof ATTITUDE_TYPE.choices)[number];
export type HeightType = (typeof HEIGHT_TYPE.choices)[number];

export interface SubscriptionOptions extends ReaderSettings {
  /** The stamps of everything but reports are ignored. */
  readonly stampOnArrival: boolean;
}

/** Everything that the node takes from ROS. */
export class Subscriptions {
  /** One for each input that has been opened. */
  readonly watches: TopicHealth[] = [];
  private readonly reader: InputReader;
  private moving = false;

  constructor(
    private readonly ros: RosNode,
    private readonly options: SubscriptionOptions,
    private readonly notify: Notify,
  ) {
    const onWaiting = (waitedS: number): void => {
      if (waitedS > TF_WAIT_S.static) this.followMovingFrames();
    };
    this.reader = new InputReader({ ...options, source: 'ros', patienceS: TF_WAIT_S.any, onWaiting }, notify);
    if (RosNode.knows(TYPES.tf))
      ros.subscription<TfMessage>(TYPES.tf, '/tf_static', 'kept').subscribe((message) => this.reader.tf.add(message));
  }

  attitude(kind: 'attitude' | 'deck-attitude', type: AttitudeType): Source {
    const input = { name: kind.replace('-', '_'), type: TYPES[type], typeSetting: ATTITUDE_TYPE };
    return this.open<AttitudeMessage>(input, (message, time) => this.reader.attitude(kind, message, time));
  }

  height(type: HeightType): Source {
    const input = { name: 'height', type: TYPES[type], typeSetting: HEIGHT_TYPE };
    return this.open<HeightMessage>(input, (message, time, { topic }) =>
      this.reader.height(message, time, type === 'altitude' || isAboveHome(topic)),
    );
  }

  range(): Source {
    const input = { name: 'range', type: TYPES.range };
    const topic = this.ros.resolve(input.name);
    const from = { topic, isNamed: this.ros.isRemapped(input.name), naming: `--ros-args -r range:=${topic}` };
    return this.open<RangeMessage>(input, (message, time) => this.reader.range(message, time, from));
  }

  /** None from this node, or from one that listens to these topics: to learn from it would be to learn from ourselves. */
  motion(positionTopics: () => readonly string[]): Source {
    let checkedAt = -Infinity;
    return this.open<OdometryMessage>({ name: 'odom', type: TYPES.odometry }, (message, time, watch) => {
      if (steadyClock() - checkedAt > 1) {
        checkedAt = steadyClock();
        const refusal = this.echoOn(watch, positionTopics());
        if (refusal && !watch.refusal) this.notify('own-output', refusal.text);
        watch.refusal = refusal;
      }
      return watch.refusal ? [] : this.reader.motion(message, time);
    });
  }

  frames(): Source {
    if (!RosNode.knows(TYPES.frame))
      throw new UserError(`${TYPES.frame} is not installed; build with colcon and source the workspace (docs/ros.md)`);
    return this.open<FrameMessage>({ name: 'frames', type: TYPES.frame, hasReports: true }, (message, time) => [
      { kind: 'frame', frame: frameFrom(message, time) },
    ]);
  }

  /** Whether a node is there to publish frames or bearings, when it has any. */
  get hasReceiver(): boolean {
    return this.watches.some(
      ({ input }) => input.hasReports && this.ros.publishedTypes(input.name).includes(input.type),
    );
  }

  /** Another sensor's bearings. Our own would come round again without end. */
  angles(): Source {
    const input = { name: 'bearing_in', type: TYPES.bearing, hasReports: true };
    let isOurs: boolean | undefined;
    return this.open<BearingMessage>(input, (message, time, { topic }) => {
      isOurs ??= this.ros.relayOf(input.name, []) !== undefined;
      if (isOurs)
        throw new UserError(`bearing_in is remapped to ${topic}, which this node publishes; remap one of them`);
      return this.reader.angle(message, time);
    });
  }

  /** Twice a second, once there is one. */
  transform(parent: string, child: string): Observable<Transform> {
    return ticks.pipe(
      mapEach(() => {
        const found = this.reader.tf.lookup(parent, child, this.ros.clock());
        if (!found) this.followMovingFrames();
        return typeof found === 'object' ? [found] : [];
      }),
    );
  }

  private echoOn({ input, topic }: TopicHealth, positionTopics: readonly string[]): Fault | undefined {
    const relay = this.ros.relayOf(input.name, positionTopics);
    if (!relay) return undefined;
    return relay === this.ros.fullName
      ? fault('topic/own-output', { topic })
      : fault('topic/relayed-output', { topic, relay });
  }

  private followMovingFrames(): void {
    if (this.moving || !RosNode.knows(TYPES.tf)) return;
    this.moving = true;
    const timeOf = (header: Header): number => this.timeOf({ header }, this.options.stampOnArrival);
    this.ros.subscription<TfMessage>(TYPES.tf, '/tf').subscribe((message) => this.reader.tf.add(message, timeOf));
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- T is what the ROS type arrives as
  private open<T extends object>(
    input: InputTopic,
    read: (message: T, time: number, watch: TopicHealth) => Input[],
  ): Source {
    const { name, type, hasReports } = input;
    const topic = this.ros.resolve(name);
    this.checkOneType(input, topic);
    const watch = new TopicHealth(input, topic, () => this.ros.publishedTypes(name));
    this.watches.push(watch);
    const inputs = this.ros.subscription<T>(type, name).pipe(
      mapEach((message) => {
        const time = this.timeOf(message, this.options.stampOnArrival && !hasReports);
        watch.heard(this.ros.clock() - time);
        return read(message, time, watch);
      }),
    );
    return { name: `${topic} (${type})`, inputs };
  }

  /** Fast DDS refuses a second type on one topic, in words that name no setting. */
  private checkOneType(input: InputTopic, topic: string): void {
    const other = this.watches.find((watch) => watch.topic === topic && watch.input.type !== input.type)?.input;
    if (!other) return;
    const settings = [settingFor(other, input.type), settingFor(input, other.type)].filter(Boolean);
    const fix = settings.length > 0 ? `set ${settings.join(' or ')}` : 'remap one of them';
    throw new UserError(
      `${other.name} and ${input.name} are both ${topic}, but expect ${other.type} and ${input.type}; ${fix}`,
    );
  }

  /** A message with no stamp, or a zero one, is taken to be of the present. */
  private timeOf(message: object, onArrival: boolean): number {
    const stamp = 'header' in message ? secondsOf((message.header as Header).stamp) : 0;
    return onArrival || stamp === 0 ? this.ros.clock() : stamp - this.ros.timeOffset;
  }
}
