import type { Decoder, ReceiverOptions, Sink } from './decoder';
import { TrafficReader } from './hci/traffic';

/** A capture file's layout: a header, then records that each have a header of their own. */
interface Container {
  readonly headerLength: number;
  readonly recordHeaderLength: number;
  readonly linkType: (header: Buffer) => number;
  readonly storedLength: (record: Buffer) => number;
  readonly time: (record: Buffer) => number;
  /** By link type: the H4 packet in a record. */
  readonly unwrap: Partial<Record<number, (data: Buffer, record: Buffer) => Buffer>>;
}

/** An HCI packet can be no longer, with any capture's own header. */
const MAX_RECORD_BYTES = 66_000;
/** Microseconds from btsnoop's year 0 to 1970. */
const BTSNOOP_EPOCH = 0x00dcddb30f2f8000n;

const typed = (type: number, data: Buffer): Buffer => Buffer.concat([Buffer.of(type), data]);

const BTSNOOP: Container = {
  headerLength: 16,
  recordHeaderLength: 24,
  linkType: (header) => header.readUInt32BE(12),
  storedLength: (record) => record.readUInt32BE(4),
  time: (record) => Number(record.readBigInt64BE(16) - BTSNOOP_EPOCH) / 1e6,
  unwrap: {
    1001: (data, record) => typed([2, 2, 1, 4][record[11] & 3], data),
    1002: (data) => data,
    // BlueZ's btmon: record types 2 and 3 are commands and events.
    2001: (data, record) => typed(record[11] === 2 ? 1 : record[11] === 3 ? 4 : 0, data),
  },
};

function pcap(littleEndian: boolean, ticksPerSecond: number): Container {
  const u32 = (bytes: Buffer, at: number): number => (littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  return {
    headerLength: 24,
    recordHeaderLength: 16,
    linkType: (header) => u32(header, 20),
    storedLength: (record) => u32(record, 8),
    time: (record) => u32(record, 0) + u32(record, 4) / ticksPerSecond,
    unwrap: { 187: (data) => data, 201: (data) => data.subarray(4) },
  };
}

/** By the file's first four bytes, in hex. */
export const CONTAINERS: Partial<Record<string, Container>> = {
  '6274736e': BTSNOOP,
  a1b2c3d4: pcap(false, 1e6),
  d4c3b2a1: pcap(true, 1e6),
  a1b23c4d: pcap(false, 1e9),
  '4d3cb2a1': pcap(true, 1e9),
};

/** Reads a btsnoop or pcap capture of HCI traffic. */
export class CaptureDecoder implements Decoder {
  private readonly traffic: TrafficReader;
  private pending = Buffer.alloc(0);
  private offset = 0;
  private unwrap?: (data: Buffer, record: Buffer) => Buffer;
  private failed = false;

  constructor(
    private readonly container: Container,
    private readonly sink: Sink,
    options: ReceiverOptions,
  ) {
    this.traffic = new TrafficReader(sink, options);
  }

  push(chunk: Buffer): void {
    if (this.failed) return;
    const { headerLength, recordHeaderLength, linkType, storedLength, time, unwrap } = this.container;
    let bytes = Buffer.concat([this.pending, chunk]);
    const take = (length: number): void => {
      bytes = bytes.subarray(length);
      this.offset += length;
    };
    if (!this.unwrap && bytes.length >= headerLength) {
      this.unwrap = unwrap[linkType(bytes)];
      if (!this.unwrap) {
        return this.fail(
          `expected a capture of HCI traffic (link type ${Object.keys(unwrap).join(' or ')}), found link type ${linkType(bytes)}`,
        );
      }
      take(headerLength);
    }
    while (this.unwrap && bytes.length >= recordHeaderLength) {
      const length = storedLength(bytes);
      if (length > MAX_RECORD_BYTES) {
        return this.fail(
          `the capture is damaged at byte ${this.offset}: expected a record of at most ${MAX_RECORD_BYTES} bytes, found ${length}`,
        );
      }
      if (bytes.length < recordHeaderLength + length) break;
      this.traffic.read(
        this.unwrap(bytes.subarray(recordHeaderLength, recordHeaderLength + length), bytes),
        time(bytes),
      );
      take(recordHeaderLength + length);
    }
    this.pending = bytes;
  }

  end(): void {
    if (!this.failed && this.pending.length > 0)
      this.sink.warn(`the capture is cut short in the record at byte ${this.offset}`);
  }

  private fail(message: string): void {
    this.failed = true;
    this.sink.refuse(message);
  }
}
