import { malformedFrame, type IqFrame } from '../../core/array/frame';
import { sum } from '../../core/statistics';
import type { Decoder, ReceiverOptions, Sink } from '../decoder';
import { describeLayout } from './describe';
import { DfFrames } from './df-frames';
import { PER_SECOND, type Facts } from './facts';
import type { Failure, Line, TextContext, TextParser, TextReport } from './format';
import { guessLayout, type Patience } from './guess/layout';
import { frameFileParser } from './json-lines';
import { JsonReports } from './json-reports';
import type { GuessedLayout, TextLayout } from './layout';
import { LineReports } from './line-reports';
import { cleanLine, LineSplitter, MAX_LINE_LENGTH } from './lines';
import { frameOf } from './reporter';
import { timeUnitOf } from './time-unit';
import { WrittenTimes } from './written-times';

/** Saved text that gives no times is taken to hold ten reports a second. */
const ASSUMED_INTERVAL_S = 0.1;
/** Of the text that is held while settling. Three reports fit, and a guess stays quick. */
const MAX_HELD_LENGTH = 131_072;
const MAX_HELD_LINES = 4096;
/** Another guess is made when the held text has grown by this factor, so that guessing takes linear time. */
const GROWTH = 1.25;
const LEAST_GROWTH = 100;
/** A slow live source does not wait for that growth longer than this. */
const GUESS_INTERVAL_S = 1;
const TOO_LONG = `it is longer than ${MAX_LINE_LENGTH} characters; expected one report or sample a line`;
const NO_FIT = 'no report fits the layout; leave out --layout, or save one from this text with --save-layout';

/** For a live source: when a report was on the air, from the time that it states and the length of its text so far. */
export type LiveStamp = (statedTime: number | undefined, lineLength: number) => number;

interface Received {
  readonly line: Line;
  readonly number: number;
  /** It is one of the pieces of a very long line of JSON, or stands for a line that was too long to keep. */
  readonly excess?: 'piece' | 'lost';
  /** When it came from a live source, if it had to be held. */
  arrived?: number;
}

/** Holds the first reports of a text until they show its layout, says what that is, and then reads strictly by it. */
export class TextDecoder implements Decoder {
  private readonly splitter = new LineSplitter((text, continues) => this.receive(text, continues));
  private settled?: { layout: TextLayout; parser: TextParser };
  private held: Received[] = [];
  private heldLength = 0;
  private nextGuess = { length: LEAST_GROWTH, time: Infinity };
  private chunkArrived?: number;
  private current: Received = { line: { text: '', whole: '' }, number: 0 };
  private lineNumber = 1;
  private continued = false;
  private lastTime = -ASSUMED_INTERVAL_S;
  private anyRead = false;
  private ending = false;

  constructor(
    private readonly sink: Sink,
    private readonly options: ReceiverOptions,
    private readonly live?: LiveStamp,
  ) {}

  push(bytes: Buffer): void {
    this.chunkArrived = undefined;
    this.splitter.push(bytes);
  }

  end(): void {
    const { rest } = this.splitter;
    if (!this.settled && !this.options.layout) this.guess('ended');
    this.ending = true;
    if ((this.settled ?? this.options.layout) && rest) this.receive(rest);
    this.settled?.parser.end?.();
    if (this.options.layout && !this.anyRead) this.sink.refuse(NO_FIT);
    const lost = this.held.find(({ excess }) => excess === 'lost');
    if (lost) this.sink.refuse(`line ${lost.number}: ${TOO_LONG}`);
  }

  private receive(text: string | undefined, continues = false): void {
    const piece = continues || this.continued ? 'piece' : undefined;
    const excess = text === undefined ? 'lost' : piece;
    const received: Received = { line: cleanLine(text ?? ''), number: this.lineNumber, excess };
    // The splitter does not tell where a line that it has dropped ends.
    this.continued = continues && text !== undefined;
    if (!this.continued) this.lineNumber++;
    if (this.options.layout && !this.settled) this.settle(this.options.layout);
    if (this.settled) this.read(received, this.settled);
    else this.hold(received);
  }

