import { common, type MavLinkData } from 'node-mavlink';
import { steadyClock } from '../core/clock';
import { fault } from '../core/faults/fault';
import { build } from './codec';
import { Connection } from './connection';
import type { Vehicle } from './vehicle';

/** ArduPilot refuses a rate near its loop rate, which is 50 Hz on a Rover, and on a Plane until it is made a QuadPlane. */
const SLOW_LOOP_MAX_HZ = 25;
const MAV_CMD_SET_MESSAGE_INTERVAL = 511;
/** Seconds between requests for a stream that is slow or silent, and for any other. */
const ASK_EVERY_S = { wanting: 1.4, content: 10 };
/** A stream is slow under this share of its rate. A lossy link alone seldom leaves so little. */
const SLOW_SHARE = 0.45;

interface Stream {
  readonly name: string;
  readonly rateHz: number;
  /** Every vehicle has it, so its silence means that the request was lost. */
  readonly essential: boolean;
  /** In the last half second, and the one before. */
  counts: [number, number];
  /** How many halves in a row have brought any. */
  heardFor: number;
  askedAt: number;
}

/** Asks for streams of messages, and again for any that stops or that another program slows down. */
export class Streams {
  private readonly streams = new Map<number, Stream>();

  constructor(private readonly connection: Connection) {}

  want({ MSG_ID, MSG_NAME }: typeof MavLinkData, rateHz: number, essential = false): void {
    if (this.streams.get(MSG_ID)?.rateHz === rateHz) return;
    this.streams.set(MSG_ID, { name: MSG_NAME, rateHz, essential, counts: [0, 0], heardFor: 0, askedAt: -Infinity });
  }

  count(messageId: number): void {
    const stream = this.streams.get(messageId);
    if (stream) stream.counts[0]++;
  }

  /** A reboot forgets the requests, while heartbeats carry on. */
  forget(): void {
    for (const stream of this.streams.values()) stream.askedAt = -Infinity;
  }

  /** Call it twice a second. */
  tend({ kind, system, component }: Vehicle): void {
    const now = steadyClock();
    const maxHz = kind === 'Rover' || kind === 'QuadPlane' ? SLOW_LOOP_MAX_HZ : Infinity;
    // The first wanted matters most, and is named last.
    for (const [messageId, stream] of [...this.streams].reverse()) {
      const rateHz = Math.min(stream.rateHz, maxHz);
      const seenHz = stream.counts[0] + stream.counts[1];
      stream.heardFor = seenHz > 0 ? stream.heardFor + 1 : 0;
      const lately = stream.counts[0];
      stream.counts = [0, lately];
      const slow = rateHz >= 5 && seenHz < SLOW_SHARE * rateHz && stream.heardFor > 1;
      if (slow && stream.essential && stream.heardFor > 2 && lately > 0)
        this.connection.faults.hold(
          fault(kind === 'PX4' ? 'mavlink/slow-px4-stream' : 'mavlink/slow-stream', {
            stream: stream.name,
            seen: seenHz,
            wanted: rateHz,
          }),
        );
      if (now - stream.askedAt < ASK_EVERY_S[slow || (stream.essential && seenHz === 0) ? 'wanting' : 'content'])
        continue;
      stream.askedAt = now;
      this.connection.ask(
        build(common.CommandLong, {
          targetSystem: system,
          targetComponent: component,
          command: MAV_CMD_SET_MESSAGE_INTERVAL,
          _param1: messageId,
          _param2: Math.round(1e6 / rateHz),
        }),
      );
    }
  }
}
