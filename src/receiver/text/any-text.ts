import { MAX_SAMPLES } from '../../array/frame';
import { fullSampleCount } from '../../array/schedule';
import { BoundedMap } from '../../core/bounded-map';
import { messageOf } from '../../core/errors';
import { merged, type Facts } from './facts';
import type { Line, TextContext, TextFormat } from './format';
import { factsIn } from './header';
import { OpenReport, WIDE_ROW } from './open-report';
import type { Found, Reporter } from './reporter';
import { rowIn, type Row } from './rows';
import { FULL_COUNTS, referenceIn, SampleLayout, STEADY_MISFIT } from './samples';
import { Table } from './table';

/** Zephyr numbers the tags that it follows, and gives each one's address and PHY on a line of its own. */
const SYNC = /\b(?:PER_ADV_SYNC|CTE)\[(\d+)\]/;
const DEVICE = /\b(?:addr(?:ess)?|mac|tag|device|from|beacon)\b/i;
const ORDER = /\b(i|q)\W{1,3}[iq]\b|\b(q)i\b/i;
/** This many headers with no samples, and never one with, is the sample as Nordic ships it. */
const STOCK_REPORTS = 3;

/** Text and CSV of any wording: lines of samples, and whatever the lines before them say. */
export class AnyText implements TextFormat {
  private readonly layout: SampleLayout;
  private readonly syncs = new BoundedMap<string, Facts>(16);
  private table?: { columns: Table; stamped: boolean };
  /** What holds until it is said again, and what holds for the next report. */
  private lasting: Facts = {};
  private header?: { facts: Facts; length: number; time?: number };
  private open?: OpenReport;
  private previous?: OpenReport;
  /** A log may start in mid-report, so a first one of unusual length waits for another like it. */
  private doubted?: { found: Found; time: number };
  private half?: Row;
  private commaSeparates = false;
  private blanks = 0;
  private longest = 0;
  private emptyReports = 0;

  constructor(
    private readonly context: TextContext,
    private readonly reporter: Reporter,
  ) {
    this.layout = new SampleLayout(context);
  }

  get busy(): boolean {
    return (this.header?.facts.count ?? 0) > 0;
  }

