import { MID_BAND_MHZ } from '../../core/array/channels';
import type { ReceiverOptions } from '../decoder';
import { joinedFields, type Fields } from './facts';
import type { GuessedLayout, JsonLayout, LineForm, LinesLayout, TableForm, TextForm, TextLayout } from './layout';

const UNIT_NAMES = { s: 'seconds', ms: 'ms', us: 'µs', ns: 'ns' };
const ROLE_NAMES: Partial<Record<string, string>> = { rssi: 'RSSI', phy: 'PHY', index: 'sample number' };
const KEY_SEPARATOR = /\.(?=\w)/;
const NO_TIMES = "times by arrival or a logger's stamp, or 0.1 s apart";

type Clause = string | false | undefined;
const joined = (clauses: Clause[], mark = '; '): string => clauses.filter(Boolean).join(mark);
const quoted = (path: string): string => `"${path.split(KEY_SEPARATOR).toReversed().join('" in "')}"`;
const order = (qFirst: boolean): string => `${qFirst ? 'Q' : 'I'} first`;
const sources = (fields: Fields): string[] =>
  Object.entries(fields).map(([role, name]) => `${ROLE_NAMES[role] ?? role} from ${quoted(name)}`);
const ofLine = ({ wording, fields }: LineForm, purpose: string): string =>
  joined(
    [`lines ${/\p{L}/u.test(wording) ? `with "${wording}"` : 'with no words'} ${purpose}`, ...sources(fields)],
    ', ',
  );

const ofJson = ({ samples, q_first, fields, standing }: JsonLayout): Clause[] => [
  `JSON, with samples from ${samples.map(quoted).join(' and ')}, ${order(q_first)}`,
  ...sources(fields),
  ...sources(standing).map((source) => `${source}, for all that follow`),
];

function ofTable({ heading, iq_columns, delimiter, q_first, fields }: TableForm): Clause[] {
  const [first, second] = iq_columns.map((column) => quoted(heading[column - 1] ?? ''));
  const where = second ? `I and Q from columns ${first} and ${second}` : `samples from ${first}, ${order(q_first)}`;
  const cells = `a table of ${heading.length} columns split at ${JSON.stringify(delimiter)}`;
  return [`${cells}, with ${where}${iq_columns.length > 2 ? ' onward' : ''}`, ...sources(fields)];
}

const ofText = ({ lines, numbers, iq_columns: [i, q], per_line, decimal_comma }: TextForm): Clause[] => [
  ...lines.map((line) => ofLine(line, 'hold samples')),
  `I and Q by their labels, or else from columns ${i} and ${q}${per_line === 1 ? '' : ' onward'}, of ${numbers}`,
  decimal_comma && 'a comma is the decimal point',
];

const ofLines = ({ rows, headers, standing, blank_lines, numbered, count, one_line }: LinesLayout): Clause[] => [
  ...(rows.kind === 'table' ? ofTable(rows) : ofText(rows)),
  ...headers.map((line) => ofLine(line, 'start a report')),
  ...standing.map((line) => ofLine(line, 'hold for all that follow')),
  blank_lines !== undefined && `blank lines (${blank_lines}) start a report`,
  numbered && 'the samples are numbered',
  `a report has ${count} samples${one_line ? ' on one line' : ''}, unless it says otherwise`,
  'every other line is passed over',
];

function fieldsOf(layout: GuessedLayout): Fields {
  if (layout.format === 'json') return { ...layout.standing, ...layout.fields };
  const { rows, headers, standing } = layout;
  return joinedFields([...standing, ...headers, ...(rows.kind === 'table' ? [rows] : rows.lines)]);
}

/** All of a layout in plain words, as notices. Our own frame files leave nothing to say. */
export function describeLayout(layout: TextLayout, options: ReceiverOptions): string[] {
  if (layout.format !== 'json' && layout.format !== 'lines') {
    const assumed = joined([!options.phy && 'the 1M PHY (--phy)', NO_TIMES]);
    return layout.format === 'df-frames' ? [`read: DF_BEGIN frames, Q first. Assumed: ${assumed}`] : [];
  }
  const fields = fieldsOf(layout);
  const by = (evidence: string): string => `by the ${options.layout ? 'layout' : evidence}`;
  // On a board with timing of its own, a count that shows the slot allows no other.
  const slotFlag = options.board?.timed ? '' : ' (--slot-us)';
  const assumed = joined([
    !fields.channel && `${MID_BAND_MHZ} MHz`,
    !(options.slotUs ?? fields.slot) &&
      layout.slot_us &&
      `${layout.slot_us} µs slots, ${by('count of samples')}${slotFlag}`,
    !(options.phy ?? fields.phy) && `the ${layout.phy ?? 'unknown'} PHY, ${by('tone')} (--phy)`,
    fields.time ? `times in ${UNIT_NAMES[layout.time_unit ?? 's']}` : NO_TIMES,
  ]);
  const read = `read: ${joined(layout.format === 'json' ? ofJson(layout) : ofLines(layout))}. Assumed: ${assumed}`;
  if (options.pattern || fields.pattern || !layout.pattern) return [read];
  const owner = options.board ? 'the board' : "Nordic's sample";
  const pattern = `that of ${options.layout ? 'the layout' : owner} is assumed, ${layout.pattern.join()}`;
  return [read, `no pattern is given, so ${pattern}; if the firmware has another, give --pattern`];
}
