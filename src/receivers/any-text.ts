import type { IqFrame } from '../core/array/frame';
import type { Decoder, ReceiverOptions, Sink } from './decoder';
import type { Reading, Timeline } from './named/format';
import { NamedDecoder, type ReadingSink } from './named/named-decoder';
import type { AnchorState } from './named/ublox';
import type { TextLayout } from './text/layout';
import { TextDecoder, type LiveStamp } from './text/text-decoder';

/** What any receiver gives. */
export type Received = { readonly kind: 'frame'; readonly frame: IqFrame } | Reading;

/** Whether it only stands in for something that could not be read. */
export function isDamaged(received: Received): boolean {
  if (received.kind === 'range') return Number.isNaN(received.rangeM);
  return (received.kind === 'frame' ? received.frame : received).fault === 'malformed';
}

/** Takes the frames of a receiver that gives samples, or the readings of one that gives angles or ranges. */
export type ReceiverSink = Sink & { reading?(reading: Reading): void };

export interface AnyTextOptions extends ReceiverOptions {
  /** What is known of a u-blox anchor. It may change as the anchor answers. */
  readonly anchor?: AnchorState;
  /** Given the layout of a text of samples, and says what came of that. */
  readonly saveLayout?: (layout: TextLayout) => string;
}

/** How the text of a port gets its times. */
export interface LiveTimes {
  readonly frames: LiveStamp;
  readonly readings: Timeline;
}

/** One or two might be stray lines in a log of samples. */
const READINGS_TO_SETTLE = 3;
const MAX_HELD = 10_000;

/** One of the two ways to read the text, and what it has said while the choice was open. */
interface Candidate {
  readonly held: (() => void)[];
  sound: number;
}

/**
 * Reads text as samples or as a named format, whichever its first reports are, and from then on as nothing else. So no
 * line of angles is ever taken for samples, and no stray line in a log of samples for an angle.
 */
export class AnyTextDecoder implements Decoder {
  private readonly samples: Candidate = { held: [], sound: 0 };
  private readonly named: Candidate = { held: [], sound: 0 };
  private readonly decoders: Map<Candidate, Decoder>;
  private chosen?: Candidate;

  constructor(sink: ReceiverSink, options: AnyTextOptions, live?: LiveTimes) {
    const { samples, named } = this;
    const sampleSink: Sink = {
      ...this.heldFor(samples, sink),
      frame: (frame: IqFrame) => this.pass(samples, () => sink.frame(frame), frame.fault !== 'malformed'),
      settle: (layout) => this.pass(samples, () => options.saveLayout && sink.assume?.(options.saveLayout(layout))),
    };
    const readingSink: ReadingSink = {
      ...this.heldFor(named, sink),
      reading: (reading) => this.pass(named, () => sink.reading?.(reading), !isDamaged(reading)),
    };
    if (options.layout) this.chosen = samples;
    this.decoders = new Map<Candidate, Decoder>([
      [named, new NamedDecoder(readingSink, options.anchor ?? {}, live?.readings)],
      [samples, new TextDecoder(sampleSink, options, live?.frames)],
    ]);
  }

  push(bytes: Buffer): void {
    this.each((decoder) => decoder.push(bytes));
    this.choose(READINGS_TO_SETTLE);
  }

  end(): void {
    this.each((decoder) => decoder.end());
    this.choose(1);
    if (!this.chosen) this.settle(this.named.held.length > 0 ? this.named : this.samples);
  }

  private each(action: (decoder: Decoder) => void): void {
    for (const [candidate, decoder] of this.decoders) if ((this.chosen ?? candidate) === candidate) action(decoder);
  }

  private heldFor(candidate: Candidate, sink: Sink): Omit<Sink, 'frame'> {
    return {
      warn: (message) => this.pass(candidate, () => sink.warn(message)),
      assume: (message) => this.pass(candidate, () => sink.assume?.(message)),
      refuse: (message) => this.pass(candidate, () => sink.refuse(message)),
    };
  }

  private pass(candidate: Candidate, tell: () => void, isSound = false): void {
    candidate.sound += Number(isSound);
    const isUnopposed = candidate === this.samples && this.named.held.length === 0;
    if (this.chosen ? this.chosen === candidate : isUnopposed) tell();
    else if (!this.chosen) candidate.held.push(tell);
  }

  private choose(enough: number): void {
    const { samples, named } = this;
    if (this.chosen) return;
    if (named.sound >= enough && named.sound > samples.sound) this.settle(named);
    else if (samples.sound > 0 || samples.held.length > MAX_HELD) this.settle(samples);
    else if (named.held.length > MAX_HELD) this.settle(named);
  }

  private settle(candidate: Candidate): void {
    const held = candidate.held.splice(0);
    this.chosen = candidate;
    this.decoders.delete(candidate === this.named ? this.samples : this.named);
    this.samples.held.length = 0;
    this.named.held.length = 0;
    for (const tell of held) tell();
  }
}
