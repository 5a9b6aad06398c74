import { readFileSync } from 'node:fs';
import { MavLinkPacketSignature, MavLinkProtocolV2 } from 'node-mavlink';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock } from '../core/clock';
import { secretFileError, UserError } from '../core/errors';

const LINK_ID = 0;

/** A file holds the key as 64 hex digits, or a passphrase, which is hashed as ground stations do. */
export function readKey(path: string): Buffer {
  try {
    const text = readFileSync(path, 'utf8').trim();
    if (!text) throw new UserError('it is empty; put the signing passphrase in it');
    return /^[\da-f]{64}$/i.test(text) ? Buffer.from(text, 'hex') : MavLinkPacketSignature.key(text);
  } catch (error) {
    throw secretFileError('--mavlink-key-file', path, error);
  }
}

/** MAVLink 2 signing. Stamps count 10 µs from 2015, and must rise with every packet. */
export class Signer {
  private stamp = 0;
  private readonly lastStamps = new BoundedMap<string, number>(32);

  constructor(private readonly key: Buffer) {}

  sign(packet: Buffer): Buffer {
    const signed = Buffer.concat([packet, Buffer.alloc(MavLinkPacketSignature.SIGNATURE_LENGTH)]);
    const signature = new MavLinkPacketSignature(signed);
    this.stamp = Math.max(
      this.stamp + 1,
      Math.floor((steadyClock() * 1000 - MavLinkProtocolV2.SIGNATURE_START_TIME) * 100),
    );
    signature.linkId = LINK_ID;
    signature.timestamp = this.stamp;
    signature.signature = signature.calculate(this.key);
    return signed;
  }

  /** False for a wrong key or a replay. A good packet also brings our stamp up to date, for a computer with no clock. */
  verify(packet: Buffer, sender: string): boolean {
    const signature = new MavLinkPacketSignature(packet);
    const stream = `${sender} ${signature.linkId}`;
    if (!signature.matches(this.key) || signature.timestamp <= (this.lastStamps.get(stream) ?? -1)) return false;
    this.lastStamps.set(stream, signature.timestamp);
    this.stamp = Math.max(this.stamp, signature.timestamp);
    return true;
  }
}
