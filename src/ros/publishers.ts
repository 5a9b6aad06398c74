import type { HealthPart } from '../health/part';
import { header } from '../messages/common';
import { frameMessages } from '../messages/inputs';
import { TOPICS, type Layout, type Topic } from '../messages/outputs';
import type { Input } from '../navigation/input';
import type { Notify } from '../notice';
import type { Step } from '../pipeline/navigate';
import { markers } from './markers';
import { RosNode } from './node';
import type { Publisher, QOS } from './rcl';
import { FRAME_TYPE } from './subscriptions';
import { staticTransforms, tagTransform } from './transforms';

const TF_TYPE = 'tf2_msgs/msg/TFMessage';
const LEVELS = { ok: 0, warn: 1, error: 2 };

export interface PublishOptions {
  readonly layout: Layout;
  readonly frames: boolean;
  readonly tf: boolean;
  readonly bestEffort: boolean;
  readonly hardwareId: string;
}

/** Everything that the node publishes. A message is built only if someone is listening. */
export class Publishers {
  private readonly frameMessage = frameMessages();
  readonly name = 'ros';
  private readonly outputs: { publisher: Publisher; output: Topic }[];
  private readonly frames?: Publisher;
  private readonly diagnostics?: Publisher;

  constructor(
    private readonly ros: RosNode,
    private readonly options: PublishOptions,
    notify: Notify,
  ) {
    const missing = new Set<string>();
    const open = (
      type: string,
      topic: string,
      qos: keyof typeof QOS = options.bestEffort ? 'bestEffort' : 'reliable',
    ): Publisher | undefined => {
      if (RosNode.knows(type)) return ros.publisher(type, topic, qos);
      if (!missing.has(type))
        notify(
          'missing-type',
          `${type} is not installed, so its topics are left out; build with colcon and source the workspace`,
        );
      missing.add(type);
      return undefined;
    };
    const outputs: [string, Topic, (keyof typeof QOS)?][] = [
      ...Object.entries(TOPICS),
      ['markers', { type: 'visualization_msgs/msg/MarkerArray', build: markers }],
    ];
    if (options.tf) {
      outputs.push(['/tf', { type: TF_TYPE, build: tagTransform }, 'tf']);
      open(TF_TYPE, '/tf_static', 'latched')?.publish(staticTransforms(options.layout, ros.clock() + ros.timeOffset));
    }
    this.outputs = outputs.flatMap(([topic, output, qos]) => {
      const publisher = open(output.type, topic, qos);
      return publisher ? [{ publisher, output }] : [];
    });
    this.frames = options.frames ? open(FRAME_TYPE, 'frames') : undefined;
    this.diagnostics = open('diagnostic_msgs/msg/DiagnosticArray', '/diagnostics', 'reliable');
  }

  hear(input: Input): void {
    if (input.kind === 'frame')
      this.frames?.publish(this.frameMessage(input.frame, input.frame.time + this.ros.timeOffset));
  }

  take(step: Step): void {
    const time = step.frame.time + this.ros.timeOffset;
    for (const { publisher, output } of this.outputs) {
      const message = publisher.subscriptionCount > 0 && output.build(step, time, this.options.layout);
      if (message) publisher.publish(message);
    }
  }

  /** As REP 107 asks. */
  report(parts: readonly HealthPart[]): void {
    const { ros, options } = this;
    const status = parts.map(({ name, level, state, message, values }) => ({
      level: LEVELS[level],
      name: `${ros.fullName.slice(1)}: ${name}`,
      message,
      hardware_id: options.hardwareId,
      values: Object.entries<string | number>({ state, ...values }).map(([key, value]) => ({
        key,
        value: String(value),
      })),
    }));
    this.diagnostics?.publish({ header: header(ros.clock() + ros.timeOffset, ''), status });
  }
}
