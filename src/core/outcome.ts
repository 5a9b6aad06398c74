import type { IqFrame } from './array/frame';
import { fault, type Fault } from './faults/fault';
import type { RejectionReason } from './faults/registry';
import type { Report } from './measurement';

export type { RejectionReason };

/** Something wrong with a whole stream of reports. While it lasts, they give no bearing. */
export type StreamFault = Fault<RejectionReason>;

export interface Rejection<Frame extends Report = IqFrame> {
  readonly status: RejectionReason;
  readonly frame: Frame;
  readonly fault?: StreamFault;
}

/** The stream's fault, if that is why this report was rejected, since it has the evidence. */
export const whyRejected = ({ status, fault: ofStream }: Rejection<Report>): Fault =>
  ofStream?.reason === status ? ofStream : fault(`bearings/${status}`);

export type Ok<T, Frame extends Report = IqFrame> = T & { readonly status: 'ok'; readonly frame: Frame };

/** What every stage gives for every report: the stage's result, or why there is none. */
export type Outcome<T, Frame extends Report = IqFrame> = Ok<T, Frame> | Rejection<Frame>;
