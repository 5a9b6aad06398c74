import { defer, finalize, retry, switchMap, tap, throwError, timer, type Observable } from 'rxjs';
import { messageOf, UserError, type Notify } from '../errors';

/** An open byte stream. */
export interface Link {
  /** Errors when the link is lost. */
  readonly received: Observable<Buffer>;
  /** Never queues: if the link is backed up, the bytes are dropped and the result is false. */
  send(bytes: Buffer): boolean;
  close(): Promise<void>;
  /** How long a byte spends on the wire. */
  readonly byteTimeS: number;
}

const RETRY_MS = 250;

/**
 * Runs a session on a link, and again whenever the link or the session fails. The session closes its link.
 * A UserError ends it for good only if nothing has come through yet: later, the cause may pass, as when a cable is back.
 */
export function keepOpen<T>(
  name: string,
  open: () => Promise<Link>,
  session: (link: Link) => Observable<T>,
  notify: Notify,
): Observable<T> {
  return defer(() => {
    let [worked, stopped, opened] = [false, false, 0];
    let lastProblem = '';
    const attempt = async (): Promise<Link> => {
      const link = await open();
      opened++;
      if (stopped) await link.close();
      return link;
    };
    return defer(attempt).pipe(
      switchMap(session),
      tap(() => {
        if (lastProblem) notify(`${name}: connected`);
        [worked, lastProblem] = [true, ''];
      }),
      retry({
        delay: (error: unknown) => {
          if (error instanceof UserError && !worked && opened === 0) return throwError(() => error);
          if (error instanceof UnfitDevice && !worked) return throwError(() => error);
          if (messageOf(error) !== lastProblem) notify(`${name}: ${(lastProblem = messageOf(error))}; trying again`);
          return timer(RETRY_MS);
        },
      }),
      finalize(() => (stopped = true)),
    );
  });
}

/** The other end answered, and cannot do the job. */
export class UnfitDevice extends UserError {}
