import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { defer, from, switchMap, takeUntil } from 'rxjs';
import { UserError } from '../../../core/errors';
import { parseAddress } from '../../../core/link/address';
import { keepOpen, UnfitDevice, type Session } from '../../../core/link/link';
import { SLOW_S } from '../../../core/pace';
import { openBoard } from '../../../receivers/board';
import { advertise } from '../../../receivers/hci/beacon';
import { Controller, REBUILD } from '../../../receivers/hci/controller';
import { addressAt } from '../../../receivers/hci/events';
import { settingsOf, type Request } from '../../config/settings';
import { untilStopped } from '../signals';
import { notify, say } from '../terminal';

/** Zephyr's default limit on advertising data, less the name's own header. */
const MAX_NAME_BYTES = 29;
const MACHINE_ID = '/etc/machine-id';

export interface BeaconFlags {
  readonly name?: string;
  readonly address?: string;
  readonly cteUs: string;
}

/** A static random address, which has its top two bits set, that stays the same for this computer and port. */
function addressFor(device: string): string {
  // Small computers often share a host name.
  const machine = existsSync(MACHINE_ID) ? readFileSync(MACHINE_ID, 'utf8') : '';
  const bytes = createHash('sha256').update([machine, hostname(), device].join('\n')).digest();
  bytes[5] |= 0xc0;
  return addressAt(bytes, 0);
}

export async function beacon(request: Request, device: string, flags: BeaconFlags): Promise<void> {
  const { rate_hz: rateHz, phy = '1M', duration_s } = await settingsOf(request, notify);
  const { name, address } = flags;
  const cteUs = Number(flags.cteUs);
  const port = parseAddress(device);
  if (port?.kind !== 'serial' && port?.kind !== 'tcp')
    throw new UserError(`bad device "${device}": expected DEVICE[,BAUD] or tcp:HOST:PORT`);
  if (!(cteUs >= 16 && cteUs <= 160 && cteUs % 8 === 0))
    throw new UserError('bad --cte-us: expected a multiple of 8 from 16 to 160');
  if (name === '' || Buffer.byteLength(name ?? '') > MAX_NAME_BYTES)
    throw new UserError(`bad --name: expected 1 to ${MAX_NAME_BYTES} bytes`);
  if (address !== undefined && !/^[c-f][\da-f](:[\da-f]{2}){5}$/i.test(address))
    throw new UserError('bad --address: expected a static random address, such as C0:11:22:33:44:55');
  if (1 / rateHz > SLOW_S.note) say(`${rateHz} Hz is too slow to land on; use --rate-hz 10`);

  let closing = Promise.resolve();
  const onClosing = (closed: Promise<void>): void => void (closing = closed);
  const session: Session<{ name: string; address: string }> = (link, onLeaving) => {
    const controller = new Controller(link);
    onLeaving(() => controller.leave());
    return defer(() => controller.reset()).pipe(
      switchMap((answered) => {
        if (!answered) throw new UnfitDevice(`${device} does not answer an HCI reset; check the port, or ${REBUILD}`);
        return advertise(controller, { name, address, spareAddress: addressFor(device), rateHz, cteUs, phy });
      }),
    );
  };
  await keepOpen(device, () => openBoard(port), session, { notify, onClosing })
    .pipe(takeUntil(from(untilStopped(duration_s))))
    .forEach((tag) =>
      say(
        `on the air as "${tag.name}", ${tag.address}: ${rateHz} Hz, ${cteUs} µs, ${phy} PHY; it stops when this does`,
      ),
    );
  await closing;
}
