import { Teller } from '../core/faults/teller';
import type { HealthPart } from '../core/health-part';
import { TYPES } from '../core/messages/input-reader';
import { frameMessages } from '../core/messages/inputs';
import { layoutFor, prefixOf, TOPICS, type Layout, type Topic } from '../core/messages/outputs';
import { BACKUP, DIAGNOSTICS, diagnosticsMessage, SETTINGS_TOPIC, settingsMessage } from '../core/messages/status';
import type { TfMessage } from '../core/messages/tf-tree';
import { staticTransforms, tagTransform } from '../core/messages/transforms';
import { once, type Notify } from '../core/notice';
import type { Output } from '../core/output';
import type { Update } from '../core/update';
import { frameClashes } from './frame-clashes';
import { markers } from './markers';
import { RosNode } from './node';
import type { Publisher, QOS } from './rcl';

/** What a fusion filter might take from us. */
const POSITIONS = ['pose', 'pad_odometry', 'navsat_fix'];

export interface PublishOptions {
  readonly layout: Layout;
  readonly frames: boolean;
  readonly tf: boolean;
  readonly backup: boolean;
  readonly bestEffort: boolean;
  readonly hardwareId: string;
  /** What a replay needs to give the same bearings. */
  readonly settings: object;
  readonly guiding: () => boolean;
}

/** The topics of one vehicle. */
interface VehicleTopics {
  readonly layout: Layout;
  readonly outputs: readonly { publisher: Publisher; output: Topic }[];
  readonly backup?: Publisher;
  backupState?: string;
}

/** Everything that the node publishes. A message is built only if someone is listening. */
export class Publishers implements Output {
  private readonly frameMessage = frameMessages();
  readonly name = 'ros';
  private readonly vehicles: ReadonlyMap<number | undefined, VehicleTopics>;
  private readonly teller = new Teller((level, text) => this.ros.log(level, text));
  /** Their names, before remapping. */
  readonly positionTopics: string[] = [];
  readonly clashes?: Output;
  private readonly frames?: Publisher;
  private readonly diagnostics?: Publisher;

  constructor(
    private readonly ros: RosNode,
    private readonly options: PublishOptions,
    notify: Notify,
  ) {
    const notifyOnce = once(notify);
    const open = (
      type: string,
      topic: string,
      qos: keyof typeof QOS = options.bestEffort ? 'bestEffort' : 'reliable',
    ): Publisher | undefined => {
      if (RosNode.knows(type)) return ros.publisher(type, topic, qos);
      notifyOnce(
        'missing-type',
        `${type} is not installed, so its topics are left out; build with colcon and source the workspace`,
      );
      return undefined;
    };
    const outputs: [string, Topic, (keyof typeof QOS)?][] = [
      ...Object.entries(TOPICS),
      [
        'markers',
        { type: 'visualization_msgs/msg/MarkerArray', build: ({ step }, ...rest) => step && markers(step, ...rest) },
      ],
    ];
    if (options.tf) {
      outputs.push([
        '/tf',
        { type: TYPES.tf, build: ({ step }, ...rest) => step && tagTransform(step, ...rest) },
        'tf',
      ]);
      const statics = staticTransforms(options.layout, ros.clock() + ros.timeOffset);
      const broadcaster = open(TYPES.tf, '/tf_static', 'latched');
      broadcaster?.publish(statics);
      this.clashes = broadcaster && frameClashes(statics, ros.subscription<TfMessage>(TYPES.tf, '/tf_static', 'kept'));
    }
    const topicsOf = (system?: number): VehicleTopics => ({
      layout: layoutFor(options.layout, system),
      outputs: outputs.flatMap(([topic, output, qos]) => {
        const publisher = open(output.type, topic.startsWith('/') ? topic : prefixOf(system) + topic, qos);
        if (publisher && system === undefined && POSITIONS.includes(topic)) this.positionTopics.push(topic);
        return publisher ? [{ publisher, output }] : [];
      }),
      backup: options.backup ? open(BACKUP.type, prefixOf(system) + BACKUP.topic, 'latched') : undefined,
    });
    this.vehicles = new Map((options.layout.systems ?? [undefined]).map((system) => [system, topicsOf(system)]));
    this.frames = options.frames ? open(TYPES.frame, 'frames') : undefined;
    if (options.frames) open(TYPES.text, SETTINGS_TOPIC, 'latched')?.publish(settingsMessage(options.settings));
    this.diagnostics = open(DIAGNOSTICS.type, DIAGNOSTICS.topic, 'reliable');
  }

  take(update: Update): void {
    const { input, step, dock, backup } = update;
    if (input?.kind === 'frame')
      this.frames?.publish(this.frameMessage(input.frame, input.frame.time + this.ros.timeOffset));
    const topics = this.vehicles.get(update.system);
    if (!topics) return;
    if (backup && backup.state !== topics.backupState) topics.backup?.publish({ data: backup.state });
    topics.backupState = backup?.state ?? topics.backupState;
    if (!step && !dock) return;
    const time = update.time + this.ros.timeOffset;
    for (const { publisher, output } of topics.outputs) {
      if (output.guides && !this.options.guiding()) continue;
      const message = publisher.subscriptionCount > 0 && output.build(update, time, topics.layout);
      if (message) publisher.publish(message);
    }
  }

  report(parts: readonly HealthPart[]): void {
    const { ros, options } = this;
    this.diagnostics?.publish(
      diagnosticsMessage(parts, ros.clock() + ros.timeOffset, ros.fullName.slice(1), options.hardwareId),
    );
    this.teller.report(parts);
  }
}
