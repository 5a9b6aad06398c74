import { common, type MavLinkData } from 'node-mavlink';
import { UNIX_S } from '../core/clock';
import { FIX_3D } from '../core/autopilot-sensors';
import { fromEuler } from '../core/geometry/rotation';
import { radians } from '../core/geometry/vector';
import { Codec } from '../mavlink/codec';
import { distanceIn } from '../mavlink/heights';
import { courseVelocity, joined, Thinning, type Decoder, type Entry } from './entry';
import { packetLengthAt, STAMP_BYTES } from './formats';

// A ground station's telemetry log: MAVLink packets, each after the Unix time at which it came, in microseconds.

const UNKNOWN = 0xffff;
const AUTOPILOT_COMPONENT = 1;
/** A packet that is late is less so. */
const REBOOT_S = 5;
/** The standard atmosphere. */
const AIR = { heightM: 44_330, power: 0.1903 };
const WANTED = new Set(
  [
    common.Attitude,
    common.LocalPositionNed,
    common.GlobalPositionInt,
    common.GpsRawInt,
    common.DistanceSensor,
    common.ScaledPressure,
    common.VfrHud,
    common.SystemTime,
  ].map(({ MSG_ID }) => MSG_ID),
);

export class TlogDecoder implements Decoder {
  private readonly thinning = new Thinning();
  private readonly codec = new Codec();
  private pending: Buffer = Buffer.alloc(0);
  /** The latest stamp of the autopilot's, and when that came. */
  private latest?: { readonly bootS: number; readonly unixS: number };
  /** What to add to this boot's clock. */
  private offsetS = 0;
  private groundPressure?: number;

  /** With no `system`, it is the first vehicle that gives an attitude. */
  constructor(private system?: number) {}

  push(chunk: Buffer): Entry[] {
    const bytes = joined(this.pending, chunk);
    const entries: Entry[] = [];
    let at = 0;
    for (let length = packetLengthAt(bytes, at); length !== undefined; length = packetLengthAt(bytes, at)) {
      const from = at + STAMP_BYTES;
      if (length > 0 && from + length > bytes.length) break;
      const id = bytes[from] === 0xfd ? bytes.readUIntLE(from + 7, 3) : bytes[from + 5];
      if (length > 0 && WANTED.has(id)) {
        const unixS = (2 ** 32 * bytes.readUInt32BE(at) + bytes.readUInt32BE(at + 4)) / 1e6;
        for (const packet of this.codec.whole(bytes.subarray(from, from + length))) {
          if (packet.component !== AUTOPILOT_COMPONENT) continue;
          if (packet.message instanceof common.Attitude) this.system ??= packet.system;
          if (packet.system === this.system) entries.push(...this.read(packet.message, unixS));
        }
      }
      at = length > 0 ? from + length : at + 1;
    }
    this.pending = bytes.subarray(at);
    return entries;
  }

  private read(message: MavLinkData, unixS: number): Entry[] {
    const entries: Entry[] = [];
    const { latest } = this;
    if (message instanceof common.Attitude) {
      const bootS = message.timeBootMs / 1000;
      if (latest && bootS < latest.bootS - REBOOT_S) {
        this.offsetS += latest.bootS - bootS + Math.max(1, unixS - latest.unixS);
        entries.push({ kind: 'reboot', time: bootS + this.offsetS });
      }
      this.latest = { bootS, unixS };
      entries.push({ kind: 'received', time: bootS + this.offsetS, unixS });
    }
    entries.push(...this.entriesOf(message, unixS));
    return entries.filter(({ kind, time }) => kind === 'reboot' || this.thinning.takes(kind, time));
  }

  /** A message's own stamp, unless that is of another boot or another clock. */
  private timeOf(unixS: number, bootS = NaN): number {
    const { latest = { bootS: NaN, unixS } } = this;
    const byArrival = latest.bootS + unixS - latest.unixS;
    return this.offsetS + (Math.abs(bootS - byArrival) < REBOOT_S ? bootS : byArrival);
  }

  private entriesOf(message: MavLinkData, arrivedS: number): Entry[] {
    const { timeBootMs = NaN } = message as { timeBootMs?: number };
    const time = this.timeOf(arrivedS, timeBootMs / 1000);
    if (message instanceof common.Attitude)
      return [{ kind: 'attitude', time, nedFromBody: fromEuler(message.roll, message.pitch, message.yaw) }];
    if (message instanceof common.LocalPositionNed) {
      const { x, y, z, vx, vy, vz } = message;
      return [{ kind: 'odometry', time, positionNed: [x, y, z], velocityNed: [vx, vy, vz] }];
    }
    if (message instanceof common.GlobalPositionInt)
      return [{ kind: 'altitude', time, heightM: message.relativeAlt / 1000 }];
    if (message instanceof common.GpsRawInt) return this.fixIn(message, arrivedS);
    if (message instanceof common.DistanceSensor) {
      const distanceM = distanceIn(message);
      return distanceM === undefined ? [] : [{ kind: 'distance', time, distanceM }];
    }
    if (message instanceof common.ScaledPressure && message.pressAbs > 0) {
      const share = message.pressAbs / (this.groundPressure ??= message.pressAbs);
      return [{ kind: 'barometer', time, heightM: AIR.heightM * (1 - share ** AIR.power) }];
    }
    if (message instanceof common.VfrHud) return [{ kind: 'airspeed', time, speed: message.airspeed }];
    const unixS = message instanceof common.SystemTime ? Number(message.timeUnixUsec) / 1e6 : 0;
    return unixS > UNIX_S ? [{ kind: 'utc', time, unixS }] : [];
  }

  private fixIn({ timeUsec, fixType, lat, lon, alt, vel, cog }: common.GpsRawInt, arrivedS: number): Entry[] {
    if ((fixType as number) < FIX_3D) return [];
    const time = this.timeOf(arrivedS, Number(timeUsec) / 1e6);
    const velocityNed = vel === UNKNOWN || cog === UNKNOWN ? undefined : courseVelocity(vel / 100, radians(cog / 100));
    return [{ kind: 'fix', time, position: [lat / 1e7, lon / 1e7, alt / 1000], velocityNed }];
  }
}
