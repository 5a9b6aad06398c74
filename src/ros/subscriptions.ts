import { Observable } from 'rxjs';
import { steadyClock } from '../core/clock';
import { UserError } from '../core/errors';
import { mapEach } from '../core/map-each';
import { secondsOf, type Header } from '../messages/common';
import {
  InputReader,
  isAboveHome,
  TYPES,
  type AttitudeMessage,
  type HeightMessage,
  type ReaderOptions,
} from '../messages/input-reader';
import {
  frameFrom,
  type BearingMessage,
  type FrameMessage,
  type OdometryMessage,
  type RangeMessage,
} from '../messages/inputs';
import type { TfMessage, Transform } from '../messages/tf-tree';
import type { Input, Source } from '../pipeline/input';
import type { Notify } from '../core/notice';
import { ticks } from '../core/ticks';
import { RosNode } from './node';

/** Seconds that a transform is looked for: on /tf_static alone, and then on /tf too, which may be busy. */
const TF_WAIT_S = { static: 0.5, any: 2.5 };

/** Everything that the node takes from ROS. */
export class Subscriptions {
  private readonly reader: InputReader;
  private moving = false;

  constructor(
    private readonly ros: RosNode,
    options: Pick<ReaderOptions, 'baseFrame' | 'deckFrame' | 'padAltitudeM'>,
    private readonly notify: Notify,
  ) {
    const onWaiting = (waitedS: number): void => {
      if (waitedS > TF_WAIT_S.static) this.followMovingFrames();
    };
    this.reader = new InputReader({ ...options, source: 'ros', patienceS: TF_WAIT_S.any, onWaiting }, notify);
    if (RosNode.knows(TYPES.tf))
      ros
        .subscription<TfMessage>(TYPES.tf, '/tf_static', 'kept')
        .messages.subscribe((message) => this.reader.tf.add(message));
  }

  attitude(kind: 'attitude' | 'deck-attitude', type: 'imu' | 'pose' | 'odometry'): Source {
    return this.input<AttitudeMessage>(TYPES[type], kind.replace('-', '_'), (message, time) =>
      this.reader.attitude(kind, message, time),
    );
  }

  height(type: 'float64' | 'altitude' | 'range' | 'pose' | 'odometry'): Source {
    return this.input<HeightMessage>(TYPES[type], 'height', (message, time, topic) =>
      this.reader.height(message, time, type === 'altitude' || isAboveHome(topic)),
    );
  }

  range(): Source {
    return this.input<RangeMessage>(TYPES.range, 'range', (message, time) => this.reader.range(message, time));
  }

  /** None from a node that listens to our positions: to learn from it would be to learn from ourselves. */
  motion(positionTopics: () => readonly string[]): Source {
    let checkedAt = -Infinity;
    let echo: string | undefined;
    return this.input<OdometryMessage>(TYPES.odometry, 'odom', (message, time, topic) => {
      if (steadyClock() - checkedAt > 1) {
        const relay = this.ros.relayOf(topic, positionTopics());
        if (relay && !echo)
          this.notify(
            'own-output',
            `${topic} is not used, since ${relay} makes it and listens to our positions; remap odom to the wheels' or the IMU's own`,
          );
        checkedAt = steadyClock();
        echo = relay;
      }
      return echo ? [] : this.reader.motion(message, time);
    });
  }

  frames(): Source {
    if (!RosNode.knows(TYPES.frame))
      throw new UserError(`${TYPES.frame} is not installed; build with colcon and source the workspace (docs/ros.md)`);
    return this.input<FrameMessage>(TYPES.frame, 'frames', (message, time) => [
      { kind: 'frame', frame: frameFrom(message, time) },
    ]);
  }

  /** Another sensor's bearings. Our own would come round again without end. */
  angles(): Source {
    let isOurs: boolean | undefined;
    return this.input<BearingMessage>(TYPES.bearing, 'bearing_in', (message, time, topic) => {
      isOurs ??= this.ros.relayOf(topic, []) !== undefined;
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

  private followMovingFrames(): void {
    if (this.moving || !RosNode.knows(TYPES.tf)) return;
    this.moving = true;
    this.ros
      .subscription<TfMessage>(TYPES.tf, '/tf')
      .messages.subscribe((message) => this.reader.tf.add(message, (header) => this.timeOf({ header })));
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- T is what the ROS type arrives as
  private input<T extends object>(
    type: string,
    name: string,
    read: (message: T, time: number, topic: string) => Input[],
  ): Source {
    const { topic, messages } = this.ros.subscription<T>(type, name);
    return {
      name: `${topic} (${type})`,
      inputs: messages.pipe(mapEach((message) => read(message, this.timeOf(message), topic))),
    };
  }

  /** A message with no stamp, or a zero one, is taken to be of the present. */
  private timeOf(message: object): number {
    const stamp = 'header' in message ? secondsOf((message.header as Header).stamp) : 0;
    return stamp === 0 ? this.ros.clock() : stamp - this.ros.timeOffset;
  }
}
