import { malformedFrame, type IqFrame } from '../../core/array/frame';
import { round } from '../../core/statistics';
import type { ReceiverOptions, Sink } from '../decoder';
import type { LiveTimeline } from '../live-timeline';
import { DfFrames } from './df-frames';
import type { Facts } from './facts';
import type { Failure, TextContext, TextParser, TextReport } from './format';
import { frameFileParser } from './json-lines';
import { JsonReports } from './json-reports';
import type { GuessedLayout, TextLayout } from './layout';
import { LineReports } from './line-reports';
import { TOO_LONG, type LineReader, type NumberedLine } from './lines';
import { frameOf } from './reporter';
import { PER_SECOND, timeUnitOf, type TimeUnit } from './time-unit';
import { WrittenTimes } from './written-times';

/** Saved text that gives no times is taken to hold ten reports a second. */
const ASSUMED_INTERVAL_S = 0.1;
const NO_FIT = 'no report fits the layout; leave out --layout, or save one from this text with --save-layout';

export function parserOf(layout: TextLayout, context: TextContext): TextParser {
  if (layout.format === 'json') return new JsonReports(layout, context);
  if (layout.format === 'lines') return new LineReports(layout, context);
  return layout.format === 'frame-file' ? frameFileParser(context) : new DfFrames(context);
}

/** Reads IQ reports strictly by a layout. Without `live`, the text is a file's. */
export class SampleReader implements LineReader {
  private readonly parser: TextParser;
  private readonly writtenTimes: WrittenTimes;
  private timeUnit?: TimeUnit;
  private current: NumberedLine = { line: { text: '', whole: '' }, number: 0 };
  private lastTime = -ASSUMED_INTERVAL_S;
  private isStale = false;
  private anyRead = false;
  private ending = false;

  constructor(
    private readonly layout: TextLayout,
    private readonly sink: Sink,
    private readonly options: ReceiverOptions,
    private readonly live?: LiveTimeline,
  ) {
    this.timeUnit = 'time_unit' in layout ? layout.time_unit : undefined;
    this.writtenTimes = new WrittenTimes({ assume: (what) => sink.assume?.(what), refuse: (why) => this.refuse(why) });
    this.parser = parserOf(layout, {
      options,
      stamp: (stated, earlier) => this.stamp(stated && this.secondsOf(stated), earlier),
      emit: (report) => this.emit(report),
      reject: (why) => this.reject(why),
    });
  }

  read(numbered: NumberedLine): void {
    const { line, number, excess } = numbered;
    const isSameLine = number === this.current.number;
    this.current = numbered;
    if (!excess || (excess === 'piece' && this.layout.format === 'json')) this.parser.read(line);
    else if (!isSameLine) this.reject(TOO_LONG);
  }

  end(rest: NumberedLine): void {
    this.ending = true;
    if (rest.line.whole) this.read(rest);
    this.parser.end?.();
    if (this.options.layout && !this.anyRead) this.sink.refuse(NO_FIT);
  }

  private secondsOf({ value, unit, written }: NonNullable<Facts['time']>): number | undefined {
    if (written === undefined)
      return value / PER_SECOND[unit ?? (this.timeUnit ??= this.options.layout ? 's' : timeUnitOf([value]))];
    const seconds = this.writtenTimes.seconds(written);
    return Number.isNaN(seconds) ? undefined : seconds;
  }

  private stamp(statedS?: number, earlier?: { length: number; time?: number }): number {
    const { line } = this.current;
    if (!this.live) return statedS ?? earlier?.time ?? line.time ?? round(this.lastTime + ASSUMED_INTERVAL_S, 6);
    const { time, stale } = this.live.stamp({ sender: '', time: statedS }, line.text.length + (earlier?.length ?? 0));
    this.isStale = stale;
    return time;
  }

  private emit(report: IqFrame | TextReport | Failure): void {
    const frame = 'facts' in report ? frameOf(report, this.layout as GuessedLayout, this.options) : report;
    if ('rejection' in frame) return this.reject(frame.rejection);
    if ('refusal' in frame) return this.refuse(frame.refusal);
    this.anyRead = true;
    this.lastTime = frame.time;
    this.sink.frame(this.isStale && !frame.fault ? { ...frame, fault: 'stale-frame' } : frame);
  }

  private reject(why: string): void {
    const { number } = this.current;
    if (this.ending) return this.sink.warn(`line ${number}: the last report is left out: ${why}`);
    this.sink.warn(`line ${number}: ${why}`);
    this.sink.frame(malformedFrame(this.live?.now() ?? Math.max(0, this.lastTime)));
  }

  private refuse(why: string): void {
    this.sink.refuse(`line ${this.current.number}: ${why}`);
  }
}
