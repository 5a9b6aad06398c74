import { sum } from '../core/statistics';
import type { ReceiverOptions } from './decoder';
import type { TimedArrival } from './live-timeline';
import { isSound } from './named/format';
import { NamedReader } from './named/named-reader';
import type { AnchorState } from './named/ublox';
import { guessSamples, type Patience } from './text/guess/samples';
import type { TextLayout } from './text/layout';
import { TOO_LONG, type NumberedLine } from './text/lines';

/** Angles and ranges name themselves, in each line or in a header, so their layout has no more to say. */
export type Layout = TextLayout | { readonly format: 'named' };
/** Undefined while the lines do not tell. */
export type Guess = Layout | { readonly refusal: string } | undefined;

interface HeldLine extends NumberedLine {
  /** From a live source. */
  readonly arrival?: TimedArrival;
}

/** One or two might be stray lines in a log of samples. */
const SETTLING_READINGS = 3;
/** Three reports fit, and a guess stays quick. */
const MAX_HELD_LENGTH = 131_072;
const MAX_HELD_LINES = 4096;
/** Another guess is made when the held text has grown by this factor, so that guessing takes linear time. */
const GROWTH = 1.25;
const LEAST_GROWTH = 100;
/** A slow live source does not wait for that growth longer than this. */
const GUESS_INTERVAL_S = 1;
const NOTHING: NumberedLine = { line: { text: '', whole: '' }, number: 0 };

const lengthOf = ({ line }: NumberedLine): number => line.whole.length + 1;

/**
 * Takes the first lines of a text until they show its layout: that of samples or the named formats, whichever they have
 * more of. So no line of angles is ever taken for samples, and no stray line in a log of samples for an angle.
 */
export class LayoutGuesser {
  readonly held: HeldLine[] = [];
  private heldLength = 0;
  private nextGuess = { length: LEAST_GROWTH, time: Infinity };
  /** Reads the lines as angles and ranges, only to count them. */
  private readonly trial: NamedReader;
  private readonly named = { sound: 0, unreadable: 0 };

  constructor(
    private readonly options: ReceiverOptions,
    anchor: AnchorState,
  ) {
    const { named } = this;
    this.trial = new NamedReader(
      {
        reading: (reading) => named[isSound(reading) ? 'sound' : 'unreadable']++,
        refuse: () => named.unreadable++,
        warn: () => undefined,
      },
      anchor,
    );
  }

  add(line: HeldLine): Guess {
    this.trial.read(line);
    this.held.push(line);
    this.heldLength += lengthOf(line);
    const time = line.arrival?.time ?? NaN;
    const isFull = this.heldLength >= MAX_HELD_LENGTH || this.held.length >= MAX_HELD_LINES;
    const isDue = this.heldLength >= this.nextGuess.length || time >= this.nextGuess.time;
    if (!isFull && (!isDue || this.named.sound >= SETTLING_READINGS)) return undefined;
    this.nextGuess = { length: GROWTH * this.heldLength + LEAST_GROWTH, time: time + GUESS_INTERVAL_S };
    return isFull ? this.guessOrMakeRoom() : this.guess('more');
  }

  /** No more lines are at hand. Readings are weighed only now, as a file may have reports after a run of strays. */
  pause(): Guess {
    return this.named.sound >= SETTLING_READINGS ? this.guess('full') : undefined;
  }

  end(rest: NumberedLine): Guess {
    this.trial.end(rest);
    const lost = this.held.find(({ excess }) => excess === 'lost');
    return this.guess('ended', rest) ?? (lost && { refusal: `line ${lost.number}: ${TOO_LONG}` });
  }

  private guessOrMakeRoom(): Guess {
    // The records of an open JSON document count too.
    this.trial.end(NOTHING);
    const guess = this.guess('full');
    if (guess && 'format' in guess) return guess;
    this.held.splice(0, Math.ceil(this.held.length / 2));
    this.heldLength = sum(this.held.map(lengthOf));
    return guess;
  }

  private guess(patience: Patience, rest = NOTHING): Guess {
    const lines = [...this.held, rest].map(({ line }) => line);
    const samples = guessSamples(lines, this.options, patience);
    const reports = typeof samples === 'object' ? samples.reports : 0;
    const { sound, unreadable } = this.named;
    // Where there is nothing else, even readings that cannot be read decide, so that their faults are told.
    const readings = reports > 0 || patience === 'more' ? sound : sound + unreadable;
    if (readings > reports && (readings >= SETTLING_READINGS || patience === 'ended')) return { format: 'named' };
    return typeof samples === 'string' ? { refusal: samples } : samples?.layout;
  }
}
