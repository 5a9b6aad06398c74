import { fullSampleCount, REFERENCE_SAMPLES } from '../../core/array/schedule';
import { BoundedMap } from '../../core/bounded-map';
import { factsAmong, faultIn, joinedFacts, joinedFields, rolesBeyond, type Facts, type Role } from './facts';
import type { TextContext, TextParser } from './format';
import { KnownRows } from './known-rows';
import type { LineForm, LinesLayout } from './layout';
import { isBlank, type Line } from './lines';
import { factsOf, hasForm, phraseOf, type Phrase } from './phrase';
import { changesPacket, restarts, TextRows, type Row } from './rows';
import { Table } from './table';
import { FULL_COUNTS, MIN_SAMPLES, residualAt, STEADY_RESIDUAL, offsetOfTone } from '../tone';

/** Zephyr numbers the tags that it follows, and gives each one's address and PHY on a line of its own. */
export const ZEPHYR_SYNC = /\bPER_ADV_SYNC\[(\d+)\]: \[DEVICE\]/;
const ZEPHYR_REPORT = /\bCTE\[(\d+)\]/;
const OUT_OF_STEP = 'these samples do not start with the reference tone; print a line between reports';

interface Header {
  readonly forms: Set<LineForm>;
  facts: Facts;
  length: number;
  time?: number;
}

interface OpenReport {
  readonly facts: Facts;
  readonly time: number;
  readonly iq: number[];
  /** How many samples it should have. */
  readonly count: number;
  /** What shows that it starts where it seems to: a name or sample 0; a weaker sign, such as a rule; or nothing. */
  readonly start: 'named' | 'ruled' | 'unmarked';
  /** From one row's number to the next. */
  step?: number;
  problem?: string;
}

/** Text and tables: puts rows of samples together into reports, with what the lines before them say. */
export class LineReports implements TextParser {
  private readonly rows: Table | TextRows;
  private readonly known = new KnownRows();
  private readonly syncs = new BoundedMap<string, Facts>(16);
  /** What the layout's lines do not give, and a later one of their kind may. */
  private readonly spareRoles: Role[];
  private standing: Facts = {};
  private header?: Header;
  private open?: OpenReport;
  private previous?: Row;
  /** The last before the open report, which may prove to be its first. */
  private samplesBefore: number[] = [];
  private blanks = 0;

  constructor(
    private readonly layout: LinesLayout,
    private readonly context: TextContext,
  ) {
    this.rows = layout.rows.kind === 'table' ? new Table(layout.rows) : new TextRows(layout.rows);
    const rowForms = layout.rows.kind === 'table' ? [layout.rows] : layout.rows.lines;
    this.spareRoles = rolesBeyond(joinedFields([...layout.headers, ...rowForms]));
  }

  read(line: Line): void {
    const row = this.rows instanceof Table ? this.rows.read(line) : this.known.read(line.text);
    this.blanks = !row && isBlank(line.text) ? this.blanks + 1 : 0;
    if (row) this.addRow(row);
    else if (this.blanks === 0) this.readWords(line);
    else if (this.blanks === this.layout.blank_lines) this.startHeader();
  }

  end(): void {
    if (this.header?.facts.count) this.context.reject('it has no samples');
    this.close();
  }

