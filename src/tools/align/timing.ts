/** A log's time, on the radio's clock, is this much later at `middleS` of the radio's, and gains by the drift from there. */
export interface Timing {
  readonly offsetS: number;
  readonly drift: number;
  readonly middleS: number;
}

export const logTimeOf = ({ offsetS, drift, middleS }: Timing, radioS: number): number =>
  radioS - offsetS - drift * (radioS - middleS);

export const radioTimeOf = ({ offsetS, drift, middleS }: Timing, logS: number): number =>
  middleS + (logS + offsetS - middleS) / (1 - drift);
