import {
  common,
  MavLinkPacketSignature,
  MavLinkProtocolV1,
  MavLinkProtocolV2,
  minimal,
  MSG_ID_MAGIC_NUMBER,
  x25crc,
  type MavLinkData,
  type MavLinkDataConstructor,
} from 'node-mavlink';
import { Signer } from './signing';

/** MAV_COMP_ID_ONBOARD_COMPUTER. */
export const OUR_COMPONENT = 191;

/** Only these are decoded: node-mavlink throws on some others. */
const DECODED = new Map<number, MavLinkDataConstructor<MavLinkData>>(
  [
    minimal.Heartbeat,
    common.Attitude,
    common.AttitudeTarget,
    common.GlobalPositionInt,
    common.LocalPositionNed,
    common.GpsRawInt,
    common.Gps2Raw,
    common.DistanceSensor,
    common.TimeSync,
    common.ParamValue,
    common.GpsGlobalOrigin,
    common.SimState,
    common.HilStateQuaternion,
    common.ExtendedSysState,
    common.SysStatus,
    common.StatusText,
    common.LandingTarget,
    common.CommandAck,
    common.VfrHud,
    common.HomePosition,
    common.PositionTargetGlobalInt,
    common.SystemTime,
    common.ScaledPressure,
  ].map((type) => [type.MSG_ID, type]),
);
const CRC_EXTRAS = new Map(Object.entries(MSG_ID_MAGIC_NUMBER).map(([id, extra]) => [Number(id), extra]));
const PROTOCOL = new MavLinkProtocolV2();
const { START_BYTE: V1_START, PAYLOAD_OFFSET: V1_HEADER_BYTES } = MavLinkProtocolV1;
const { START_BYTE: V2_START, PAYLOAD_OFFSET: V2_HEADER_BYTES, IFLAG_SIGNED: SIGNED } = MavLinkProtocolV2;
const NOTHING = Buffer.alloc(0);
const payload = Buffer.alloc(255);

export interface Packet {
  readonly system: number;
  readonly component: number;
  readonly message: MavLinkData;
  readonly signed: boolean;
  /** Its type, sequence number and checksum, which a copy shares. */
  readonly mark: number;
}

/** Enumerations as plain numbers: node-mavlink's own defaults are strings, which go out as zero. */
type Fields<T> = { [K in keyof T]?: T[K] extends number ? number : T[K] };

export function build<T extends MavLinkData>(type: new () => T, fields: Fields<T>): T {
  return Object.assign(new type(), fields);
}

/** The mark of the whole packet that begins at `start`. */
export function markOf(bytes: Buffer, start = 0): number {
  const v2 = bytes[start] === V2_START;
  const crcAt = start + (v2 ? V2_HEADER_BYTES : V1_HEADER_BYTES) + bytes[start + 1];
  return (bytes[start + (v2 ? 7 : 5)] << 24) | (bytes[start + (v2 ? 4 : 2)] << 16) | bytes.readUInt16LE(crcAt);
}

/**
 * Bytes to messages and back. It finds packets itself, and gives up only one byte for each false start:
 * node-mavlink's splitter skips whatever length junk claims, and good packets with it.
 */
export class Codec {
  /** Packets ignored for a missing or wrong signature. */
  unsigned = 0;
  /** Bytes since the last good packet. */
  junk = 0;
  private pending: Buffer = NOTHING;
  private sequence = 0;
  private protocol?: MavLinkProtocolV2;
  private readonly signer?: Signer;

  constructor(key?: Buffer) {
    this.signer = key && new Signer(key);
  }

  encode(message: MavLinkData, system: number, component = OUR_COMPONENT): Buffer {
    if (this.protocol?.sysid !== system || this.protocol.compid !== component)
      this.protocol = new MavLinkProtocolV2(system, component, this.signer ? SIGNED : 0);
    const packet = this.protocol.serialize(message, this.sequence++ & 0xff);
    return this.signer?.sign(packet) ?? packet;
  }

  /** Bytes that nothing will follow on from. */
  whole(bytes: Buffer): Packet[] {
    this.pending = NOTHING;
    return this.push(bytes);
  }

  push(chunk: Buffer): Packet[] {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    const packets: Packet[] = [];
    let at = 0;
    this.junk += chunk.length;
    for (; at < bytes.length; at++) {
      const v2 = bytes[at] === V2_START;
      if (!v2 && bytes[at] !== V1_START) continue;
      const payloadAt = at + (v2 ? V2_HEADER_BYTES : V1_HEADER_BYTES);
      if (payloadAt > bytes.length) break;
      const flags = v2 ? bytes[at + 2] : 0;
      const id = v2 ? bytes[at + 7] | (bytes[at + 8] << 8) | (bytes[at + 9] << 16) : bytes[at + 5];
      const crcExtra = CRC_EXTRAS.get(id);
      if (crcExtra === undefined || flags > SIGNED) continue;
      const crcAt = payloadAt + bytes[at + 1];
      const end = crcAt + 2 + (flags ? MavLinkPacketSignature.SIGNATURE_LENGTH : 0);
      if (end > bytes.length) break;
      if (x25crc(bytes, at + 1, bytes.length - crcAt, crcExtra) !== (bytes[crcAt] | (bytes[crcAt + 1] << 8))) continue;
      const start = at;
      const system = bytes[at + (v2 ? 5 : 3)];
      const component = bytes[at + (v2 ? 6 : 4)];
      at = end - 1;
      this.junk = bytes.length - end;

      const type = DECODED.get(id);
      if (!type) continue;
      if (this.signer && !(flags && this.signer.verify(bytes.subarray(start, end), `${system} ${component}`))) {
        this.unsigned++;
        continue;
      }
      // A payload's last zeros are left off on the wire.
      for (let n = 0; n < type.PAYLOAD_LENGTH; n++) payload[n] = payloadAt + n < crcAt ? bytes[payloadAt + n] : 0;
      const mark = markOf(bytes, start);
      packets.push({ system, component, message: PROTOCOL.data(payload, type), signed: flags !== 0, mark });
    }
    this.pending = at < bytes.length ? bytes.subarray(at) : NOTHING;
    return packets;
  }
}
