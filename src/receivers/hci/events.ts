import type { FrameFault, Phy } from '../../core/array/frame';
import { INTERVAL_UNIT_S, type Advertiser } from './commands';

export const EVENTS = {
  commandComplete: 0x0e,
  commandStatus: 0x0f,
  hardwareError: 0x10,
  le: 0x3e,
  vendor: 0xff,
} as const;
export const SUBEVENTS = {
  advertising: 0x0d,
  synced: 0x0e,
  periodic: 0x0f,
  syncLost: 0x10,
  iq: 0x15,
  connectionIq: 0x16,
} as const;
const VENDOR_SUBEVENTS = { iq: 0x05, connectionIq: 0x06, crash: 0xaa } as const;

export interface Advertisement extends Advertiser {
  /** Of its periodic train; zero if it has none. */
  readonly intervalS: number;
  readonly name?: string;
}

export interface IqReport {
  readonly kind: 'iq';
  readonly handle: number;
  /** Only a connection's reports state it. */
  readonly phy?: Phy;
  readonly channel: number;
  readonly rssiDbm?: number;
  readonly slotUs: number;
  readonly counter: number;
  readonly fault?: FrameFault;
  readonly iq: readonly number[];
}

export type HciEvent =
  | { readonly kind: 'reply'; readonly opcode: number; readonly status: number; readonly values: Buffer }
  | { readonly kind: 'advertising'; readonly advertisements: readonly Advertisement[] }
  | ({
      readonly kind: 'synced';
      readonly status: number;
      readonly handle: number;
      readonly phy: Phy;
      readonly intervalS: number;
    } & Advertiser)
  | { readonly kind: 'sync-lost'; readonly handle: number }
  | { readonly kind: 'crash' }
  | IqReport
  | { readonly kind: 'damaged-iq' };

export const addressAt = (bytes: Buffer, at: number): string =>
  [...bytes.subarray(at, at + 6)]
    .reverse()
    .map((byte) => byte.toString(16).padStart(2, '0').toUpperCase())
    .join(':');

const phyOf = (code: number): Phy => (code === 2 ? '2M' : '1M');

/** Decodes an H4 event packet. Undefined for any that we have no use for, or that is too short. */
export function decodeEvent(packet: Buffer): HciEvent | undefined {
  if (packet.length < 4 || packet[0] !== 0x04) return undefined;
  const code = packet[1];
  const subevent = packet[3];
  if (code === EVENTS.commandComplete && packet.length >= 7) {
    return { kind: 'reply', opcode: packet.readUInt16LE(4), status: packet[6], values: packet.subarray(7) };
  }
  if (code === EVENTS.commandStatus && packet.length >= 7) {
    return { kind: 'reply', opcode: packet.readUInt16LE(5), status: packet[3], values: packet.subarray(7) };
  }
  if (code === EVENTS.hardwareError || (code === EVENTS.vendor && subevent === VENDOR_SUBEVENTS.crash))
    return { kind: 'crash' };
  const layout = iqLayout(code, subevent);
  const body = packet.subarray(4);
  if (layout) return decodeIq(body, layout);
  if (code !== EVENTS.le) return undefined;
  if (subevent === SUBEVENTS.advertising) return { kind: 'advertising', advertisements: decodeAdvertisements(body) };
  if (subevent === SUBEVENTS.syncLost && body.length >= 2) return { kind: 'sync-lost', handle: body.readUInt16LE(0) };
  if (subevent !== SUBEVENTS.synced || body.length < 15) return undefined;
  return {
    kind: 'synced',
    status: body[0],
    handle: body.readUInt16LE(1),
    sid: body[3],
    addressType: body[4],
    address: addressAt(body, 5),
    phy: phyOf(body[11]),
    intervalS: body.readUInt16LE(12) * INTERVAL_UNIT_S,
  };
}

interface IqLayout {
  /** A connection's report has one more byte, the PHY, after the handle. */
  readonly shift: 0 | 1;
  /** Bytes in an I or a Q. */
  readonly width: 1 | 2;
}

export function iqLayout(code: number, subevent: number): IqLayout | undefined {
  if (code !== EVENTS.le && code !== EVENTS.vendor) return undefined;
  const { iq, connectionIq } = code === EVENTS.le ? SUBEVENTS : VENDOR_SUBEVENTS;
  if (subevent !== iq && subevent !== connectionIq) return undefined;
  return { shift: subevent === iq ? 0 : 1, width: code === EVENTS.le ? 1 : 2 };
}

function faultOf({ cteType, status }: { cteType: number; status: number }): FrameFault | undefined {
  if (status === 0xff) return 'no-resources';
  if (status !== 0) return 'bad-crc';
  return cteType === 0 ? undefined : 'angle-of-departure';
}

function decodeIq(body: Buffer, { shift, width }: IqLayout): HciEvent {
  const start = 12 + shift;
  if (body.length !== start + 2 * width * body[start - 1]) return { kind: 'damaged-iq' };
  const iq: number[] = [];
  for (let at = start; at < body.length; at += width)
    iq.push(width === 1 ? (body[at] << 24) >> 24 : body.readInt16LE(at));
  const rssiDbm = body.readInt16LE(3 + shift) / 10;
  return {
    kind: 'iq',
    handle: body.readUInt16LE(0),
    phy: shift ? phyOf(body[2]) : undefined,
    channel: body[2 + shift],
    rssiDbm: Math.abs(rssiDbm) < 127 ? rssiDbm : undefined,
    slotUs: body[7 + shift],
    counter: body.readUInt16LE(9 + shift),
    fault: faultOf({ cteType: body[6 + shift], status: body[8 + shift] }),
    iq,
  };
}

function decodeAdvertisements(body: Buffer): Advertisement[] {
  const advertisements: Advertisement[] = [];
  for (let at = 1; advertisements.length < body[0] && at + 24 <= body.length; at += 24 + body[at + 23]) {
    advertisements.push({
      addressType: body[at + 2],
      address: addressAt(body, at + 3),
      sid: body[at + 11],
      intervalS: body.readUInt16LE(at + 14) * INTERVAL_UNIT_S,
      name: nameIn(body.subarray(at + 24, at + 24 + body[at + 23])),
    });
  }
  return advertisements;
}

/** Advertising data is a list of length, type and value; types 8 and 9 are the short and the whole name. */
function nameIn(data: Buffer): string | undefined {
  for (let at = 0; at + 1 < data.length; at += 1 + data[at]) {
    if (data[at + 1] === 8 || data[at + 1] === 9)
      return data.toString('utf8', at + 2, at + 1 + data[at]).replace(/\0+$/, '');
  }
  return undefined;
}
