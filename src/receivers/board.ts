import type { Address } from '../core/link/address';
import type { Link } from '../core/link/link';
import { openTcp } from '../core/link/network';
import { openSerial } from '../core/link/serial';

/** Zephyr's hci_uart, with flow control. */
export const HCI_BAUD = 1_000_000;
/** Nordic's consoles, without. */
export const TEXT_BAUD = 115_200;

export function openBoard(address: Address, baud = HCI_BAUD): Promise<Link> {
  if (address.kind !== 'serial') return openTcp(address);
  const rate = address.baud ?? baud;
  return openSerial(address.path, rate, rate > TEXT_BAUD);
}
