import { malformedFrame } from '../../array/frame';
import { BoundedMap } from '../../bounded-map';
import type { Decoder, ReceiverOptions, Sink } from '../decoder';
import { SampleConsole } from './console';
import { DfFrames } from './df-frames';
import type { TextContext, TextFormat } from './format';
import { JsonLines } from './json-lines';
import { cleanLine, LineSplitter, MAX_LINE_LENGTH } from './lines';

/** Saved text that gives no times is taken to hold ten reports a second. */
const ASSUMED_INTERVAL_S = 0.1;

/** For a live source: when a report was on the air, from the time that it states and the length of its first line. */
export type LiveStamp = (statedTime: number | undefined, lineLength: number) => number;

/** Reads any of the text formats, and passes over whatever else a terminal put between the reports. */
export class TextDecoder implements Decoder {
  private readonly splitter = new LineSplitter((line) => this.read(line));
  private readonly formats: readonly TextFormat[];
  private lineNumber = 0;
  private line: { text: string; time?: number } = { text: '' };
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
      stamp: (stated) =>
        live?.(stated, this.line.text.length) ??
        stated ??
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
    this.formats = [new JsonLines(context), new DfFrames(context), new SampleConsole(context)];
  }

  push(bytes: Buffer): void {
    this.splitter.push(bytes);
  }

  end(): void {
    this.ending = true;
    this.read(this.splitter.rest);
    if (this.formats.some((format) => format.busy))
      this.sink.warn('the last report has too few IQ samples, and is left out');
  }

  private read(line: string | undefined): void {
    this.lineNumber++;
    if (line === undefined) {
      return this.sink.refuse(
        `line ${this.lineNumber} is longer than ${MAX_LINE_LENGTH} characters; expected one report or sample a line`,
      );
    }
    this.line = cleanLine(line);
    if (this.line.text) this.formats.some((format) => format.read(this.line.text));
  }
}
