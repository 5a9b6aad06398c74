import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import type { Clock } from '../core/clock';
import { RECORDING_VERSION } from '../messages/status';
import { ticks } from '../core/ticks';
import type { Disk } from './disk';
import { McapLog } from './mcap-log';
import { definitionsIn, METADATA_NAME, schemaText } from './schemas';

const writers = new Map<string, { text: string; writer: MessageWriter }>();

/** Made once for all files: parsing a definition takes milliseconds. */
function writerOf(type: string): { text: string; writer: MessageWriter } {
  let known = writers.get(type);
  if (!known) {
    const text = schemaText(type);
    writers.set(type, (known = { text, writer: new MessageWriter(definitionsIn(text)) }));
  }
  return known;
}

/** One MCAP file of ROS 2 messages, whole in itself. */
export class RecordingFile {
  private readonly mcap: McapLog;
  private readonly chunking = ticks.subscribe(() => this.mcap.endChunk());
  private readonly channels = new Map<string, number>();

  constructor(
    readonly disk: Disk,
    metadata: Readonly<Record<string, string>>,
    private readonly clock: Clock,
  ) {
    this.mcap = new McapLog((bytes) => disk.write(bytes), {
      name: METADATA_NAME,
      metadata: new Map(Object.entries({ version: String(RECORDING_VERSION), ...metadata })),
    });
  }

  /** In bytes. */
  get length(): number {
    return this.mcap.length;
  }

  write(topic: string, type: string, time: number, message: object, latched = false): void {
    const { text, writer } = writerOf(type);
    const channelId = this.channels.get(topic) ?? this.mcap.addTopic(topic, type, text, latched);
    this.channels.set(topic, channelId);
    this.mcap.addMessage(channelId, this.clock(), time, writer.writeMessage(message));
  }

  close(): Promise<void> {
    this.chunking.unsubscribe();
    this.mcap.end();
    return this.disk.close();
  }
}
