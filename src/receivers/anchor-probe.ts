import { filter, firstValueFrom, map, of, scan, timeout } from 'rxjs';
import type { Link } from '../core/link/link';

const REPLY_MS = 200;
const KEPT_CHARACTERS = 256;

/** Whether a u-blox anchor is on the link. With no tag near, it prints nothing unless it is asked. */
export function anchorAnswers(link: Pick<Link, 'received' | 'send'>): Promise<boolean> {
  const answered = firstValueFrom(
    link.received.pipe(
      scan((text, bytes) => text.slice(-KEPT_CHARACTERS) + bytes.toString('latin1'), ''),
      filter((text) => /(^|\n)OK\r/.test(text)),
      map(() => true),
      timeout({ first: REPLY_MS, with: () => of(false) }),
    ),
  );
  // The first ends whatever it has taken for the start of a command, such as an HCI reset.
  link.send(Buffer.from('\rAT\r'));
  return answered;
}