  private readWords(line: Line): void {
    const { layout, rows, context } = this;
    const phrase = phraseOf(line.text, layout.rows.kind === 'text' && layout.rows.decimal_comma);
    const sync = ZEPHYR_SYNC.exec(line.text)?.[1];
    if (sync) return this.addSync(sync, phrase);
    if (rows instanceof Table && rows.isReordered(line))
      return context.emit({ refusal: 'the columns change their order here; give each table a file of its own' });
    const fault = faultIn(line.text);
    const spare = phrase.named.size > 0 ? factsAmong(phrase.named, this.spareRoles) : undefined;
    const said = joinedFacts(spare, this.syncs.get(ZEPHYR_REPORT.exec(line.text)?.[1] ?? ''), fault && { fault });
    const row = rows instanceof TextRows ? rows.read(phrase) : undefined;
    if (typeof row === 'object') {
      // A name's value, a decimal, a fault and the other half of a sample would each change what the digits mean.
      const isBare =
        phrase.named.size === 0 &&
        !phrase.numbers?.part &&
        !(layout.rows.kind === 'text' && layout.rows.decimal_comma) &&
        !/\d[.e]|\.\d|crc|CTE\[/i.test(line.text);
      if (isBare && !fault) this.known.learn(line.text, row);
      return this.addRow({ iq: row.iq, index: row.index, facts: joinedFacts(said, row.facts) });
    }
    const found = phrase.numbers?.values.length ?? 0;
    if (row === 'damaged' && layout.one_line && found >= 2 * MIN_SAMPLES)
      return context.reject(`its ${found} numbers do not fit the layout; some were lost`);

    const header = layout.headers.find((form) => hasForm(phrase, form));
    const standing = layout.standing.find((form) => hasForm(phrase, form));
    if (standing) this.standing = { ...this.standing, ...factsOf(phrase, standing.fields) };
    if (header) this.addHeader(header, joinedFacts(said, factsOf(phrase, header.fields)), line);
    // Any line may tell of a fault, since that withholds a bearing and never changes one.
    else if (fault && this.header) this.header.facts.fault = fault;
  }

  private addSync(sync: string, phrase: Phrase): void {
    const known = this.syncs.get(sync);
    const facts = factsOf(phrase, { address: 'DEVICE', phy: 'PHY LE' });
    if (facts.address) this.syncs.set(sync, known?.address === facts.address ? { ...known, ...facts } : facts);
  }

  private startHeader(): Header {
    this.close();
    return (this.header ??= { forms: new Set(), facts: {}, length: 0 });
  }

  private addHeader(form: LineForm, facts: Facts, { text, time }: Line): void {
    if (this.header?.forms.has(form)) {
      if (this.header.facts.count) this.context.reject('the report before this one has no samples');
      this.header = undefined;
    }
    const header = this.startHeader();
    header.forms.add(form);
    header.facts = joinedFacts(header.facts, facts);
    header.length += text.length;
    header.time = time ?? header.time;
    if (facts.count === 0 && facts.fault) this.addRow({ iq: [], facts: {} });
  }

  private addRow(row: Row): void {
    const { previous = row, layout } = this;
    // With no header to start afresh from, half a sample would put all later ones out of step.
    if (row.iq.length % 2 === 1 && layout.headers.length === 0 && !layout.one_line) return;
    const restarted = layout.numbered && restarts(previous, row);
    // Some headed reports number their reference samples apart from the rest.
    const afterReference = restarted && this.open?.iq.length === 2 * REFERENCE_SAMPLES && layout.headers.length > 0;
    const changed = changesPacket(previous, row);
    if (changed || (restarted && !afterReference)) this.close();
    if (this.open && layout.numbered && !afterReference) checkNumbering(this.open, previous.index, row.index);
    const open = (this.open ??= this.begin(row, changed));
    this.previous = row;
    for (const value of row.iq) open.iq.push(value);
    if (layout.one_line || open.iq.length >= 2 * open.count) this.close();
  }

  private begin(row: Row, changed: boolean): OpenReport {
    const { header, layout } = this;
    this.header = undefined;
    const own = joinedFacts(header?.facts, row.facts);
    // Tags may differ in their slots, and so in the length of a whole tone.
    const whole = own.slot ? fullSampleCount(own.slot) : layout.one_line && row.iq.length / 2;
    const bothWhole = whole && FULL_COUNTS.includes(whole) && FULL_COUNTS.includes(layout.count);
    const count = own.count ?? (bothWhole ? whole : layout.count);
    const isFirstSample = layout.numbered && (row.index ?? NaN) <= 1;
    let start: OpenReport['start'] = header || changed || layout.numbered ? 'ruled' : 'unmarked';
    if (layout.one_line || isFirstSample || Object.keys(header?.facts ?? {}).length > 0) start = 'named';
    const needsHeader = layout.headers.some(({ fields }) => fields.channel ?? fields.address ?? fields.pattern);
    const problem = needsHeader && !header ? 'these samples have no header, as the others do' : undefined;
    const time = this.context.stamp(own.time, header);
    return { facts: joinedFacts(this.standing, own), time, iq: [], count, start, problem };
  }

  private close(): void {
    const { open, context, samplesBefore } = this;
    if (!open) return;
    const { iq, count, facts, start } = open;
    const found = iq.length / 2;
    this.open = undefined;
    this.samplesBefore = iq.slice(-2 * REFERENCE_SAMPLES);
    // A few stray numbers are no report, and a capture may start in the middle of one.
    if (found < count && facts.count === undefined && (found < MIN_SAMPLES || samplesBefore.length === 0)) return;
    const phy = context.options.board?.timed ? undefined : (context.options.phy ?? facts.phy);
    const steps =
      start === 'unmarked' && found >= Math.max(count, MIN_SAMPLES) ? offsetOfTone(samplesBefore, iq, phy) : 0;
    if (steps !== 0) return this.restart(facts, [...samplesBefore, ...iq], found - steps);
    if (found !== count) return context.reject(`expected ${count} samples, found ${found}`);
    if (start === 'ruled' && residualAt(iq, 0, phy) > 2 * STEADY_RESIDUAL) return context.reject(OUT_OF_STEP);
    if (open.problem) return context.reject(open.problem);
    context.emit(open);
  }

  /** Gives up a report that is out of step, and reads on from the last `kept` of these samples. */
  private restart(facts: Facts, iq: number[], kept: number): void {
    this.context.reject(OUT_OF_STEP);
    const rest = iq.slice(-2 * kept);
    // Or it could step back and forth for ever.
    this.samplesBefore = [];
    for (let n = 0; n < rest.length; n += 2) this.addRow({ iq: rest.slice(n, n + 2), facts });
  }
}

function checkNumbering(open: OpenReport, before = NaN, index = NaN): void {
  open.step ??= index - before;
  if (index !== before + open.step) open.problem ??= `sample ${index} follows sample ${before}; lines were lost`;
}
