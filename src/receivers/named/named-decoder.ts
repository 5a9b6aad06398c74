import { BoundedMap } from '../../core/bounded-map';
import type { Decoder, Sink } from '../decoder';
import { cleanLine, LineSplitter } from '../text/lines';
import { AngleJson } from './angle-json';
import { AngleRecords } from './angle-records';
import { AngleTable } from './angle-table';
import { ChannelSounding } from './channel-sounding';
import { FileTimeline } from './file-timeline';
import type { NamedContext, NamedFormat, Reading, Timeline } from './format';
import { SilabsLog } from './silabs';
import { Ublox, type AnchorState } from './ublox';

export interface ReadingSink extends Pick<Sink, 'warn' | 'assume' | 'refuse'> {
  reading(reading: Reading): void;
}

/** Reads the text of receivers that give angles or ranges, and passes over whatever else a terminal put between them. */
export class NamedDecoder implements Decoder {
  private readonly splitter = new LineSplitter((line, continues) => this.read(line, continues));
  private readonly formats: readonly NamedFormat[];
  private readonly records: AngleRecords;
  private lineNumber = 1;

  /** `live` stamps what comes from a port; without it, the text is a file's. */
  constructor(sink: ReadingSink, anchor: AnchorState, live?: Timeline) {
    const assumed = new BoundedMap<string, true>(32);
    const assume = (what: string): void => {
      if (!assumed.has(what)) sink.assume?.(what);
      assumed.set(what, true);
    };
    const context: NamedContext = {
      timeline: live ?? new FileTimeline(assume),
      emit: (reading) => sink.reading(reading),
      reject: (standIn, why) => {
        sink.warn(`line ${this.lineNumber}: ${why}`);
        sink.reading(standIn);
      },
      assume,
      refuse: (why) => sink.refuse(`line ${this.lineNumber}: ${why}`),
    };
    this.records = new AngleRecords(context, anchor);
    // The last two take every line, once they have had a header or a record.
    this.formats = [
      new Ublox(context, anchor),
      new ChannelSounding(context),
      new SilabsLog(context),
      new AngleTable(context, this.records),
      new AngleJson(context, this.records),
    ];
  }

  push(bytes: Buffer): void {
    this.splitter.push(bytes);
  }

  end(): void {
    this.read(this.splitter.rest, true);
    for (const format of this.formats) format.end?.();
    this.records.end();
  }

  private read(text: string | undefined, continues = false): void {
    const line = cleanLine(text ?? '');
    this.formats.some((format) => format.read(line));
    if (!continues || text === undefined) this.lineNumber++;
  }
}
