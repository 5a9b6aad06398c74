import { setImmediate } from 'node:timers/promises';
import { SQLite3Error, type Database } from 'node-sqlite3-wasm';
import {
  checkTopicBytes,
  inBatches,
  MAX_MESSAGE_BYTES,
  type BagMessage,
  type BagRecord,
  type BagTopic,
} from './bag-records';
import type { ByteSource } from './files';
import { SqliteFile } from './sqlite-file';
import { damaged, Unreadable } from './unreadable';

const RECOVER = 'the ".recover" command of sqlite3 may save more';

/** A column's value, or null if it is too long; SQLite then does not read it. */
const bounded = (column: string): string =>
  `CASE WHEN octet_length(${column}) <= ${MAX_MESSAGE_BYTES} THEN ${column} END AS ${column}`;

/** In the order of writing, as in MCAP. That needs no index, so a damaged one does no harm. */
const MESSAGES = `SELECT topic_id, timestamp, octet_length(data) AS length, ${bounded('data')} FROM messages ORDER BY rowid`;
const TOPIC = `SELECT ${bounded('name')}, ${bounded('type')} FROM topics WHERE id = ?`;
const DEFINITION = `SELECT ${bounded('encoded_message_definition')} FROM message_definitions WHERE topic_type = ? AND encoding = 'ros2msg'`;
const TABLE = "SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?";

/** The records of a bag in the tables of rosbag2's SQLite storage, in any version of its schema. */
class Db3Tables {
  /** Of the messages so far. */
  bytesRead = 0;
  private topicBytes = 0;

  constructor(private readonly database: Database) {}

  *records(): Generator<BagRecord> {
    if (!this.has('topics') || !this.has('messages'))
      throw new Unreadable(
        "it is an SQLite file without a bag's tables of topics and messages; name a ROS 2 bag, and keep its -wal file beside it if it has one",
      );
    // The table of topics also has those that never spoke, which must not compete for a role.
    const topicIds = new Set<number>();
    for (const message of this.messages()) {
      if (!topicIds.has(message.topicId)) yield this.topic(message.topicId);
      topicIds.add(message.topicId);
      yield message;
    }
  }

  private has(table: string): boolean {
    return this.database.get(TABLE, table) !== null;
  }

  private *messages(): Generator<BagMessage> {
    const statement = this.database.prepare(MESSAGES);
    try {
      for (const { topic_id: topicId, timestamp, length, data } of statement.iterate()) {
        if (typeof topicId !== 'number' || typeof length !== 'number' || !(data === null || data instanceof Uint8Array))
          throw damaged('a row is not a message');
        this.bytesRead += length;
        yield { kind: 'message', topicId, loggedAt: Number(timestamp) / 1e9, data: data ?? undefined };
      }
    } finally {
      // This throws the error of a failed step once more.
      statement.finalize();
    }
  }

  private topic(id: number): BagTopic {
    const { name, type } = this.database.get(TOPIC, id) ?? {};
    if (typeof name !== 'string' || typeof type !== 'string') throw damaged('a message is on no topic');
    const row = this.has('message_definitions') ? this.database.get(DEFINITION, type) : null;
    const definition = typeof row?.encoded_message_definition === 'string' ? row.encoded_message_definition : '';
    this.topicBytes += name.length + type.length + definition.length;
    checkTopicBytes(this.topicBytes);
    return { kind: 'topic', id, name, type, definition };
  }
}

/** The records in a .db3 file, in batches. `onProgress` is told what share of the file has been read. */
export async function* db3Records(
  source: ByteSource,
  onProgress: (share: number) => void,
): AsyncGenerator<BagRecord[]> {
  const file = new SqliteFile(source);
  try {
    const tables = new Db3Tables(await file.open());
    for await (const batch of inBatches([tables.records()])) {
      onProgress(Math.min(1, tables.bytesRead / file.length));
      yield batch;
      // SQLite reads without waiting, and would keep timers and signals from their turn.
      await setImmediate();
    }
    onProgress(1);
    if (file.fault) throw file.fault;
    if (!file.isCut) yield [{ kind: 'end' }];
  } catch (error) {
    if (!(error instanceof SQLite3Error)) throw error;
    const cause = file.isCut ? 'the recording was cut short' : damaged(error.message).message;
    throw file.fault ?? new Unreadable(`${cause}; ${RECOVER}`);
  } finally {
    await file.close();
  }
}
