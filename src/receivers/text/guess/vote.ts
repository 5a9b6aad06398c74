import { fullSampleCount } from '../../../core/array/schedule';
import { groupBy, sum } from '../../../core/statistics';
import { factsIn, fieldsIn, fieldsWhere, type Fields } from '../facts';
import type { LineForm } from '../layout';
import type { Phrase } from '../phrase';
import { startsWithTone } from '../../tone';

/** The items that share each key, the heaviest group first. */
export function grouped<T>(items: readonly T[], keyOf: (item: T) => unknown, weightOf?: (item: T) => number): T[][] {
  const total = (group: T[]): number => (weightOf ? sum(group.map(weightOf)) : group.length);
  return [...groupBy(items, keyOf).values()].sort((a, b) => total(b) - total(a));
}

/** The fields that at least half of these have. */
export function usualFields(all: readonly Fields[]): Fields {
  const groups = grouped(all.flatMap(Object.entries<string>), String);
  return Object.fromEntries(groups.filter((group) => 2 * group.length >= all.length).map(([entry]) => entry));
}

/** The form of lines of one kind. Its wording is left open if it `varies`, or if several names show the kind anyway. */
export function formOf(kind: readonly Phrase[], varies = false): LineForm {
  const fields = usualFields(kind.map(({ named }) => fieldsIn(named)));
  const [[{ wording }]] = grouped(kind, (phrase) => phrase.wording);
  if (Object.keys(fields).length < (varies ? 1 : 2)) return { wording, fields };
  const [word] = wording.split(' ');
  return { wording: kind.every((phrase) => phrase.wording.startsWith(word)) ? `${word}...` : '...', fields };
}

/** What a text says once, before reports with these samples, and may hold for all: unless the samples show it to be wrong. */
export function standingFields(
  named: ReadonlyMap<string, unknown>,
  taken: Fields,
  reports: (readonly number[])[],
): Fields {
  const fields = fieldsIn(named);
  const { phy, slot } = factsIn(fields, (name) => named.get(name));
  const believed: Partial<Record<string, boolean>> = {
    address: true,
    pattern: true,
    phy: !reports.some((iq) => startsWithTone(iq, 0, phy === '1M' ? '2M' : '1M')),
    slot: !reports.some((iq) => iq.length === 2 * fullSampleCount(slot === 1 ? 2 : 1)),
  };
  return fieldsWhere(fields, (role) => believed[role] === true && !(role in taken));
}
