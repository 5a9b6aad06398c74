import type { Board } from '../core/array/boards';
import type { IqFrame, Phy } from '../core/array/frame';
import type { Reading } from './named/format';
import type { TextLayout } from './text/layout';

/** Turns bytes into frames, however they are split. A decoder does no I/O and never throws. */
export interface Decoder {
  push(bytes: Buffer): void;
  end(): void;
}

export interface Sink {
  frame(frame: IqFrame): void;
  /** From a receiver that gives angles or ranges. */
  reading?(reading: Reading): void;
  /** Part of the input is unusable, and the rest goes on. */
  warn(message: string): void;
  /** What the input does not say, and has been taken for granted. */
  assume?(message: string): void;
  /** There is no point in reading on. */
  refuse(message: string): void;
}

/** What the user says of the receiver. It overrides what the input says. */
export interface ReceiverOptions {
  readonly pattern?: readonly number[];
  readonly slotUs?: 1 | 2;
  readonly phy?: Phy;
  /** Of an array other than Nordic's. The input overrides its pattern. */
  readonly board?: Board;
  /** Of I and Q, counted from 1, in text that has more than those two. */
  readonly iqColumns?: readonly [number, number];
  /** How to read a text. With it nothing is guessed, and `iqColumns` is not used. */
  readonly layout?: TextLayout;
  /** Names or addresses of the tags to follow. */
  readonly tags?: readonly string[];
}

/** What `bluebearing beacon` calls itself, before the digits that tell two apart. */
export const BEACON_NAME = 'bluebearing';

/** The entry of `tags` that names this beacon. An address comes before a name, which two can share. */
export function matchTag(tags: readonly string[] | undefined, address: string, name?: string): string | undefined {
  const family = name?.replace(/-[\dA-F]{4}$/, '');
  return (
    tags?.find((tag) => tag.toUpperCase() === address.toUpperCase()) ??
    tags?.find((tag) => tag === name) ??
    tags?.find((tag) => tag === BEACON_NAME && tag === family)
  );
}
