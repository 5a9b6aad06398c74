import { defer, finalize, retry, switchMap, tap, throwError, timer, type Observable } from 'rxjs';
import { messageOf, UserError } from '../errors';
import type { Notify } from '../notice';

export interface Peer {
  readonly address: string;
  readonly port: number;
}

/** An open byte stream. */
export interface Link {
  /** Errors when the link is lost. */
  readonly received: Observable<Buffer>;
  /** Never queues: if the link is backed up, the bytes are dropped and the result is false. */
  send(bytes: Buffer, to?: Peer): boolean;
  /** On a link that many can write to: who wrote the latest bytes. There, nothing is sent without a `to`. */
  readonly sender?: () => Peer | undefined;
  close(): Promise<void>;
  /** How long a byte spends on the wire. */
  readonly byteTimeS: number;
}

/** Whoever has links kept open. */
export interface Keeper {
  readonly notify: Notify;
  /** A device that is not there at the start is waited for. */
  readonly wait?: boolean;
  /** Told whenever a receiver shows that it works, though it may have nothing to report. */
  readonly onAnswer?: (name: string) => void;
  /** Given each closing as it begins. */
  readonly onClosing?: (closed: Promise<void>) => void;
}

const RETRY_MS = 250;

/** A session gives `onLeaving` what has to be said to the other end before the link is closed. */
export type Session<T, L = Link> = (link: L, onLeaving: (leave: () => Promise<void>) => void) => Observable<T>;

/**
 * Runs a session on a link, and again whenever the link or the session fails. The link is closed when its session ends.
 * A UserError ends it for good only if the link has never opened: later, the cause may pass, as when a cable is back.
 */
export function keepOpen<T, L extends Pick<Link, 'close'> = Link>(
  name: string,
  open: () => Promise<L>,
  session: Session<T, L>,
  { notify, wait, onClosing }: Keeper,
): Observable<T> {
  return defer(() => {
    let worked = false;
    let stopped = false;
    let opened = 0;
    let lastProblem = '';
    let closing = Promise.resolve();
    const attempt = async (): Promise<L> => {
      await closing;
      const link = await open();
      opened++;
      if (stopped) await link.close();
      return link;
    };
    const run = (link: L): Observable<T> => {
      let leave: (() => Promise<void>) | undefined;
      return session(link, (given) => (leave = given)).pipe(
        finalize(() => {
          closing = leave ? leave().then(() => link.close()) : link.close();
          onClosing?.(closing);
        }),
      );
    };
    return defer(attempt).pipe(
      switchMap(run),
      tap(() => {
        if (lastProblem) notify('link-up', `${name}: connected`);
        worked = true;
        lastProblem = '';
      }),
      retry({
        delay: (error: unknown) => {
          if (error instanceof UserError && !wait && opened === 0) return throwError(() => error);
          if (error instanceof UnfitDevice && !worked) return throwError(() => error);
          const problem = messageOf(error);
          if (problem !== lastProblem && opened === 0) notify('waiting', `waiting for ${name}: ${problem}`);
          else if (problem !== lastProblem) notify('link-down', `${name}: ${problem}; trying again`);
          lastProblem = problem;
          return timer(RETRY_MS);
        },
      }),
      finalize(() => (stopped = true)),
    );
  });
}

/** The other end answered, and cannot do the job. */
export class UnfitDevice extends UserError {}
