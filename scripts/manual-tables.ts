// Rewrites the manual's tables from the settings' schema and the registry of faults: npx tsx scripts/manual-tables.ts
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, GROUPS, SHAPE, type Key } from '../src/app/config/schema';
import { notices } from '../src/core/faults/entries/notices';
import { parts } from '../src/core/faults/entries/parts';
import { ENTRIES, type Registered } from '../src/core/faults/registry';

export const PAGES = ['reference.md', 'autopilot.md'].map((name) => join(__dirname, '../docs', name));

/** A table stands between `<!-- table: NAME -->` and `<!-- end -->`. */
const MARKED = /(<!-- table: (\S+) -->\n)[^]*?(<!-- end -->)/g;

const code = (name: string): string => `\`${name}\``;
const prose = (words: string): string => words.replace(/\{(\w+)\}/g, '*$1*');

const COLUMNS = {
  Part: ({ id, subject }) => (subject === 'starved' ? id.split('/')[1] : subject),
  State: ({ reason }) => code(reason),
  Reason: ({ reason }) => code(reason),
  Name: ({ title }) => prose(title),
  Level: ({ level }) => level,
  Meaning: ({ sentence }) => prose(sentence),
  Remedy: ({ remedy }) => prose(remedy),
  Effect: ({ effect }) => effect ?? '',
} satisfies Record<string, (entry: Registered) => string>;

const table = (heads: readonly string[], rows: readonly string[][]): string =>
  [`| ${heads.join(' | ')} |`, `|${'---|'.repeat(heads.length)}`, ...rows.map((row) => `| ${row.join(' | ')} |`)].join(
    '\n',
  );

function faultTable(subjects: readonly string[], ...heads: (keyof typeof COLUMNS)[]): string {
  const entries = ENTRIES.filter(({ subject }) => subjects.includes(subject));
  return table(
    heads,
    entries.map((entry) => heads.map((head) => COLUMNS[head](entry))),
  );
}

/** Where the manual says more of a setting. */
const MORE: Partial<Record<Key, string>> = {
  clock_offset_s: 'logs.md#the-clocks',
  dock_clearance_m: 'docking.md#when-the-pose-stops',
  target_radius_m: 'autopilot.md#which-vehicles-are-steered',
  gnss_backup: 'gnss-backup.md',
  stamp_on_arrival: 'ros.md#stamps-of-another-clock',
  trust_odom: 'ros.md#odometry',
  frame_prefix: 'ros.md#several-nodes',
  record: 'service.md#recording-to-a-folder',
};

function settingRow(key: Key): string[] {
  const { value, description } = describe(key);
  const usual = JSON.stringify(SHAPE[key].parse(undefined))?.replaceAll('"', '');
  const meaning = description.replace(/\w*\[.*?\]|\{.*?\}/g, (form) => code(form));
  const more = MORE[key] ? ` ([more](${MORE[key]}))` : '';
  return [code(key), value ? value.replaceAll('|', ' or ') : 'true or false', usual ? code(usual) : '', meaning + more];
}

const TABLES: Record<string, string> = {
  settings: table(
    ['Setting', 'Value', 'Default', 'Meaning'],
    Object.entries(GROUPS).flatMap(([group, shape]) => [
      [`**${group}**`, '', '', ''],
      ...(Object.keys(shape) as Key[]).map(settingRow),
    ]),
  ),
  bearings: faultTable(['bearings'], 'Reason', 'Meaning', 'Remedy'),
  stream: faultTable(['stream'], 'Name', 'Reason', 'Meaning', 'Remedy'),
  position: faultTable(['position'], 'Reason', 'Meaning', 'Remedy'),
  withheld: faultTable(['withheld'], 'Meaning', 'Remedy'),
  parts: faultTable([...Object.keys(parts), 'gnss-backup'], 'Part', 'State', 'Level', 'Meaning', 'Remedy'),
  mavlink: faultTable(['mavlink'], 'State', 'Level', 'Meaning', 'Remedy', 'Effect'),
  check: faultTable(['check'], 'Name', 'Level', 'Meaning', 'Remedy'),
  flight: faultTable(['flight'], 'Level', 'Meaning', 'Remedy'),
  notices: table(
    ['Notice', 'Level', 'Told when'],
    Object.entries(notices).map(([name, { level, when }]) => [code(name), level, when]),
  ),
};

export const withTables = (page: string): string =>
  page.replace(MARKED, (_, start: string, name: string, end: string) => `${start}\n${TABLES[name]}\n\n${end}`);

if (require.main === module) for (const path of PAGES) writeFileSync(path, withTables(readFileSync(path, 'utf8')));
