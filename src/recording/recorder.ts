import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import { McapWriter } from '@mcap/core';
import { fileError } from '../errors';
import type { Vec3 } from '../geometry/vector';
import type { HealthPart } from '../health/health';
import { header, stampOf, xyz } from '../messages/common';
import { frameMessage, imuMessage } from '../messages/inputs';
import { OUTPUTS, type Layout } from '../messages/outputs';
import { timeOf, type Input } from '../navigation/input';
import type { Step } from '../pipeline/navigate';
import { Disk } from './disk';
import { definitionsIn, INPUT_TOPICS, METADATA_NAME, RECORDING_VERSION, schemaText } from './schemas';

/** A disk this far behind has as good as stopped. */
const MAX_BACKLOG_BYTES = 16 << 20;

function nanoseconds(time: number): bigint {
  const { sec, nanosec } = stampOf(Math.max(0, time));
  return BigInt(sec) * 1_000_000_000n + BigInt(nanosec);
}

/** Writes inputs and outputs to MCAP as ROS 2 messages. It uses no chunks, so a file cut short reads up to the cut. */
export class Recorder {
  private readonly channels = new Map<string, { id: number; writer: MessageWriter; sequence: number }>();
  private queue = Promise.resolve();

  private constructor(
    private readonly path: string,
    private readonly disk: Disk,
    private readonly mcap: McapWriter,
    private readonly layout: Layout,
  ) {}

  /** `settings` are what a replay needs to give the same bearings. */
  static async create(path: string, settings: object, layout: Layout): Promise<Recorder> {
    const disk = await Disk.create(path);
    const mcap = new McapWriter({ writable: disk, useChunks: false });
    await mcap.start({ profile: 'ros2', library: 'bluebearing' });
    await mcap.addMetadata({
      name: METADATA_NAME,
      metadata: new Map([
        ['version', String(RECORDING_VERSION)],
        ['settings', JSON.stringify(settings)],
      ]),
    });
    await disk.flush();
    return new Recorder(path, disk, mcap, layout);
  }

  input(input: Input): void {
    const { topic, type } = INPUT_TOPICS[input.kind];
    this.write(topic, type, timeOf(input), this.messageOf(input));
  }

  /** `target` is the x, y and z of the landing target that was sent. */
  step(step: Step, target?: Vec3): void {
    const { time } = step.frame;
    for (const [topic, output] of Object.entries(OUTPUTS))
      this.write(`/${topic}`, output.type, time, output.build(step, time, this.layout));
    const reason = step.status !== 'ok' ? step.status : typeof step.fix === 'string' ? step.fix : undefined;
    if (reason) this.write('/rejection', 'std_msgs/msg/String', time, { data: reason });
    if (target)
      this.write('/landing_target', 'geometry_msgs/msg/Vector3Stamped', time, {
        header: header(time, 'mavlink'),
        vector: xyz(target),
      });
  }

  health(): HealthPart {
    const { failure } = this.disk;
    const part = { name: 'recording', values: { 'size (kB)': Number(this.disk.position() / 1000n) } };
    if (!failure) return { ...part, level: 'ok', message: this.path };
    return {
      ...part,
      level: 'error',
      message: `stopped, and what is written is kept: ${fileError('write', this.path, failure).message}`,
    };
  }

  /** Waits for the disk, for a source that can wait. */
  async drain(): Promise<void> {
    await this.queue;
    await this.disk.flush();
  }

  async close(): Promise<void> {
    await this.queue;
    await this.mcap.end();
    await this.disk.close();
  }

  private messageOf(input: Input): object {
    if (input.kind === 'frame') return frameMessage(input.frame, input.frame.time);
    if (input.kind === 'height') return { data: input.heightM };
    if (input.kind !== 'gnss')
      return imuMessage(
        input.time,
        input.kind === 'attitude' ? this.layout.baseFrame : this.layout.deckFrame,
        input.nedFromBody,
      );
    const [latitude, longitude, altitude] = input.position;
    const unknown = { position_covariance: Array<number>(9).fill(0), position_covariance_type: 0 };
    return {
      header: header(input.time, this.layout.baseFrame),
      status: { status: 0, service: 0 },
      latitude,
      longitude,
      altitude,
      ...unknown,
    };
  }

  private write(topic: string, type: string, time: number, message: object | undefined): void {
    if (this.disk.backlog > MAX_BACKLOG_BYTES) this.disk.failure ??= new Error('the disk is too slow');
    if (!message || this.disk.failure) return;
    this.queue = this.queue
      .then(async () => {
        const channel = this.channels.get(topic) ?? (await this.register(topic, type));
        const logTime = nanoseconds(time);
        await this.mcap.addMessage({
          channelId: channel.id,
          sequence: channel.sequence++,
          logTime,
          publishTime: logTime,
          data: channel.writer.writeMessage(message),
        });
      })
      .catch((error: unknown) => void (this.disk.failure = error));
  }

  private async register(
    topic: string,
    type: string,
  ): Promise<{ id: number; writer: MessageWriter; sequence: number }> {
    const text = schemaText(type);
    const schemaId = await this.mcap.registerSchema({ name: type, encoding: 'ros2msg', data: Buffer.from(text) });
    const id = await this.mcap.registerChannel({
      topic,
      schemaId,
      messageEncoding: 'cdr',
      metadata: new Map([['offered_qos_profiles', '']]),
    });
    const channel = { id, writer: new MessageWriter(definitionsIn(text)), sequence: 0 };
    this.channels.set(topic, channel);
    return channel;
  }
}
