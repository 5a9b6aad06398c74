import type { IqFrame } from '../core/array/frame';
import type { Decoder, ReceiverOptions, Sink } from './decoder';
import { LayoutGuesser, type Guess, type Layout } from './layout-guesser';
import type { LiveTimeline } from './live-timeline';
import { isSound, type Reading } from './named/format';
import { NamedReader } from './named/named-reader';
import type { AnchorState } from './named/ublox';
import { describeLayout } from './text/describe';
import type { TextLayout } from './text/layout';
import { LineSplitter, type LineReader, type NumberedLine } from './text/lines';
import { SampleReader } from './text/sample-reader';

/** What any receiver gives. */
export type Received = { readonly kind: 'frame'; readonly frame: IqFrame } | Reading;

/** Whether it only stands in for something that could not be read. */
export const isDamaged = (received: Received): boolean =>
  received.kind === 'frame' ? received.frame.fault === 'malformed' : !isSound(received);

export interface AnyTextOptions extends ReceiverOptions {
  /** What is known of a u-blox anchor. It may change as the anchor answers. */
  readonly anchor?: AnchorState;
  /** Given the layout of a text of samples, and says what came of that. */
  readonly saveLayout?: (layout: TextLayout) => string;
}

/** Any text, live or from a file. Its first lines give a layout, unless one is given; then one reader reads them all. */
export class AnyTextDecoder implements Decoder {
  private readonly splitter = new LineSplitter((line) => this.take(line));
  private guesser?: LayoutGuesser;
  private reader?: LineReader;

  constructor(
    private readonly sink: Sink,
    private readonly options: AnyTextOptions,
    private readonly live?: LiveTimeline,
  ) {
    if (!options.layout) this.guesser = new LayoutGuesser(options, options.anchor ?? {});
  }

  push(bytes: Buffer): void {
    this.splitter.push(bytes);
    this.settle(this.guesser?.pause());
  }

  end(): void {
    const { rest } = this.splitter;
    if (!this.reader) this.settle(this.options.layout ?? this.guesser?.end(rest));
    this.reader?.end(rest);
  }

  private take(line: NumberedLine): void {
    if (this.guesser) return this.settle(this.guesser.add({ ...line, arrival: this.live?.arrival() }));
    // A given layout is not told before the first line, as a port may prove to speak HCI.
    if (!this.reader) this.settle(this.options.layout);
    this.reader?.read(line);
  }

  private settle(guess: Guess): void {
    if (!guess) return;
    if ('refusal' in guess) return this.sink.refuse(guess.refusal);
    const { live } = this;
    const held = this.guesser?.held ?? [];
    const reader = this.readerOf(guess);
    this.reader = reader;
    this.splitter.joinsLists = guess.format === 'json' && !live;
    this.guesser = undefined;
    for (const line of held)
      if (live && line.arrival) live.replay(line.arrival, () => reader.read(line));
      else reader.read(line);
  }

  private readerOf(layout: Layout): LineReader {
    const { sink, options, live } = this;
    if (layout.format === 'named') return new NamedReader(sink, options.anchor ?? {}, live);
    for (const notice of describeLayout(layout, options)) sink.assume?.(notice);
    const saved = options.saveLayout?.(layout);
    if (saved) sink.assume?.(saved);
    return new SampleReader(layout, sink, options, live);
  }
}
