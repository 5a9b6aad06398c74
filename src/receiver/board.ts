import type { Address } from '../link/address';
import type { Link } from '../link/link';
import { openTcp } from '../link/network';
import { openSerial } from '../link/serial';
import type { Controller } from './hci/controller';

/** Zephyr's hci_uart, with flow control. */
export const HCI_BAUD = 1_000_000;
/** Nordic's consoles, without. */
export const TEXT_BAUD = 115_200;

export function openBoard(address: Address, baud = HCI_BAUD): Promise<Link> {
  if (address.kind !== 'serial') return openTcp(address);
  const rate = address.baud ?? baud;
  return openSerial(address.path, rate, rate > TEXT_BAUD);
}

/** Leaves the controller idle, if it is still there to hear. */
export async function release(link: Link, controller?: Controller): Promise<void> {
  await controller?.reset(1).catch(() => undefined);
  await link.close();
}
