import type { OperatorFunction } from 'rxjs';
import type { IqFrame } from '../array/frame';
import { estimateCfo, type Tone } from '../estimation/cfo';
import type { Outcome } from '../estimation/rejection';
import { mapOk } from './map-ok';
import type { Scheduled } from './resolve-wrap';

export interface Corrected extends Scheduled {
  readonly tone: Tone;
}

export interface RemoveCfoOptions {
  /** Where to start the search. It saves time and never changes the answer. */
  readonly predictHz?: (frame: IqFrame) => number | undefined;
}

/** Estimates the CFO from all samples, removes it and sums by element, for every lobe that could be the true one. */
export function removeCfo({ predictHz }: RemoveCfoOptions = {}): OperatorFunction<
  Outcome<Scheduled>,
  Outcome<Corrected>
> {
  return mapOk(({ frame, schedule }) => ({
    status: 'ok',
    frame,
    schedule,
    tone: estimateCfo(frame, schedule, predictHz?.(frame)),
  }));
}
