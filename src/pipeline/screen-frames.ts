import { map, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../array/frame';
import type { Outcome } from '../estimation/rejection';
import { screen } from '../estimation/screen';

/** Rejects reports that are damaged, short, saturated or of the wrong kind. */
export function screenFrames(): OperatorFunction<IqFrame, Outcome<object>> {
  return map((frame): Outcome<object> => {
    const status = screen(frame);
    return status ? { status, frame } : { status: 'ok', frame };
  });
}
