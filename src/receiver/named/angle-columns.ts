import { radians } from '../../geometry/vector';

/** A column or key, and what turns its numbers into radians or seconds, where its name gives the unit. */
export interface Column {
  readonly name: string;
  readonly factor?: number;
}

const ANGLE = '(?<unit>deg|degs|degrees|rad|rads|radians)?';
const SIGMA = '(?:std|stdev|stddev|sigma|sd)';
/** Each name is matched in lower case, with only its letters and digits. Where several fit, the first role listed wins. */
const NAMES = {
  azimuth: `(?:azimuth|azim|azi|az)(?:angle)?${ANGLE}`,
  elevation: `(?:elevation|elev|ele|el)(?:angle)?${ANGLE}`,
  azimuthSigma: `(?:azimuth|azim|azi|az)${SIGMA}${ANGLE}`,
  elevationSigma: `(?:elevation|elev|ele|el)${SIGMA}${ANGLE}`,
  sigma: `(?:angle)?${SIGMA}${ANGLE}`,
  angle1: 'angle1',
  angle2: 'angle2',
  time: '(?:t|ts|time|timestamp|stamp|datetime|(?:host|anchor|unix|epoch|elapsed)(?:time)?|(?=ms$|us$|ns$|seconds$))(?<unit>s|sec|secs|seconds|ms|us|ns)?',
  tag: '(?:tag|beacon)(?:id|name)?',
  array: '(?:array|anchor|locator)(?:id|name)?',
  rssi: 'rssi(?:dbm)?',
  channel: 'channel',
  counter: 'counter|sequence|seq',
};
const PATTERNS = Object.entries(NAMES).map(([role, name]) => [role, new RegExp(`^(?:${name})$`)] as const);
/** A table of IQ samples may note the true angles beside them. */
const SAMPLES = /^(i|q|iq|re|im|real|imag|inphase|quadrature|phase|samples?|iqsamples?|iqdata)\d*$/;
const SECONDS: Partial<Record<string, number>> = { ms: 1e-3, us: 1e-6, ns: 1e-9 };

export type Columns = Partial<Record<keyof typeof NAMES, Column>>;

const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[µμ]/g, 'u')
    .replace(/[^a-z\d]/g, '');

function factorOf(role: string, unit: string | undefined): number | undefined {
  if (role === 'time') return unit === undefined ? undefined : (SECONDS[unit] ?? 1);
  return unit?.startsWith('rad') ? 1 : radians(1);
}

/** Undefined unless these names hold two angles and no samples. */
export function angleColumns(names: readonly string[]): Columns | undefined {
  if (names.some((name) => SAMPLES.test(plain(name)))) return undefined;
  const columns: Columns = {};
  for (const [role, pattern] of PATTERNS) {
    for (const name of names) {
      const match = pattern.exec(plain(name));
      // A bare "anchor" is a name, and no time.
      if (!match || (role === 'time' && /^(host|anchor)$/.test(plain(name)))) continue;
      columns[role as keyof Columns] ??= { name, factor: factorOf(role, match.groups?.unit) };
    }
  }
  return (columns.azimuth && columns.elevation) || (columns.angle1 && columns.angle2) ? columns : undefined;
}

/** What the columns are taken to mean, for people. */
export function describeColumns({ azimuth, elevation, angle1, angle2, time }: Columns): string {
  const unitOf = ({ factor }: Column): string => (factor === 1 ? 'radians' : 'degrees');
  const angles =
    azimuth && elevation
      ? `"${azimuth.name}" is right of boresight, in ${unitOf(azimuth)}; "${elevation.name}" is toward the top edge, in ${unitOf(elevation)}`
      : `"${angle1?.name ?? ''}" and "${angle2?.name ?? ''}" are u-blox's two angles`;
  if (!time) return angles;
  if (time.factor === undefined)
    return `${angles}; "${time.name}" is a date, a Unix time or seconds (for milliseconds, name it time_ms)`;
  return `${angles}; "${time.name}" is the time in ${Object.keys(SECONDS).find((unit) => SECONDS[unit] === time.factor) ?? 'seconds'}`;
}
