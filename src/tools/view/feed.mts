import type { Refusal, Snapshot } from './snapshot.js';

/** What was sent longer ago is old, whether the node has stopped, the link is cut or it is slow. */
const OLD_MS = 1200;
const WATCH_MS = 200;
/** How much faster than the node's this clock may run. */
const CLOCK_DRIFT = 1e-3;

export interface Listener {
  /** With every snapshot. It must be quick. */
  take(snapshot: Snapshot, isNewRun: boolean): void;
  /** With the newest, when the browser is ready for it. */
  draw(snapshot: Snapshot): void;
  /** `refusal` is the node's own reason, if it gave one. */
  showOld(refusal?: Refusal): void;
}

/** Follows the node's snapshots. A browser that is too slow for all of them skips to the newest. */
export function follow(listener: Listener): void {
  let newest: Snapshot | undefined;
  let refusal: Refusal | undefined;
  let isWaiting = false;
  /** This clock less the node's, for the snapshot that came quickest. */
  let offsetMs = Infinity;
  const isOld = (): boolean => !newest || performance.now() - offsetMs - newest.sentAtMs > OLD_MS;
  const paint = (): void => {
    isWaiting = false;
    if (newest && !isOld()) listener.draw(newest);
  };

  const events = new EventSource('events');
  events.addEventListener('refusal', ({ data }: MessageEvent<string>) => (refusal = JSON.parse(data) as Refusal));
  events.onmessage = ({ data }: MessageEvent<string>) => {
    const snapshot = JSON.parse(data) as Snapshot;
    const isNewRun = snapshot.run !== newest?.run;
    const allowedMs = newest && !isNewRun ? offsetMs + CLOCK_DRIFT * (snapshot.sentAtMs - newest.sentAtMs) : Infinity;
    offsetMs = Math.min(allowedMs, performance.now() - snapshot.sentAtMs);
    newest = snapshot;
    refusal = undefined;
    listener.take(snapshot, isNewRun);
    if (!isWaiting) requestAnimationFrame(paint);
    isWaiting = true;
  };
  // A phone's clock may have stood still while it slept, so nothing from before then counts.
  document.addEventListener('visibilitychange', () => {
    newest = newest && { ...newest, sentAtMs: -Infinity };
    listener.showOld(refusal);
  });
  setInterval(() => isOld() && listener.showOld(refusal), WATCH_MS);
}
