import { createRequire } from 'node:module';
import { messageOf, UserError } from '../core/errors';

// As much of rclnodejs as we use. Its own types exist only once it has generated messages, which needs ROS.

export interface Publisher {
  readonly subscriptionCount: number;
  publish(message: object): void;
}

export interface Endpoint {
  readonly node_name: string;
  readonly node_namespace: string;
  readonly topic_type: string;
}

export interface Node {
  name(): string;
  namespace(): string;
  createPublisher(type: string, topic: string, options: { qos: object }): Publisher;
  createSubscription(type: string, topic: string, options: { qos: object }, callback: (message: never) => void): object;
  createService(type: string, name: string, answer: (request: never) => object): void;
  resolveTopicName(name: string): string;
  /** These two remap the name that they are given. */
  getPublishersInfoByTopic(topic: string): Endpoint[];
  getSubscriptionsInfoByTopic(topic: string): Endpoint[];
  declareParameter(parameter: object, descriptor: object): void;
  undeclareParameter(name: string): void;
  spin(): void;
}

export interface Rcl {
  readonly Node: new (name: string) => Node;
  readonly QoS: new (history: number, depth: number, reliability: number, durability: number) => object;
  readonly Parameter: new (name: string, type: number, value: unknown) => object;
  readonly ParameterDescriptor: new (name: string, type: number, description: string, readOnly: boolean) => object;
  readonly ParameterType: Record<`PARAMETER_${'BOOL' | 'DOUBLE' | 'STRING' | 'DOUBLE_ARRAY' | 'STRING_ARRAY'}`, number>;
  init(context: undefined, argv: string[]): Promise<void>;
  shutdown(): void;
  removeSignalHandlers(): void;
}

const KEEP_LAST = 1;
const RELIABLE = 1;
const BEST_EFFORT = 2;
const TRANSIENT_LOCAL = 1;
const VOLATILE = 2;

/** History, depth, reliability and durability. */
export const QOS = {
  reliable: [KEEP_LAST, 10, RELIABLE, VOLATILE],
  /** As a subscription, it connects to any publisher. */
  bestEffort: [KEEP_LAST, 50, BEST_EFFORT, VOLATILE],
  tf: [KEEP_LAST, 100, RELIABLE, VOLATILE],
  /** Every broadcaster's last message, and recent logs. */
  kept: [KEEP_LAST, 100, RELIABLE, TRANSIENT_LOCAL],
  latched: [KEEP_LAST, 1, RELIABLE, TRANSIENT_LOCAL],
} satisfies Record<string, [number, number, number, number]>;

/** Only once ROS is known to be there: without its binary, importing rclnodejs starts a blocking rebuild. */
export function loadRcl(): Rcl {
  if (!process.env.ROS_DISTRO || !process.env.AMENT_PREFIX_PATH) {
    throw new UserError(
      'ROS 2 is not sourced; run "source /opt/ros/jazzy/setup.bash" (or humble, or kilted), or leave out --ros',
    );
  }
  try {
    const loaded = createRequire(__filename)('rclnodejs') as Rcl & { default?: Rcl };
    const rcl = loaded.default ?? loaded;
    // Its SIGINT handler shuts ROS down under us, and does not exit.
    rcl.removeSignalHandlers();
    return rcl;
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    throw new UserError(
      `cannot load rclnodejs (${cause}); build with colcon as docs/ros.md describes, or run "npm ci" with ROS 2 sourced`,
    );
  }
}