  private hold(received: Received): void {
    const { length } = received.line.whole;
    received.arrived = this.chunkArrived ??= this.live?.(undefined, length);
    this.held.push(received);
    this.heldLength += length + 1;
    const { arrived = NaN } = received;
    const isFull = this.heldLength >= MAX_HELD_LENGTH || this.held.length >= MAX_HELD_LINES;
    const isDue = this.heldLength >= this.nextGuess.length || arrived >= this.nextGuess.time;
    if (!isFull && !isDue) return;
    this.guess(isFull ? 'full' : 'more');
    this.nextGuess = { length: GROWTH * this.heldLength + LEAST_GROWTH, time: arrived + GUESS_INTERVAL_S };
    if (!isFull) return;
    this.held.splice(0, Math.ceil(this.held.length / 2));
    this.heldLength = sum(this.held.map(({ line }) => line.whole.length + 1));
  }

  private guess(patience: Patience): void {
    const lines = [...this.held.map(({ line }) => line), cleanLine(patience === 'ended' ? this.splitter.rest : '')];
    const guess = guessLayout(lines, this.options, patience);
    if (typeof guess === 'string') this.sink.refuse(guess);
    else if (guess) this.settle(guess);
  }

  private settle(layout: TextLayout): void {
    const settled = { layout, parser: this.parserOf(layout) };
    this.settled = settled;
    for (const notice of describeLayout(layout, this.options)) this.sink.assume?.(notice);
    this.sink.settle?.(layout);
    for (const received of this.held.splice(0)) this.read(received, settled);
  }

  private read(received: Received, { layout, parser }: { layout: TextLayout; parser: TextParser }): void {
    const sameLine = received.number === this.current.number;
    this.current = received;
    if (!received.excess || (received.excess === 'piece' && layout.format === 'json')) parser.read(received.line);
    else if (!sameLine) this.reject(TOO_LONG);
  }

  private parserOf(layout: TextLayout): TextParser {
    let timeUnit = 'time_unit' in layout ? layout.time_unit : undefined;
    const times = new WrittenTimes({
      assume: (what) => this.sink.assume?.(what),
      refuse: (why) => this.sink.refuse(`line ${this.current.number}: ${why}`),
    });
    const secondsOf = ({ value, unit, written }: NonNullable<Facts['time']>): number | undefined => {
      if (written === undefined)
        return value / PER_SECOND[unit ?? (timeUnit ??= this.options.layout ? 's' : timeUnitOf([value]))];
      const seconds = times.seconds(written);
      return Number.isNaN(seconds) ? undefined : seconds;
    };
    const context: TextContext = {
      options: this.options,
      stamp: (stated, earlier) => this.stamp(stated && secondsOf(stated), earlier),
      emit: (report) => this.emit(report, layout as GuessedLayout),
      reject: (why) => this.reject(why),
    };
    if (layout.format === 'json') return new JsonReports(layout, context);
    if (layout.format === 'lines') return new LineReports(layout, context);
    return layout.format === 'frame-file' ? frameFileParser(context) : new DfFrames(context);
  }

  private stamp(statedS?: number, earlier?: { length: number; time?: number }): number {
    const { line, arrived } = this.current;
    const onAir = arrived ?? this.live?.(statedS, line.text.length + (earlier?.length ?? 0));
    return (
      onAir ?? statedS ?? earlier?.time ?? line.time ?? Math.round((this.lastTime + ASSUMED_INTERVAL_S) * 1e6) / 1e6
    );
  }

  private emit(report: IqFrame | TextReport | Failure, layout: GuessedLayout): void {
    const frame = 'facts' in report ? frameOf(report, layout, this.options) : report;
    if ('rejection' in frame) return this.reject(frame.rejection);
    if ('refusal' in frame) return this.sink.refuse(`line ${this.current.number}: ${frame.refusal}`);
    this.anyRead = true;
    this.lastTime = frame.time;
    this.sink.frame(frame);
  }

  private reject(why: string): void {
    const { number, arrived } = this.current;
    if (this.ending) return this.sink.warn(`line ${number}: the last report is left out: ${why}`);
    this.sink.warn(`line ${number}: ${why}`);
    this.sink.frame(malformedFrame(arrived ?? this.live?.(undefined, 0) ?? Math.max(0, this.lastTime)));
  }
}
