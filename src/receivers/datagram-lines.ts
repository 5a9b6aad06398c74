import { defer, type Observable } from 'rxjs';
import { BoundedMap } from '../core/bounded-map';
import type { Link } from '../core/link/link';
import { mapEach } from '../core/map-each';

const MAX_SENDERS = 64;
const MAX_PARTIAL_BYTES = 4096;
const NEWLINE = Buffer.from('\n');

/**
 * The text of every sender on a UDP port, in whole lines. One sender gives a line a datagram, with no line ending;
 * another cuts its stream anywhere, and those pieces must not be mixed with anyone else's.
 */
export function datagramLines(link: Link): Observable<Buffer> {
  return defer(() => {
    /** Of each sender that has been seen to end its lines: what follows its last ending. */
    const partial = new BoundedMap<string, Buffer>(MAX_SENDERS);
    return link.received.pipe(
      mapEach((datagram) => {
        const peer = link.sender?.();
        const sender = `${peer?.address ?? ''} ${peer?.port ?? ''}`;
        const before = partial.get(sender);
        const bytes = before ? Buffer.concat([before, datagram]) : datagram;
        const end = Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1;
        if ((!before && end === 0) || bytes.length - end > MAX_PARTIAL_BYTES) {
          partial.delete(sender);
          return [Buffer.concat([bytes, NEWLINE])];
        }
        partial.set(sender, bytes.subarray(end));
        return end > 0 ? [bytes.subarray(0, end)] : [];
      }),
    );
  });
}
