import { megabytes, Unreadable } from './unreadable';

/** A longer message is passed over unread. Those that we use are a thousandth of this. */
export const MAX_MESSAGE_BYTES = 1 << 20;
/** Of all the names and definitions in one file, which are held while it is read. */
const MAX_TOPIC_BYTES = 16 << 20;
/** Topics are chosen among those seen by the end of a batch, so it is longer than a chunk of rosbag2's. */
const BATCH = { records: 10_000, bytes: 4 << 20 };

export interface BagTopic {
  readonly kind: 'topic';
  readonly id: number;
  readonly name: string;
  readonly type: string;
  /** As in a .msg file. Empty if the bag has none. */
  readonly definition: string;
}

export interface BagMessage {
  readonly kind: 'message';
  readonly topicId: number;
  /** In seconds, by the recorder's clock. */
  readonly loggedAt: number;
  /** By the publisher's clock. rosbag2 gives the system's here, even under simulated time. */
  readonly publishedAt?: number;
  /** Undefined if it is longer than `MAX_MESSAGE_BYTES`. */
  readonly data: Uint8Array | undefined;
}

/** What a file of a bag holds, whatever its container. A topic comes before its first message. */
export type BagRecord =
  | BagTopic
  | BagMessage
  | { readonly kind: 'settings'; readonly version: string | undefined; readonly json: string }
  /** The file is whole. */
  | { readonly kind: 'end' };

export function checkTopicBytes(total: number): void {
  if (total > MAX_TOPIC_BYTES)
    throw new Unreadable(
      `its topics' names and definitions take more than ${megabytes(MAX_TOPIC_BYTES)}; record fewer topics`,
    );
}

function bytesIn(record: BagRecord): number {
  if (record.kind === 'message') return record.data?.length ?? 0;
  return record.kind === 'settings' ? record.json.length : 0;
}

/** Records in batches of a bounded size, however well they were compressed. Those before a fault are delivered. */
export async function* inBatches(
  groups: AsyncIterable<Iterable<BagRecord>> | Iterable<Iterable<BagRecord>>,
): AsyncGenerator<BagRecord[]> {
  const batch: BagRecord[] = [];
  let bytes = 0;
  try {
    for await (const records of groups)
      for (const record of records) {
        batch.push(record);
        bytes += bytesIn(record);
        if (batch.length < BATCH.records && bytes < BATCH.bytes) continue;
        yield batch.splice(0);
        bytes = 0;
      }
  } catch (error) {
    yield batch;
    throw error;
  }
  yield batch;
}
