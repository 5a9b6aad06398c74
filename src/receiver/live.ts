import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { defer, interval, Observable, tap } from 'rxjs';
import type { IqFrame } from '../array/frame';
import { steadyClock, type Clock } from '../core/clock';
import type { Address } from '../link/address';
import { keepOpen, UnfitDevice, type Keeper, type Link } from '../link/link';
import { about, type Notify } from '../core/notice';
import { AirClock } from './air-clock';
import { Backlog, WATCH_MS } from './backlog';
import { HCI_BAUD, openBoard, release, TEXT_BAUD } from './board';
import type { ReceiverOptions } from './decoder';
import { Controller, REBUILD } from './hci/controller';
import { followTags } from './hci/host';
import { TextDecoder } from './text/text-decoder';

/** A source that is already printing frames is not sent anything. */
const LISTEN_FIRST_MS = 150;
/** Time for a console to print two of the stock beacon's bursts. */
const LISTEN_FOR_TEXT_MS = 6000;
const WARNING_GAP_S = 5;
const NO_ANSWER = `no answer to an HCI reset, and no IQ text; check the port, or ${REBUILD}`;

/** Frames from a board on a serial port or TCP, whether it speaks HCI or prints text, through any loss of the link. */
export function liveFrames(
  name: string,
  address: Address,
  options: ReceiverOptions,
  clock: Clock,
  keeper: Keeper,
): Observable<IqFrame> {
  return defer(() => {
    const board: { speaks?: 'hci' | 'text'; baud: number } = { baud: HCI_BAUD };
    let closing = Promise.resolve();
    const say = about(name, keeper.notify);

    const session = (link: Link): Observable<IqFrame> =>
      new Observable((subscriber) => {
        const controller = new Controller(link);
        const text =
          board.speaks === 'hci'
            ? undefined
            : textFrames(link, options, clock, say)
                .pipe(tap((frame) => (board.speaks = frame.fault === 'malformed' ? board.speaks : 'text')))
                .subscribe({
                  next: (frame) => subscriber.next(frame),
                  error: (error: unknown) => subscriber.error(error),
                });
        const undecided = (): boolean => !subscriber.closed && board.speaks !== 'text';
        const greet = async (): Promise<void> => {
          if (!board.speaks)
            await sleep(board.baud === TEXT_BAUD ? LISTEN_FOR_TEXT_MS : LISTEN_FIRST_MS, undefined, { ref: false });
          for (let tries = 0; undecided(); tries++) {
            const answered = await controller.reset();
            if (!undecided()) return;
            if (answered) {
              board.speaks = 'hci';
              text?.unsubscribe();
              followTags(controller, options, clock, say).subscribe(subscriber);
              return;
            }
            if (board.speaks) throw new Error('the controller does not answer');
            if (address.kind === 'serial' && !address.baud) {
              board.baud = board.baud === HCI_BAUD ? TEXT_BAUD : HCI_BAUD;
              throw new Error(NO_ANSWER);
            }
            if (tries === 0) say('waiting', NO_ANSWER);
          }
        };
        greet().catch((error: unknown) => subscriber.error(error));
        return () => {
          text?.unsubscribe();
          closing = release(link, board.speaks === 'hci' ? controller : undefined);
          keeper.onClosing?.(closing);
        };
      });
    return keepOpen(name, () => closing.then(() => openBoard(address, board.baud)), session, keeper);
  });
}

function textFrames(link: Link, options: ReceiverOptions, clock: Clock, notify: Notify): Observable<IqFrame> {
  return new Observable((subscriber) => {
    const airClock = new AirClock();
    const backlog = new Backlog();
    let waited = false;
    let warnedAt = -Infinity;
    const decoder = new TextDecoder(
      {
        frame: (frame) => subscriber.next(waited && !frame.fault ? { ...frame, fault: 'stale-frame' } : frame),
        assume: (message) => notify('assumed', message),
        refuse: (message) => subscriber.error(new UnfitDevice(message)),
        warn(message) {
          if (clock() - warnedAt < WARNING_GAP_S) return;
          warnedAt = clock();
          notify('unreadable-input', message);
        },
      },
      options,
      (statedTime, lineLength) => {
        const arrived = clock() - lineLength * link.byteTimeS;
        const time = statedTime === undefined ? arrived : airClock.stamp(statedTime, arrived);
        // A sender that keeps time shows each report's age itself.
        waited =
          backlog.holds(steadyClock(), performance.eventLoopUtilization().idle / 1000) &&
          (statedTime === undefined || !airClock.trusted);
        return time;
      },
    );
    subscriber.add(interval(WATCH_MS).subscribe(() => backlog.watch(steadyClock())));
    return link.received.subscribe({
      next: (bytes) => decoder.push(bytes),
      error: (error: unknown) => subscriber.error(error),
    });
  });
}
