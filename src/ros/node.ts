import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Subject, type Observable } from 'rxjs';
import { steadyClock, systemOffset, type Clock } from '../clock';
import type { Layer } from '../config/layers';
import { messageOf, UserError } from '../errors';
import { secondsOf, type Stamp } from '../messages/common';
import { type Notify } from '../notice';
import { parameterLayers, splitArguments } from './arguments';
import { loadRcl, QOS, type Node, type Publisher, type Rcl } from './rcl';

/** Parameters that rcl and rclnodejs keep for themselves. */
const RESERVED = /^(use_sim_time|start_type_description_service|qos_overrides)\b/;

/** Our place in the ROS graph. */
export class RosNode {
  /** What navigation runs on: simulated time if use_sim_time is set, otherwise the steady clock. */
  readonly clock: Clock;

  private constructor(
    private readonly rcl: Rcl,
    private readonly node: Node,
    readonly fullName: string,
    /** The settings given as parameters. */
    readonly layers: readonly Layer[],
    private readonly simulatedTime: boolean,
  ) {
    // rclnodejs would subscribe to /clock reliably, and so never hear `ros2 bag play --clock`.
    node._timeSource.detachNode();
    let simulated = 0;
    if (simulatedTime) {
      const { messages } = this.subscription<{ clock: Stamp }>('rosgraph_msgs/msg/Clock', '/clock');
      messages.subscribe(({ clock }) => (simulated = secondsOf(clock)));
    }
    this.clock = simulatedTime ? () => simulated : steadyClock;
    node.undeclareParameter('use_sim_time');
    this.declare('use_sim_time', simulatedTime, 'take the time from /clock');
  }

  static async join(args: readonly string[], notify: Notify): Promise<RosNode> {
    const split = splitArguments(args);
    const rcl = loadRcl();
    let node: Node;
    try {
      await rcl.init(undefined, ['bluebearing', ...split.forRcl]);
      node = new rcl.Node('bluebearing');
    } catch (error) {
      throw new UserError(
        `cannot start the ROS node; check what follows --ros-args: ${messageOf(error).split('\n')[0]}`,
      );
    }
    const fullName = `${node.namespace().replace(/\/$/, '')}/${node.name()}`;
    const given = await parameterLayers(split, fullName, notify);
    const asked = given.findLast(({ values }) => 'use_sim_time' in values)?.values.use_sim_time ?? false;
    const simulatedTime = /^true$/i.test(JSON.stringify(asked).replaceAll('"', ''));
    if (!simulatedTime && asked !== false && asked !== 'false' && asked !== 'False')
      throw new UserError('use_sim_time must be true or false');
    const layers = given.map((layer) => ({
      ...layer,
      values: Object.fromEntries(Object.entries(layer.values).filter(([key]) => !RESERVED.test(key))),
    }));
    return new RosNode(rcl, node, fullName, layers, simulatedTime);
  }

  /** ROS time less our clock's. It changes only when the system clock is stepped. */
  get timeOffset(): number {
    return this.simulatedTime ? 0 : systemOffset();
  }

  /** Read-only, since a mount that changed in flight would turn every bearing. What is not set is an empty string. */
  declare(name: string, value: unknown, description: string): void {
    const { Parameter, ParameterDescriptor, ParameterType } = this.rcl;
    const list = Array.isArray(value) && value.length > 0 ? typeof value[0] : undefined;
    const [type, shown] =
      typeof value === 'boolean'
        ? [ParameterType.PARAMETER_BOOL, value]
        : typeof value === 'number'
          ? [ParameterType.PARAMETER_DOUBLE, value]
          : list === 'number'
            ? [ParameterType.PARAMETER_DOUBLE_ARRAY, value]
            : list === 'string'
              ? [ParameterType.PARAMETER_STRING_ARRAY, value]
              : [ParameterType.PARAMETER_STRING, typeof value === 'object' ? JSON.stringify(value) : (value ?? '')];
    this.node.declareParameter(
      new Parameter(name, type, shown),
      new ParameterDescriptor(name, type, description, true),
    );
  }

  /** Whether the package of this message type is installed and sourced. */
  static knows(type: string): boolean {
    const name = type.split('/')[0];
    return (process.env.AMENT_PREFIX_PATH ?? '')
      .split(':')
      .some((prefix) => existsSync(join(prefix, 'share', name, 'msg')));
  }

  publisher(type: string, topic: string, qos: keyof typeof QOS): Publisher {
    return this.node.createPublisher(type, topic, { qos: new this.rcl.QoS(...QOS[qos]) });
  }

  /** `topic` is the name after remapping. */
  subscription<T>(type: string, name: string): { topic: string; messages: Observable<T> } {
    const messages = new Subject<T>();
    const { topic } = this.node.createSubscription(
      type,
      name,
      { qos: new this.rcl.QoS(...QOS.bestEffort) },
      (message: T) => messages.next(message),
    );
    return { topic, messages };
  }

  spin(): void {
    this.node.spin();
  }

  leave(): void {
    this.rcl.shutdown();
  }
}
