import { recordedFault } from '../../core/faults/fault';

/** Of a reason for no bearing or no position. A later release's may be unknown here. */
export const meaningOf = (reason: string): string =>
  (recordedFault('bearings', reason) ?? recordedFault('position', reason))?.text ?? reason;
