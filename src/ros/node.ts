import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Subject, type Observable } from 'rxjs';
import { steadyClock, systemOffset, type Clock } from '../core/clock';
import { messageOf, printable, UserError } from '../core/errors';
import type { Layer } from '../core/layer';
import { secondsOf, type Stamp } from '../core/messages/common';
import { LOG, logMessage, type LogLevel } from '../core/messages/status';
import { withRosText } from '../core/messages/text';
import type { Notify } from '../core/notice';
import { parameterLayers, remaps, splitArguments, type RosArguments } from './arguments';
import { loadRcl, QOS, type Endpoint, type Node, type Publisher, type Rcl } from './rcl';

/** Parameters that rcl and rclnodejs keep for themselves. */
const RESERVED = /^(use_sim_time|start_type_description_service|qos_overrides)\b/;

/** A setting's ROS type, and its value in that type. */
function asParameter(value: unknown, types: Rcl['ParameterType']): [type: number, value: unknown] {
  if (typeof value === 'boolean') return [types.PARAMETER_BOOL, value];
  if (typeof value === 'number') return [types.PARAMETER_DOUBLE, value];
  if (Array.isArray(value) && typeof value[0] === 'number') return [types.PARAMETER_DOUBLE_ARRAY, value];
  if (Array.isArray(value) && typeof value[0] === 'string') return [types.PARAMETER_STRING_ARRAY, value];
  return [types.PARAMETER_STRING, typeof value === 'object' ? JSON.stringify(value) : (value ?? '')];
}

/** Our place in the ROS graph. */
export class RosNode {
  /** What navigation runs on: simulated time if use_sim_time is set, otherwise the steady clock. */
  readonly clock: Clock;
  private readonly rosout: Publisher;
  private spinning = false;

  private constructor(
    private readonly rcl: Rcl,
    private readonly node: Node,
    readonly fullName: string,
    /** The settings given as parameters. */
    readonly layers: readonly Layer[],
    private readonly simulatedTime: boolean,
    private readonly args: RosArguments,
  ) {
    let simulated = 0;
    if (simulatedTime) {
      const messages = this.subscription<{ clock: Stamp }>('rosgraph_msgs/msg/Clock', '/clock');
      messages.subscribe(({ clock }) => (simulated = secondsOf(clock)));
    }
    this.clock = simulatedTime ? () => simulated : steadyClock;
    this.rosout = this.publisher(LOG.type, '/rosout', 'kept');
    node.undeclareParameter('use_sim_time');
    this.declare('use_sim_time', simulatedTime, 'take the time from /clock');
  }

  static async join(args: readonly string[], notify: Notify): Promise<RosNode> {
    const split = splitArguments(args);
    const rcl = loadRcl();
    let node: Node;
    try {
      await rcl.init(undefined, ['bluebearing', ...split.forRcl]);
      // rclnodejs subscribes to /clock reliably, which Gazebo's bridge and `ros2 bag play` would complain of, and not serve.
      node = new (class extends rcl.Node {
        override createSubscription(
          ...given: Parameters<Node['createSubscription']>
        ): ReturnType<Node['createSubscription']> {
          const [type, topic, options] = given;
          if (typeof options !== 'function') return super.createSubscription(...given);
          return super.createSubscription(type, topic, { qos: new rcl.QoS(...QOS.bestEffort) }, options);
        }
      })('bluebearing');
    } catch (error) {
      throw new UserError(
        `cannot start the ROS node; check what follows --ros-args: ${messageOf(error).split('\n')[0]}`,
      );
    }
    const fullName = `${node.namespace().replace(/\/$/, '')}/${node.name()}`;
    const given = await parameterLayers(split, fullName, notify);
    const asked = given.findLast(({ values }) => (values.use_sim_time ?? '') !== '')?.values.use_sim_time ?? false;
    const simulatedTime = /^true$/i.test(JSON.stringify(asked).replaceAll('"', ''));
    if (!simulatedTime && asked !== false && asked !== 'false' && asked !== 'False')
      throw new UserError('use_sim_time must be true or false');
    const layers = given.map((layer) => ({
      ...layer,
      values: Object.fromEntries(Object.entries(layer.values).filter(([key]) => !RESERVED.test(key))),
    }));
    return new RosNode(rcl, node, fullName, layers, simulatedTime, split);
  }

  /** ROS time less our clock's. It changes only when the system clock is stepped. */
  get timeOffset(): number {
    return this.simulatedTime ? 0 : systemOffset();
  }

  /** Read-only, since a mount that changed in flight would turn every bearing. What is not set is an empty string. */
  declare(name: string, value: unknown, description: string): void {
    const { Parameter, ParameterDescriptor, ParameterType } = this.rcl;
    const [type, shown] = asParameter(value, ParameterType);
    this.node.declareParameter(
      new Parameter(name, type, shown),
      new ParameterDescriptor(name, type, description, true),
    );
  }

  /** Whether the package of this message type is installed and sourced. */
  static knows(type: string): boolean {
    const [name, kind] = type.split('/');
    return (process.env.AMENT_PREFIX_PATH ?? '')
      .split(':')
      .some((prefix) => existsSync(join(prefix, 'share', name, kind)));
  }

  publisher(type: string, topic: string, qos: keyof typeof QOS): Publisher {
    const publisher = this.node.createPublisher(type, topic, { qos: new this.rcl.QoS(...QOS[qos]) });
    return {
      get subscriptionCount() {
        return publisher.subscriptionCount;
      },
      publish: (message) => publisher.publish(withRosText(message)),
    };
  }

  isRemapped(name: string): boolean {
    return remaps(this.args, this.fullName, name);
  }

  /** A topic's full name, after remapping. */
  resolve(name: string): string {
    return this.node.resolveTopicName(name);
  }

  subscription<T>(type: string, name: string, qos: keyof typeof QOS = 'bestEffort'): Observable<T> {
    const messages = new Subject<T>();
    this.node.createSubscription(type, name, { qos: new this.rcl.QoS(...QOS[qos]) }, (message: T) =>
      messages.next(message),
    );
    return messages;
  }

  serve(type: string, name: string, answer: (request: never) => object): void {
    this.node.createService(type, name, answer);
  }

  /** One for each publisher. `name` is before remapping. */
  publishedTypes(name: string): string[] {
    return this.node.getPublishersInfoByTopic(name).map(({ topic_type }) => topic_type);
  }

  /** A node that publishes the one topic, and is this node or listens to any of the others. Names are before remapping. */
  relayOf(topic: string, others: readonly string[]): string | undefined {
    const names = (endpoints: Endpoint[]): string[] =>
      endpoints
        .filter((each) => each.node_name !== '_NODE_NAME_UNKNOWN_')
        .map((each) => `${each.node_namespace.replace(/\/$/, '')}/${each.node_name}`);
    const listeners = others.flatMap((other) => names(this.node.getSubscriptionsInfoByTopic(other)));
    return names(this.node.getPublishersInfoByTopic(topic)).find(
      (name) => name === this.fullName || listeners.includes(name),
    );
  }

  /** Straight to /rosout: rcl's own logger would write to the terminal too, and wait for it. */
  log(level: LogLevel, msg: string): void {
    const name = this.fullName.slice(1).replaceAll('/', '.');
    this.rosout.publish(logMessage(name, level, printable(msg), this.clock() + this.timeOffset));
  }

  spin(): void {
    if (!this.spinning) this.node.spin();
    this.spinning = true;
  }

  leave(): void {
    this.rcl.shutdown();
  }
}
