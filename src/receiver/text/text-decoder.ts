import { malformedFrame } from '../../array/frame';
import { BoundedMap } from '../../core/bounded-map';
import type { Decoder, ReceiverOptions, Sink } from '../decoder';
import { AnyJson } from './any-json';
import { AnyText } from './any-text';
import { DfFrames } from './df-frames';
import type { Line, TextContext, TextFormat } from './format';
import { JsonLines } from './json-lines';
import { cleanLine, LineSplitter, MAX_LINE_LENGTH } from './lines';
import { Reporter } from './reporter';

/** Saved text that gives no times is taken to hold ten reports a second. */
const ASSUMED_INTERVAL_S = 0.1;

/** For a live source: when a report was on the air, from the time that it states and the length of its text so far. */
export type LiveStamp = (statedTime: number | undefined, lineLength: number) => number;

/** Reads any of the text formats, and passes over whatever else a terminal put between the reports. */
export class TextDecoder implements Decoder {
  private readonly splitter = new LineSplitter((line, continues) => this.read(line, continues));
  private readonly reporter: Reporter;
  private readonly formats: readonly TextFormat[];
  private lineNumber = 1;
  private line: Line = { text: '', whole: '' };
  private lastTime = -ASSUMED_INTERVAL_S;
  private ending = false;

  constructor(
    private readonly sink: Sink,
    options: ReceiverOptions,
    live?: LiveStamp,
  ) {
    const assumed = new BoundedMap<string, true>(32);
    const context: TextContext = {
      options,
      stamp: (stated, earlier) =>
        live?.(stated, this.line.text.length + (earlier?.length ?? 0)) ??
        stated ??
        earlier?.time ??
        this.line.time ??
        Math.round((this.lastTime + ASSUMED_INTERVAL_S) * 1e6) / 1e6,
      emit: (frame) => {
        this.lastTime = frame.time;
        sink.frame(frame);
      },
      reject: (why) => {
        if (this.ending) return sink.warn(`line ${this.lineNumber}: the last report is left out: ${why}`);
        sink.warn(`line ${this.lineNumber}: ${why}`);
        sink.frame(malformedFrame(live?.(undefined, 0) ?? Math.max(0, this.lastTime)));
      },
      assume: (what) => {
        if (!assumed.has(what)) sink.assume?.(what);
        assumed.set(what, true);
      },
      refuse: (why) => sink.refuse(`line ${this.lineNumber}: ${why}`),
    };
    this.reporter = new Reporter(context);
    this.formats = [
      new JsonLines(context),
      new DfFrames(context),
      new AnyJson(context, this.reporter),
      new AnyText(context, this.reporter),
    ];
  }

  push(bytes: Buffer): void {
    this.splitter.push(bytes);
  }

  end(): void {
    this.ending = true;
    this.read(this.splitter.rest, true);
    for (const format of this.formats) format.end?.();
    this.reporter.end();
    if (this.formats.some((format) => format.busy))
      this.sink.warn('the last report has too few IQ samples, and is left out');
  }

  private read(line: string | undefined, continues = false): void {
    if (line === undefined) {
      return this.sink.refuse(
        `line ${this.lineNumber} is longer than ${MAX_LINE_LENGTH} characters; expected one report or sample a line`,
      );
    }
    this.line = cleanLine(line);
    this.formats.some((format) => format.read(this.line));
    if (!continues) this.lineNumber++;
  }
}