  read(line: Line): boolean {
    const { text } = line;
    if (!/[^\s,;"]/.test(text)) {
      if (this.open?.endsAtBlank(++this.blanks)) this.finish();
      return true;
    }
    const tabled = this.table?.columns.read(this.table.stamped ? text : line.whole);
    if (tabled) this.addRow(tabled.row, tabled.facts, line, this.table?.columns.described);
    else this.readWords(line);
    this.blanks = 0;
    return true;
  }

  end(): void {
    this.finish();
    const { doubted } = this;
    if (doubted && !this.reporter.sampled && referenceIn(doubted.found.iq).misfit < STEADY_MISFIT)
      this.reporter.report(doubted.found, doubted.time);
  }

  private readWords(line: Line): void {
    const { text } = line;
    const columns = Table.headedBy(line.time === undefined ? line.whole : text, this.context.options.iqColumns);
    if (columns) this.table = { columns, stamped: line.time !== undefined };
    const body = columns ? '' : text;
    const { facts, rest } = /[a-z]/i.test(body) ? factsIn(body) : { facts: {} as Facts, rest: body };
    const said = Object.keys(facts.names ?? {}).some((role) => role !== 'index');
    const row = rowIn(rest, Math.max(2, Math.min(WIDE_ROW, 2 * (facts.count ?? Infinity))));
    if (text.startsWith('+UUDF') || (facts.angle !== undefined && !row?.labelled)) return this.reporter.hearAngle();
    // Damaged, and its report will show that it is missing.
    if (row && !said && this.open?.origin !== undefined && this.open.facts.count === undefined) return;
    if (row && (row.labelled || !said || row.values.length >= Math.min(WIDE_ROW, 2 * (facts.count ?? Infinity)))) {
      const whole = row.part ? this.paired(row) : { ...row, index: facts.index ?? row.index };
      if (!whole || whole.values.length >= WIDE_ROW) {
        if (said) this.addHeader(facts, line);
        return whole && this.addRow(whole, {}, line);
      }
      return this.addRow(whole, facts, line);
    }
    if (!columns && /\bazimuth/i.test(text)) this.reporter.hearAngle();
    const order = ORDER.exec(text) as (string | undefined)[] | null;
    if (order) this.layout.qFirst = (order[1] ?? order[2])?.toLowerCase() === 'q';
    if (!text.includes('AD evt')) this.addHeader(facts, line);
  }

  /** Is on one line, and Qs on the next. */
  private paired(row: Row): Row | undefined {
    const { half } = this;
    const fits = half && half.part !== row.part && half.values.length === row.values.length;
    this.half = fits ? undefined : row;
    if (!fits) return undefined;
    const [is, qs] = half.part === 'i' ? [half, row] : [row, half];
    return { values: is.values.flatMap((i, n) => [i, qs.values[n]]), labelled: true, index: row.index };
  }

  private addHeader(facts: Facts, { text, time }: Line): void {
    const ofReport = [facts.count, facts.slotUs, facts.frequencyMhz, facts.packet].some((fact) => fact !== undefined);
    if (this.open && !ofReport && this.open.unfinished) return;
    this.finish();
    const { address, phy, pattern, slotUs } = facts;
    const sync = SYNC.exec(text)?.[1];
    if (sync && address && !ofReport) return this.keepSync(sync, address, phy);
    const alone = address && !ofReport && DEVICE.test(text);
    this.lasting = {
      ...this.lasting,
      ...(alone && { address }),
      ...(phy && { phy }),
      ...(pattern && { pattern }),
      ...(slotUs && { slotUs }),
    };
    if (facts.slotUs && facts.count && this.header?.facts.slotUs && this.header.facts.count) this.missSamples();
    const known = (sync && this.syncs.get(sync)) || {};
    const own = address && !ofReport && !alone && facts.rssiDbm === undefined ? {} : merged(known, facts);
    const earlier = facts.slotUs && this.header?.facts.slotUs ? undefined : this.header;
    this.header = { facts: merged(earlier?.facts ?? {}, own), length: text.length, time: time ?? earlier?.time };
    if (facts.count !== 0 || !facts.fault) return;
    this.addRow({ values: [], labelled: true }, {}, { text, whole: text, time });
  }

  private keepSync(sync: string, address: string, phy = this.syncs.get(sync)?.phy): void {
    this.syncs.set(sync, { address, names: { address: 'DEVICE', ...(phy && { phy: 'PHY' }) }, ...(phy && { phy }) });
  }

  private missSamples(): void {
    if (this.reporter.sampled) this.context.reject('the report before this one has no samples');
    else if (++this.emptyReports === STOCK_REPORTS - 1)
      this.context.refuse(
        "Nordic's stock receiver sample prints no IQ values; flash Zephyr's hci_uart instead (docs/hardware.md), or add IQ prints",
      );
  }

  private addRow(row: Row, facts: Facts, line: Line, origin?: string): void {
    const { context, reporter, header } = this;
    this.commaSeparates ||= /\d, ?-\d/.test(line.text);
    if (this.open?.isFollowedBy(row, facts)) this.finish();
    if (!this.open) {
      const own = merged(header?.facts ?? {}, facts);
      const time = context.stamp(reporter.timeIn(own), header);
      this.open = new OpenReport(
        merged(this.lasting, own),
        time,
        Object.keys(header?.facts.names ?? {}).length > 0,
        origin,
      );
      this.header = undefined;
    }
    const { open } = this;
    open.add(row, this.blanks);
    if (open.numbers > 8 * MAX_SAMPLES || open.rows.length > MAX_SAMPLES) {
      this.open = undefined;
      return context.refuse(
        'nothing shows where one report ends and the next begins; give --slot-us, or print a line between them',
      );
    }
    const slotUs = context.options.slotUs ?? open.facts.slotUs;
    const usual = FULL_COUNTS.includes(this.longest) && this.previous ? this.longest : undefined;
    const count =
      open.facts.count ?? (slotUs && !open.numbered && !context.options.board?.timed ? fullSampleCount(slotUs) : usual);
    const alone =
      open.rows.length === 1 && open.facts.count === undefined && row.values.length >= 2 * fullSampleCount(2);
    if (alone || (count !== undefined && open.numbers >= 2 * count)) this.finish(alone ? undefined : count);
  }

  /** With `count`, only if it has that many samples by now. */
  private finish(count?: number): void {
    const { open, previous, context } = this;
    if (!open) return;
    const { facts } = open;
    const rows = open.rows.map((row) =>
      row.decimals && !this.commaSeparates ? { ...row, values: row.decimals } : row,
    );
    let problem: string | undefined;
    let iq: readonly number[] = [];
    try {
      const found = open.scraps ? [] : this.layout.samplesIn(rows, count ?? facts.count, count === undefined);
      if (count !== undefined && (found?.length ?? 0) < 2 * count) return;
      iq = found ?? [];
      problem = open.problemWith(iq, previous);
    } catch (error) {
      problem = messageOf(error);
    }
    this.open = undefined;
    if (open.scraps) return;
    const origin =
      open.origin ?? (rows.some(({ labelled }) => labelled) ? 'I and Q by their labels' : 'samples as bare numbers');
    const found = { facts, iq, origin, console: open.origin === undefined || facts.count !== undefined };
    const { doubted } = this;
    this.previous = open;
    this.doubted = undefined;
    if (doubted?.found.iq.length === iq.length) this.reporter.report(doubted.found, doubted.time);
    if (problem) return context.reject(problem);
    this.longest = Math.max(this.longest, iq.length / 2);
    if (previous ?? open.surelyWhole(iq)) this.reporter.report(found, open.time);
    else this.doubted = { found, time: open.time };
  }
}
