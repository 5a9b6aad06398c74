import type { Clock } from '../core/clock';
import { RECORDING_VERSION } from '../core/messages/status';
import { ticks } from '../core/ticks';
import type { Disk } from './disk';
import { McapWriter } from './mcap-writer';
import { messageEncoder, type MessageEncoder } from './message-encoder';
import { definitionsIn, METADATA_NAME, schemaText } from './schemas';

const writers = new Map<string, { text: string; encode: MessageEncoder }>();

/** Made once for all files: parsing a definition takes milliseconds. */
function writerOf(type: string): { text: string; encode: MessageEncoder } {
  let known = writers.get(type);
  if (!known) {
    const text = schemaText(type);
    writers.set(type, (known = { text, encode: messageEncoder(definitionsIn(text)) }));
  }
  return known;
}

interface WriteOptions {
  readonly latched?: boolean;
  readonly publishedAt?: number;
}

/** One MCAP file of ROS 2 messages, whole in itself. */
export class RecordingFile {
  private readonly mcap: McapWriter;
  private readonly chunking = ticks.subscribe(() => this.mcap.endChunk());
  private readonly channels = new Map<string, number>();

  constructor(
    readonly disk: Disk,
    metadata: Readonly<Record<string, string>>,
    private readonly clock: Clock,
  ) {
    this.mcap = new McapWriter((bytes) => disk.write(bytes), {
      name: METADATA_NAME,
      metadata: new Map(Object.entries({ version: String(RECORDING_VERSION), ...metadata })),
    });
  }

  /** In bytes. */
  get length(): number {
    return this.mcap.length;
  }

  /** It is published now, unless it is said to have been earlier. The time at which it was true is its stamp. */
  write(topic: string, type: string, message: object, { latched = false, publishedAt }: WriteOptions = {}): void {
    const { text, encode } = writerOf(type);
    const channelId = this.channels.get(topic) ?? this.mcap.addTopic(topic, type, text, latched);
    this.channels.set(topic, channelId);
    const now = this.clock();
    this.mcap.addMessage(channelId, now, publishedAt ?? now, encode(message));
  }

  close(): Promise<void> {
    this.chunking.unsubscribe();
    this.mcap.end();
    return this.disk.close();
  }
}
