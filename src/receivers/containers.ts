/** A stored packet, and how its link frames it. */
export interface Packet {
  readonly linkType: number;
  readonly data: Buffer;
  readonly time: number;
  /** btsnoop's. */
  readonly flags?: number;
}

/** A capture file's layout: records, of which the first is its header. */
export interface Container {
  /** The length of the record that starts here, or undefined if it takes more bytes to tell. */
  lengthOf(start: Buffer): number | undefined;
  read(record: Buffer): Packet | undefined;
}

/** Microseconds from btsnoop's year 0 to 1970. */
const BTSNOOP_EPOCH = 0x00dcddb30f2f8000n;

const u32 = (bytes: Buffer, at: number, little = false): number =>
  little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);

/** A header that ends in the link type, then packets that each have a header with their length at `lengthAt`. */
function classic(
  { header, head, lengthAt, little }: { header: number; head: number; lengthAt: number; little?: boolean },
  timeOf: (record: Buffer) => number,
): Container {
  let linkType: number | undefined;
  return {
    lengthOf(start) {
      if (linkType === undefined) return header;
      return start.length < head ? undefined : head + u32(start, lengthAt, little);
    },
    read(record) {
      if (linkType !== undefined)
        return { linkType, data: record.subarray(head), time: timeOf(record), flags: record[11] };
      linkType = u32(record, header - 4, little);
      return { linkType, data: Buffer.alloc(0), time: 0 };
    },
  };
}

const btsnoop = (): Container =>
  classic({ header: 16, head: 24, lengthAt: 4 }, (record) => Number(record.readBigInt64BE(16) - BTSNOOP_EPOCH) / 1e6);

const pcap = (little: boolean, ticksPerSecond: number) => (): Container =>
  classic(
    { header: 24, head: 16, lengthAt: 8, little },
    (record) => u32(record, 0, little) + u32(record, 4, little) / ticksPerSecond,
  );

const BLOCK = { section: 0x0a0d0d0a, interface: 1, packet: 6 };
const RESOLUTION_OPTION = 9;
const MAX_INTERFACES = 256;

function pcapng(): Container {
  let little = true;
  let interfaces: { linkType: number; ticksPerSecond: number }[] = [];
  const u16 = (block: Buffer, at: number): number => (little ? block.readUInt16LE(at) : block.readUInt16BE(at));
  const resolutionIn = (block: Buffer): number => {
    for (let at = 16; at + 8 < block.length; at += 4 + 4 * Math.ceil(u16(block, at + 2) / 4))
      if (u16(block, at) === RESOLUTION_OPTION) return (block[at + 4] & 0x80 ? 2 : 10) ** (block[at + 4] & 0x7f);
    return 1e6;
  };
  return {
    lengthOf(start) {
      if (start.length < 12) return undefined;
      if (u32(start, 0) === BLOCK.section) {
        little = start[8] === 0x4d;
        interfaces = [];
      }
      return u32(start, 4, little);
    },
    read(block) {
      const word = (n: number): number => u32(block, 4 * n, little);
      if (word(0) === BLOCK.interface && interfaces.length < MAX_INTERFACES)
        interfaces.push({ linkType: u16(block, 8), ticksPerSecond: resolutionIn(block) });
      const from = word(0) === BLOCK.packet && block.length >= 32 ? interfaces.at(word(2)) : undefined;
      if (!from) return undefined;
      const time = (word(3) * 2 ** 32 + word(4)) / from.ticksPerSecond;
      return { linkType: from.linkType, data: block.subarray(28, 28 + word(5)), time };
    },
  };
}

/** By the file's first four bytes, in hex. */
export const CONTAINERS: Partial<Record<string, () => Container>> = {
  '6274736e': btsnoop,
  a1b2c3d4: pcap(false, 1e6),
  d4c3b2a1: pcap(true, 1e6),
  a1b23c4d: pcap(false, 1e9),
  '4d3cb2a1': pcap(true, 1e9),
  '0a0d0d0a': pcapng,
};
