import type { Container, Packet } from './containers';
import type { Decoder, ReceiverOptions, Sink } from './decoder';
import { TrafficReader } from './hci/traffic';

/** No header is shorter, and Wireshark stores no longer packet. */
const RECORD_BYTES = { least: 12, most: 270_000 };

const typed = (type: number, data: Buffer): Buffer => Buffer.concat([Buffer.of(type), data]);
/** BlueZ's monitor: opcodes 2 and 3 are commands and events. */
function monitored(opcode: number | undefined, data: Buffer): Buffer {
  if (opcode === 2) return typed(1, data);
  if (opcode === 3) return typed(4, data);
  return typed(0, data);
}

/** By link type, pcap's and then btsnoop's: the H4 packet. */
const UNWRAP: Partial<Record<number, (packet: Packet) => Buffer>> = {
  187: ({ data }) => data,
  201: ({ data }) => data.subarray(4),
  254: ({ data }) => monitored(data[3], data.subarray(4)),
  1001: ({ data, flags = 0 }) => typed([2, 2, 1, 4][flags & 3], data),
  1002: ({ data }) => data,
  2001: ({ data, flags }) => monitored(flags, data),
};

/** Reads a btsnoop, pcap or pcapng capture of HCI traffic. */
export class CaptureDecoder implements Decoder {
  private readonly traffic: TrafficReader;
  private pending = Buffer.alloc(0);
  private offset = 0;
  /** The first packet's, until one of HCI is seen. */
  private linkType?: number | 'hci';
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
    let bytes = Buffer.concat([this.pending, chunk]);
    for (let length; (length = this.container.lengthOf(bytes)) !== undefined;) {
      this.failed = length < RECORD_BYTES.least || length > RECORD_BYTES.most;
      if (this.failed)
        return this.sink.refuse(
          `the capture is damaged at byte ${this.offset}: expected a record of at most ${RECORD_BYTES.most} bytes, found ${length}`,
        );
      if (bytes.length < length) break;
      const packet = this.container.read(bytes.subarray(0, length));
      const h4 = packet && UNWRAP[packet.linkType]?.(packet);
      if (h4) this.traffic.read(h4, packet.time);
      this.linkType = h4 ? 'hci' : (this.linkType ?? packet?.linkType);
      bytes = bytes.subarray(length);
      this.offset += length;
    }
    this.pending = bytes;
  }

  end(): void {
    if (typeof this.linkType === 'number')
      this.sink.refuse(
        `expected a capture of HCI traffic (link type ${Object.keys(UNWRAP).join(', ')}), found link type ${this.linkType}`,
      );
    else if (!this.failed && this.pending.length > 0)
      this.sink.warn(`the capture is cut short in the record at byte ${this.offset}`);
  }
}
