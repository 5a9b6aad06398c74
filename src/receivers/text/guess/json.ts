import type { ReceiverOptions } from '../../decoder';
import { fieldsIn, fieldsWhere, namesSamples, partNamed, plainName } from '../facts';
import type { Line } from '../lines';
import { OTHER_END, samplesAt, SHARED_ROLES } from '../json-reports';
import { JsonScanner, TOO_DEEP, type JsonObject } from '../json-scanner';
import type { JsonLayout } from '../layout';
import { MIN_SAMPLES } from '../../tone';
import { grouped, standingFields, usualFields } from './vote';

const MAX_GUESSES = 4;

/** The values of these objects that may be facts about the tag. */
const tagsValues = (objects: readonly JsonObject[], samples: string[] = []): JsonObject =>
  new Map(objects.flatMap((each) => [...each]).filter(([path]) => !OTHER_END.test(path) && !samples.includes(path)));

/** Each path at which an object has samples, or the two at which it has Is and Qs. */
function samplePaths(object: JsonObject): string[][] {
  const lengthAt = (path: string): number => samplesAt(object, [path])?.length ?? 0;
  const paths = [...object.keys()];
  const leastAt = (path: string): number => (/iq|qi|sample/.test(plainName(path)) ? 1 : 2 * MIN_SAMPLES);
  const lists = paths.filter((path) => namesSamples(path) && lengthAt(path) >= leastAt(path)).map((path) => [path]);
  const [i, q] = ['i', 'q'].map((part) => paths.findLast((path) => partNamed(path) === part && lengthAt(path) > 0));
  return (i && q ? [...lists, [i, q]] : lists).reverse();
}

/** A layout for each place at which the JSON in these lines often has samples, the outermost object first. */
export function jsonLayouts(lines: readonly Line[], { iqColumns }: ReceiverOptions): (JsonLayout | string)[] {
  const found: { samples: string[]; object: JsonObject; outer: JsonObject }[] = [];
  const preamble: JsonObject[] = [];
  const problems: string[] = [];
  const scanner = new JsonScanner({
    close(object, parents) {
      for (const samples of samplePaths(object)) found.push({ samples, object, outer: tagsValues(parents) });
      if (parents.length === 0 && found.length === 0) preamble.push(object);
      return false;
    },
    fail(why, open) {
      if (found.length === 0) preamble.push(...open.slice(0, -1));
      if (why === TOO_DEEP) problems.push(why);
    },
  });
  for (const { text } of lines) scanner.read(text);

  const groups = grouped(found, ({ samples }) => samples.join());
  const common = groups.filter((group) => 2 * group.length > groups[0].length).slice(0, MAX_GUESSES);
  const layouts = common.map((reports): JsonLayout => {
    const [{ samples, outer }] = reports;
    const own = usualFields(reports.map((report) => fieldsIn(tagsValues([report.object], samples))));
    const shared = usualFields(reports.map((report) => fieldsIn(report.outer)));
    return {
      version: 1,
      format: 'json',
      samples,
      q_first: iqColumns ? iqColumns[0] > iqColumns[1] : plainName(samples[0]).includes('qi'),
      fields: { ...fieldsWhere(shared, (role) => SHARED_ROLES.some((each) => each === role)), ...own },
      standing: standingFields(
        tagsValues([...preamble, outer]),
        own,
        reports.map(({ object }) => samplesAt(object, samples) ?? []),
      ),
    };
  });
  const depthOf = ({ samples }: JsonLayout): number => samples[0].split('.').length;
  return [...layouts.sort((a, b) => depthOf(b) - depthOf(a)), ...problems];
}
