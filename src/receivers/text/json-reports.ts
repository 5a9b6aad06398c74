import { factsAmong, factsIn, joinedFacts, OPTIONAL_ROLES, plainName, type Facts } from './facts';
import type { TextContext, TextParser } from './format';
import type { Line } from './lines';
import { JsonScanner, type JsonHandler, type JsonObject } from './json-scanner';
import type { JsonLayout } from './layout';
import { interleaved, numbersIn, swapped } from './numbers';

/** The address in such an object is not the tag's. */
export const OTHER_END = /(locator|anchor|gateway|receiver)[^.]*\./i;
/** What the objects round a report may say of it. */
export const SHARED_ROLES = ['channel', 'rssi', 'tag'] as const;

function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value !== '' ? Number(value) : NaN;
}

/** Flat or in pairs; or as text, or signed bytes in base 64. */
function numbersAt(object: JsonObject, path: string): readonly number[] | undefined {
  const value = object.get(path);
  if (typeof value === 'string')
    return plainName(path).endsWith('b64')
      ? [...new Int8Array(Buffer.from(value, 'base64'))]
      : numbersIn(value)?.values;
  if (!Array.isArray(value) || value.length === 0) return undefined;
  const numbers: number[] = [];
  for (const item of value as unknown[]) {
    if (!Array.isArray(item)) numbers.push(numberOf(item));
    else if (item.length === 2) numbers.push(numberOf(item[0]), numberOf(item[1]));
    else numbers.push(NaN);
  }
  return numbers;
}

/** The samples at one path; or the Is at one and the Qs at another. Lists that do not pair off give NaN. */
export function samplesAt(object: JsonObject, paths: readonly string[]): readonly number[] | undefined {
  const [first, second] = paths.map((path) => numbersAt(object, path));
  return first && paths.length > 1 ? (interleaved(first, second ?? []) ?? [NaN]) : first;
}

/** JSON of any shape. A report is an object with samples at the layout's path; it also has what the objects round it say. */
export class JsonReports implements TextParser, JsonHandler {
  private readonly scanner = new JsonScanner(this);
  private standing: Facts = {};
  /** Of the lines since the last report, which took time to arrive. */
  private length = 0;

  constructor(
    private readonly layout: JsonLayout,
    private readonly context: TextContext,
  ) {}

  read({ text }: Line): void {
    this.scanner.read(text);
    this.length = this.scanner.open.length > 0 ? this.length + text.length : 0;
  }

  end(): void {
    if (this.scanner.open.length > 0) this.context.reject('the JSON is cut off');
  }

  close(object: JsonObject, parents: readonly JsonObject[]): boolean {
    const { layout, context } = this;
    const iq = samplesAt(object, layout.samples);
    if (!iq && parents.length === 0) this.keepStanding([object]);
    if (!iq) return false;
    this.keepStanding(parents);
    const valueAt = (path: string): unknown => [...parents, object].findLast((each) => each.has(path))?.get(path);
    const named = Object.values(layout.fields);
    const others = (each: JsonObject) => [...each].filter(([path]) => !named.includes(path) && !OTHER_END.test(path));
    const facts = joinedFacts(
      this.standing,
      factsAmong(parents.flatMap(others), SHARED_ROLES),
      factsAmong(others(object), OPTIONAL_ROLES),
      factsIn(layout.fields, valueAt),
    );
    const time = context.stamp(facts.time, { length: this.length });
    this.length = 0;
    context.emit({ facts, iq: layout.q_first ? swapped(iq) : iq, time });
    return true;
  }

  fail(why: string, open: readonly JsonObject[]): void {
    // The records that follow the damage will seem to have no document round them.
    this.keepStanding(open.slice(0, -1));
    this.context.reject(why);
  }

  private keepStanding(objects: readonly JsonObject[]): void {
    for (const object of objects)
      this.standing = joinedFacts(
        this.standing,
        factsIn(this.layout.standing, (path) => object.get(path)),
      );
  }
}
