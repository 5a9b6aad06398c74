import { map, type OperatorFunction } from 'rxjs';
import { wellShaped, type IqFrame } from '../../core/array/frame';
import type { Outcome } from '../../core/outcome';
import { screen } from '../iq/screen';

/** Rejects reports that are damaged, short, saturated or of the wrong kind. */
export function screenFrames(): OperatorFunction<IqFrame, Outcome<object>> {
  return map((given): Outcome<object> => {
    const frame = wellShaped(given);
    const status = screen(frame);
    return status ? { status, frame } : { status: 'ok', frame };
  });
}
