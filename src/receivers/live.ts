import { setTimeout as sleep } from 'node:timers/promises';
import { defer, map, Observable, tap } from 'rxjs';
import type { Clock } from '../core/clock';
import type { Address } from '../core/link/address';
import { keepOpen, type Keeper, type Link, type Session } from '../core/link/link';
import { openUdp, type Endpoint } from '../core/link/network';
import { about } from '../core/notice';
import { anchorAnswers } from './anchor-probe';
import { isDamaged, type AnyTextOptions, type Received } from './any-text';
import { HCI_BAUD, openBoard, TEXT_BAUD } from './board';
import { datagramLines } from './datagram-lines';
import { Controller, REBUILD } from './hci/controller';
import { followTags } from './hci/host';
import { liveText } from './live-text';
import { UbloxCommands } from './ublox-commands';

/** A source that is already printing is not sent an HCI reset. */
const LISTEN_FIRST_MS = 150;
/** Time for a console to print two of the stock beacon's bursts. */
const LISTEN_FOR_TEXT_MS = 6000;
const NO_ANSWER = `no answer to an HCI reset, and no IQ text, angles or ranges; check the port and that the tag is on, or ${REBUILD}`;

/** What a receiver gives on a serial port, TCP or UDP, whether it speaks HCI or prints text, through any loss of the link. */
export function liveInputs(
  name: string,
  address: Address,
  options: AnyTextOptions,
  clock: Clock,
  keeper: Keeper,
): Observable<Received> {
  if (address.kind === 'udpin') return fromDatagrams(name, address, options, clock, keeper);
  return defer(() => {
    const board: { protocol?: 'hci' | 'text'; isAnchor?: boolean; baud: number } = { baud: HCI_BAUD };
    const notify = about(name, keeper.notify);

    const session: Session<Received> = (link, onLeaving) =>
      new Observable((subscriber) => {
        const controller = new Controller(link);
        const anchor = { ...options.anchor };
        const commands = new UbloxCommands(link, anchor, notify);
        onLeaving(() => (board.protocol === 'hci' ? controller : commands).leave());
        const beginAnchor = (): void => {
          board.protocol = 'text';
          board.isAnchor = true;
          commands.begin();
        };
        if (board.isAnchor) commands.begin();
        // A controller and an anchor are asked something whenever they are quiet.
        const answer = (): void => board.protocol && keeper.onAnswer?.(name);
        subscriber.add(link.received.subscribe({ next: answer, error: () => undefined }));
        const note = (received: Received): void => {
          if (isDamaged(received)) return;
          board.protocol = 'text';
          if (received.kind === 'angle' && received.source === 'u-blox') beginAnchor();
        };
        const text =
          board.protocol === 'hci'
            ? undefined
            : liveText(link, { ...options, anchor }, clock, notify)
                .pipe(tap(note))
                .subscribe({
                  next: (received) => subscriber.next(received),
                  error: (error: unknown) => subscriber.error(error),
                });
        const undecided = (): boolean => !subscriber.closed && board.protocol !== 'text';
        const probe = async (): Promise<void> => {
          if (!board.protocol)
            await sleep(board.baud === TEXT_BAUD ? LISTEN_FOR_TEXT_MS : LISTEN_FIRST_MS, undefined, { ref: false });
          for (let tries = 0; undecided(); tries++) {
            const answered = await controller.reset();
            if (!undecided()) return;
            if (answered) {
              board.protocol = 'hci';
              text?.unsubscribe();
              followTags(controller, options, clock, notify)
                .pipe(map((frame): Received => ({ kind: 'frame', frame })))
                .subscribe(subscriber);
              return;
            }
            if (board.protocol) throw new Error('the controller does not answer');
            if ((await anchorAnswers(link)) && undecided()) beginAnchor();
            if (!undecided()) return;
            if (address.kind === 'serial' && !address.baud) {
              board.baud = board.baud === HCI_BAUD ? TEXT_BAUD : HCI_BAUD;
              throw new Error(NO_ANSWER);
            }
            if (tries === 0) notify('waiting', NO_ANSWER);
          }
        };
        probe().catch((error: unknown) => subscriber.error(error));
        return text;
      });
    return keepOpen(name, () => openBoard(address, board.baud), session, keeper);
  });
}

/** Datagrams go one way, and may come from several receivers. */
function fromDatagrams(
  name: string,
  endpoint: Endpoint,
  options: AnyTextOptions,
  clock: Clock,
  keeper: Keeper,
): Observable<Received> {
  const session = (link: Link): Observable<Received> =>
    liveText({ received: datagramLines(link), byteTimeS: 0 }, options, clock, about(name, keeper.notify));
  return keepOpen(name, () => openUdp(endpoint, true), session, keeper);
}
