import type { Observable } from 'rxjs';
import type { AttitudeMeasurement, Measurement } from './measurement';
import type { Angle } from './angle';
import type { IqFrame } from './array/frame';

/** IQ samples, from which the node makes a bearing. */
export interface FrameInput {
  readonly kind: 'frame';
  readonly frame: IqFrame;
}

/** A message that should have held an attitude, and why it does not. */
export interface AttitudeRefusal {
  readonly kind: 'refusal';
  readonly source: string;
  readonly time: number;
  readonly of: AttitudeMeasurement['kind'];
  readonly why: string;
}

/** Everything that the node takes in. */
export type Input = Measurement | FrameInput | Angle | AttitudeRefusal;

/**
 * Where inputs come from. It is opened by subscribing, and closed by unsubscribing. It gives each input as soon as it
 * has it, stamped with the time at which that was true.
 */
export interface Source {
  /** For people. */
  readonly name: string;
  readonly inputs: Observable<Input>;
}

export const timeOf = (input: Input): number => (input.kind === 'frame' ? input.frame.time : input.time);

export function retimed(input: Input, time: number): Input {
  return input.kind === 'frame' ? { kind: 'frame', frame: { ...input.frame, time } } : { ...input, time };
}

/** Time has passed. */
export interface Tick {
  readonly kind: 'tick';
  readonly time: number;
}
