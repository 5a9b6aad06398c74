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
const OUR_COMPONENT = 191;

/** Only these are decoded: node-mavlink throws on some others. */
const DECODED = new Map<number, MavLinkDataConstructor<MavLinkData>>(
  [
    minimal.Heartbeat,
    common.Attitude,
    common.GlobalPositionInt,
    common.LocalPositionNed,
    common.GpsRawInt,
    common.DistanceSensor,
    common.TimeSync,
    common.ParamValue,
    common.GpsGlobalOrigin,
    common.SimState,
    common.LandingTarget,
  ].map((type) => [type.MSG_ID, type]),
);
const CRC_EXTRAS: Partial<Record<string, number>> = MSG_ID_MAGIC_NUMBER;
const [V1, V2] = [new MavLinkProtocolV1(), new MavLinkProtocolV2()];

export interface Packet {
  readonly system: number;
  readonly component: number;
  readonly message: MavLinkData;
}

/** Enumerations as plain numbers: node-mavlink's own defaults are strings, which go out as zero. */
type Fields<T> = { [K in keyof T]?: T[K] extends number ? number : T[K] };

export function build<T extends MavLinkData>(type: new () => T, fields: Fields<T>): T {
  return Object.assign(new type(), fields);
}

/**
 * Bytes to messages and back. It finds packets itself, and gives up only one byte for each false start:
 * node-mavlink's splitter skips whatever length junk claims, and good packets with it.
 */
export class Codec {
  /** Packets ignored for a missing or wrong signature. */
  unsigned = 0;
  private pending = Buffer.alloc(0);
  private sequence = 0;
  private readonly signer?: Signer;

  constructor(key?: Buffer) {
    this.signer = key && new Signer(key);
  }

  encode(message: MavLinkData, system: number, component = OUR_COMPONENT): Buffer {
    const protocol = new MavLinkProtocolV2(system, component, this.signer ? MavLinkProtocolV2.IFLAG_SIGNED : 0);
    const packet = protocol.serialize(message, this.sequence++ & 0xff);
    return this.signer?.sign(packet) ?? packet;
  }

  push(chunk: Buffer): Packet[] {
    const bytes = Buffer.concat([this.pending, chunk]);
    const packets: Packet[] = [];
    let at = 0;
    for (; at < bytes.length; at++) {
      if (bytes[at] !== MavLinkProtocolV2.START_BYTE && bytes[at] !== MavLinkProtocolV1.START_BYTE) continue;
      const [protocol, offset] =
        bytes[at] === MavLinkProtocolV2.START_BYTE
          ? [V2, MavLinkProtocolV2.PAYLOAD_OFFSET]
          : [V1, MavLinkProtocolV1.PAYLOAD_OFFSET];
      if (at + offset > bytes.length) break;
      const { payloadLength, incompatibilityFlags, msgid, sysid, compid } = protocol.header(bytes.subarray(at));
      const crcExtra = CRC_EXTRAS[msgid];
      if (crcExtra === undefined || incompatibilityFlags > MavLinkProtocolV2.IFLAG_SIGNED) continue;
      const trailer = 2 + (incompatibilityFlags ? MavLinkPacketSignature.SIGNATURE_LENGTH : 0);
      const length = offset + payloadLength + trailer;
      if (at + length > bytes.length) break;
      const packet = bytes.subarray(at, at + length);
      if (x25crc(packet, 1, trailer, crcExtra) !== protocol.crc(packet)) continue;
      at += length - 1;

      const type = DECODED.get(msgid);
      if (!type) continue;
      if (this.signer && !(incompatibilityFlags && this.signer.verify(packet, `${sysid} ${compid}`))) this.unsigned++;
      else packets.push({ system: sysid, component: compid, message: protocol.data(protocol.payload(packet), type) });
    }
    this.pending = bytes.subarray(at);
    return packets;
  }
}
