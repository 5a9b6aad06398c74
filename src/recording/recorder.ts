import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import type { Clock } from '../clock';
import { fileError } from '../errors';
import type { Vec3 } from '../geometry/vector';
import type { HealthPart } from '../health/health';
import { header, xyz } from '../messages/common';
import { frameMessage, imuMessage } from '../messages/inputs';
import { OUTPUTS, type Layout } from '../messages/outputs';
import { timeOf, type Input } from '../navigation/input';
import type { Step } from '../pipeline/navigate';
import { Disk } from './disk';
import { McapLog } from './mcap-log';
import { definitionsIn, INPUT_TOPICS, METADATA_NAME, RECORDING_VERSION, schemaText } from './schemas';

/** Writes inputs and outputs to MCAP as ROS 2 messages. */
export class Recorder {
  private readonly writers = new Map<string, { channelId: number; writer: MessageWriter }>();

  private constructor(
    private readonly path: string,
    private readonly disk: Disk,
    private readonly mcap: McapLog,
    private readonly layout: Layout,
    private readonly clock: Clock,
  ) {}

  /** `settings` are what a replay needs to give the same bearings. */
  static async create(path: string, settings: object, layout: Layout, clock: Clock): Promise<Recorder> {
    const disk = await Disk.create(path);
    const metadata = new Map([
      ['version', String(RECORDING_VERSION)],
      ['settings', JSON.stringify(settings)],
    ]);
    const mcap = new McapLog((bytes) => disk.write(bytes), { name: METADATA_NAME, metadata });
    await disk.flush();
    return new Recorder(path, disk, mcap, layout, clock);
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
    const part = { name: 'recording', values: { 'size (kB)': Math.round(this.mcap.length / 1000) } };
    if (!failure) return { ...part, level: 'ok', message: this.path };
    return {
      ...part,
      level: 'error',
      message: `stopped, and what is written is kept: ${fileError('write', this.path, failure).message}`,
    };
  }

  /** Waits for the disk, for a source that can wait. */
  drain(): Promise<void> {
    return this.disk.flush();
  }

  close(): Promise<void> {
    this.mcap.end();
    return this.disk.close();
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
    if (!message || this.disk.failure) return;
    try {
      const { channelId, writer } = this.writers.get(topic) ?? this.open(topic, type);
      this.mcap.addMessage(channelId, this.clock(), time, writer.writeMessage(message));
    } catch (error) {
      this.disk.failure = error;
    }
  }

  private open(topic: string, type: string): { channelId: number; writer: MessageWriter } {
    const text = schemaText(type);
    const opened = { channelId: this.mcap.addTopic(topic, type, text), writer: new MessageWriter(definitionsIn(text)) };
    this.writers.set(topic, opened);
    return opened;
  }
}
