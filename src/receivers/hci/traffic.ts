import { malformedFrame, type Phy } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { matchTag, type ReceiverOptions, type Sink } from '../decoder';
import { OPCODES, STATUS } from './commands';
import { decodeEvent } from './events';
import { frameOf } from './reports';

/** By opcode: where a command that sets the switch pattern gives its length. */
const PATTERN_LENGTH_AT: Partial<Record<number, number>> = {
  [OPCODES.enableSampling]: 9,
  [OPCODES.setConnectionSampling]: 8,
};

/** Follows a recorded conversation between some host and its controller, to learn each report's pattern, PHY and tag. */
export class TrafficReader {
  private readonly names = new BoundedMap<string, string>(256);
  private readonly syncs = new BoundedMap<number, { tag: string; address: string; phy: Phy }>(64);
  private readonly patterns = new BoundedMap<number, readonly number[] | undefined>(64);
  private replaced?: { opcode: number; handle: number; pattern?: readonly number[] };

  constructor(
    private readonly sink: Sink,
    private readonly options: ReceiverOptions,
  ) {}

  /** Takes one H4 packet, in either direction. */
  read(packet: Buffer, time: number): void {
    if (packet[0] === 0x01) return this.readCommand(packet);
    const { options, replaced } = this;
    const event = decodeEvent(packet);
    if (event?.kind === 'advertising') {
      for (const { address, name } of event.advertisements) if (name) this.names.set(address, name);
    } else if (event?.kind === 'synced' && event.status === STATUS.success) {
      const { address, handle, phy } = event;
      this.syncs.set(handle, {
        tag: matchTag(options.tags, address, this.names.get(address)) ?? address,
        address,
        phy,
      });
    } else if (event?.kind === 'reply' && event.opcode === replaced?.opcode) {
      if (event.status !== STATUS.success) this.patterns.set(replaced.handle, replaced.pattern);
      this.replaced = undefined;
    } else if (event?.kind === 'damaged-iq') {
      this.sink.frame(malformedFrame(time));
    } else if (event?.kind === 'iq') {
      const pattern = options.pattern ?? this.patterns.get(event.handle);
      const sync = this.syncs.get(event.handle);
      if (pattern)
        this.sink.frame(
          frameOf(
            event,
            {
              ...sync,
              name: sync && this.names.get(sync.address),
              pattern,
              slotUs: options.slotUs,
              phy: options.phy ?? sync?.phy,
            },
            time,
          ),
        );
      else if (this.patterns.size > 0) this.sink.frame(malformedFrame(time));
      else this.sink.refuse('the capture starts after the command that set the switch pattern; give it with --pattern');
    }
  }

  private readCommand(packet: Buffer): void {
    const opcode = packet[1] | (packet[2] << 8);
    const countAt = PATTERN_LENGTH_AT[opcode];
    if (countAt === undefined || packet.length <= countAt || packet[6] === 0) return;
    const handle = packet.readUInt16LE(4);
    this.replaced = { opcode, handle, pattern: this.patterns.get(handle) };
    this.patterns.set(handle, [...packet.subarray(countAt + 1, countAt + 1 + packet[countAt])]);
  }
}
