// Writers of the formats that the product reads, from their published layouts.
import { megahertzOf } from './iq-reports';

const u16 = (value) => [value & 0xff, (value >> 8) & 0xff];
const event = (code, fields) => Buffer.from([0x04, code, fields.length, ...fields]);
const ADDRESS = [0x55, 0x44, 0x33, 0x22, 0x11, 0xc0];

export function iqEvent({ channel, rssi, slotUs, iq, status = 0, cteType = 0, wide = false }, counter = 0) {
  const head = [0, 0, channel, ...u16(10 * rssi), 0, cteType, slotUs, status, ...u16(counter), iq.length];
  return wide ? event(0xff, [0x05, ...head, ...iq.flat().flatMap(u16)]) : event(0x3e, [0x15, ...head, ...iq.flat()]);
}

/** Sync established, sampling enabled, then the reports. */
export function conversation(reports) {
  const [{ phy, slotUs, pattern }] = reports;
  return [
    event(0x3e, [0x0e, 0, 0, 0, 0, 1, ...ADDRESS, phy === '2M' ? 2 : 1, ...u16(80), 0]),
    Buffer.from([0x01, 0x53, 0x20, 6 + pattern.length, 0, 0, 1, slotUs, 0, pattern.length, ...pattern]),
    event(0x0e, [1, 0x53, 0x20, 0, 0, 0]),
    ...reports.map(iqEvent),
  ];
}

function words(values, littleEndian) {
  const bytes = Buffer.from(Uint32Array.from(values).buffer);
  return littleEndian ? bytes : bytes.swap32();
}

/** Packets are a tenth of a second apart. */
export const btsnoop = (packets) =>
  Buffer.concat([
    Buffer.from('btsnoop\0'),
    words([1, 1002]),
    ...packets.flatMap((packet, n) => {
      const head = words([packet.length, packet.length, packet[0] === 1 ? 2 : 3, 0, 0, 0]);
      head.writeBigUInt64BE(0x00dcddb30f2f8000n + BigInt(n * 1e5), 16);
      return [head, packet];
    }),
  ]);

export const pcap = (packets, littleEndian = true) =>
  Buffer.concat([
    words([0xa1b2c3d4, littleEndian ? 0x00040002 : 0x00020004, 0, 0, 65535, 201], littleEndian),
    ...packets.flatMap((packet, n) => [
      words([Math.floor(n / 10), (n % 10) * 1e5, packet.length + 4, packet.length + 4], littleEndian),
      words([packet[0] === 1 ? 0 : 1]),
      packet,
    ]),
  ]);

/** Big-endian, with an Ethernet interface before that of HCI. */
export function pcapng(packets) {
  const block = (type, fields, data = []) => {
    const padded = Buffer.concat([Buffer.from(data)], 4 * Math.ceil(data.length / 4));
    const length = 12 + 4 * fields.length + padded.length;
    return [words([type, length, ...fields]), padded, words([length])];
  };
  return Buffer.concat([
    ...block(0x0a0d0d0a, [0x1a2b3c4d, 0x10000, -1, -1]),
    ...[1, 187].flatMap((linkType) => block(1, [linkType << 16, 0])),
    ...block(6, [0, 0, 0, 3, 3], [4, 5, 6]),
    ...packets.flatMap((packet, n) => block(6, [1, 0, n * 1e5, packet.length, packet.length], packet)),
  ]);
}

const PATCH_OF_ID = { 5: 1, 6: 2, 4: 3, 9: 4, 10: 5, 8: 6, 13: 7, 14: 8, 12: 9, 1: 10, 2: 11, 0: 12 };

/** For reports with 1 µs slots and the specification's wrap rule. Times are in eighths of a microsecond; Q comes first. */
export const dfFrames = (reports) =>
  reports
    .map(({ iq, pattern, channel }) => {
      const samples = iq.map(([i, q], n) => {
        const id = pattern[n < 8 ? 0 : (n - 7) % pattern.length];
        return `IQ:${n},${8 * (n < 8 ? n : 2 * n - 7)},${PATCH_OF_ID[id]},${q},${i}\n`;
      });
      return `DF_BEGIN\n${samples.join('')}SW:2\nRR:3\nSS:3\nFR:${megahertzOf(channel)}\nME:0\nDF_END\n`;
    })
    .join('Data arrived...\n');

export const consoleText = (reports, print = (iq) => iq.map(([i, q]) => `\n${i},${q}`).join('')) =>
  `PER_ADV_SYNC[0]: [DEVICE]: C0:11:22:33:44:55 (random) synced, Interval 0x0050 (100 ms), PHY LE ${reports[0].phy}\n${reports
    .map(
      ({ iq, slotUs, rssi }) =>
        `CTE[0]: samples count ${iq.length}, cte type AOA, slot durations: ${slotUs} [us], packet status CRC OK, RSSI ${10 * rssi}${print(iq)}\n`,
    )
    .join('')}`;
