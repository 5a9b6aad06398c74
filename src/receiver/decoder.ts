import type { IqFrame, Phy } from '../array/frame';

/** Turns bytes into frames, however they are split. A decoder does no I/O and never throws. */
export interface Decoder {
  push(bytes: Buffer): void;
  end(): void;
}

export interface Sink {
  frame(frame: IqFrame): void;
  /** Part of the input is unusable, and the rest goes on. */
  warn(message: string): void;
  /** There is no point in reading on. */
  refuse(message: string): void;
}

/** What the user says of the receiver. It overrides what the input says. */
export interface ReceiverOptions {
  readonly pattern?: readonly number[];
  readonly slotUs?: 1 | 2;
  readonly phy?: Phy;
  /** Names or addresses of the tags to follow. */
  readonly tags?: readonly string[];
}

/** The entry of `tags` that names this beacon. */
export function matchTag(tags: readonly string[] | undefined, address: string, name?: string): string | undefined {
  return tags?.find((tag) => tag === name || tag.toUpperCase() === address.toUpperCase());
}

/** For input that does not say: the tone turns a quarter of a cycle between reference samples on 1M, and half on 2M. */
export function guessPhy(iq: ArrayLike<number>): Phy {
  let [re, im] = [0, 0];
  for (let n = 2; n < Math.min(14, iq.length); n += 2) {
    re += iq[n] * iq[n - 2] + iq[n + 1] * iq[n - 1];
    im += iq[n + 1] * iq[n - 2] - iq[n] * iq[n - 1];
  }
  return -re > Math.abs(im) ? '2M' : '1M';
}
