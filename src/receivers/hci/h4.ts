import { EVENTS, iqLayout, SUBEVENTS } from './events';

const EVENT_PACKET = 0x04;
const STATIC_ADDRESS_REPLY = 27;

/** Whether an event can start here; undefined until enough has arrived to tell. */
function startsEvent(bytes: Buffer, at: number): boolean | undefined {
  if (bytes[at] !== EVENT_PACKET) return false;
  if (bytes.length < at + 4) return undefined;
  const code = bytes[at + 1];
  const length = bytes[at + 2];
  const subevent = bytes[at + 3];
  const layout = iqLayout(code, subevent);
  if (layout) {
    const header = 13 + layout.shift;
    if (length < header) return false;
    return bytes.length < at + 3 + header ? undefined : length === header + 2 * layout.width * bytes[at + 2 + header];
  }
  if (code === EVENTS.commandComplete) return (length >= 3 && length <= 12) || length === STATIC_ADDRESS_REPLY;
  if (code === EVENTS.commandStatus) return length === 4;
  if (code === EVENTS.hardwareError) return length === 1;
  if (code === EVENTS.vendor) return subevent === 0xaa;
  if (code !== EVENTS.le) return false;
  if (subevent === SUBEVENTS.synced) return length === 16;
  if (subevent === SUBEVENTS.syncLost) return length === 3;
  return subevent === SUBEVENTS.advertising ? length >= 26 : subevent === SUBEVENTS.periodic && length >= 8;
}

/**
 * Where a report ends. One that has lost bytes takes in the start of the next event: that shows as another report's
 * header within it, or as any event's header near its end with none after it. If that header was lost too, what
 * follows the report is no event at all. It is then cut short, so that it reads as damaged.
 */
function endOf(bytes: Buffer, at: number, stated: number): number {
  if (!iqLayout(bytes[at + 1], bytes[at + 3])) return stated;
  const broken = stated < bytes.length && startsEvent(bytes, stated) === false;
  const startFrom = (from: number): number => bytes.indexOf(EVENT_PACKET, from);
  for (let next = startFrom(at + 4); next >= 0 && next < stated; next = startFrom(next + 1))
    if ((broken || iqLayout(bytes[next + 1], bytes[next + 3])) && startsEvent(bytes, next)) return next;
  return broken && bytes[stated] !== EVENT_PACKET ? stated - 1 : stated;
}

/**
 * Cuts the controller's byte stream into event packets. H4 has no sync marker or checksum, so after noise or a
 * start in mid-packet it moves on to the next header of an event that we asked for, whose length suits its kind.
 */
export class H4Splitter {
  private pending: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): Buffer[] {
    const bytes = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
    const packets: Buffer[] = [];
    let at = 0;
    while (at < bytes.length) {
      const starts = startsEvent(bytes, at);
      if (starts === false) at++;
      else if (starts && at + 3 + bytes[at + 2] <= bytes.length)
        packets.push(bytes.subarray(at, (at = endOf(bytes, at, at + 3 + bytes[at + 2]))));
      else break;
    }
    this.pending = bytes.subarray(at);
    return packets;
  }
}
