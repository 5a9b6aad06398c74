import { once } from '../../core/notice';
import type { Sink } from '../decoder';
import type { LineReader, NumberedLine } from '../text/lines';
import { AngleJson } from './angle-json';
import { AngleRecords } from './angle-records';
import { AngleTable } from './angle-table';
import { ChannelSounding } from './channel-sounding';
import { FileTimeline } from './file-timeline';
import type { NamedContext, NamedFormat, Timeline } from './format';
import { SilabsLog } from './silabs';
import { Ublox, type AnchorState } from './ublox';

/** Reads the text of receivers that give angles or ranges, and passes over whatever else a terminal put between them. */
export class NamedReader implements LineReader {
  private readonly formats: readonly NamedFormat[];
  private readonly records: AngleRecords;
  private lineNumber = 1;

  /** `live` stamps what comes from a port; without it, the text is a file's. */
  constructor(sink: Omit<Sink, 'frame'>, anchor: AnchorState, live?: Timeline) {
    const assume = once((what: string) => sink.assume?.(what));
    const context: NamedContext = {
      timeline: live ?? new FileTimeline(assume),
      emit: (reading) => sink.reading?.(reading),
      reject: (standIn, why) => {
        sink.warn(`line ${this.lineNumber}: ${why}`);
        sink.reading?.(standIn);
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

  read({ line, number }: NumberedLine): void {
    this.lineNumber = number;
    this.formats.some((format) => format.read(line));
  }

  end(rest: NumberedLine): void {
    this.read(rest);
    for (const format of this.formats) format.end?.();
    this.records.end();
  }
}
