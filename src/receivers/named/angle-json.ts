import type { Line } from '../text/lines';
import { JsonScanner, type JsonHandler, type JsonObject } from '../text/json-scanner';
import { angleColumns, mayBeSamples } from './angle-columns';
import type { AngleRecords } from './angle-records';
import type { NamedContext, NamedFormat } from './format';

/** A longer list in a record is of IQ samples. */
const MAX_LIST_LENGTH = 15;
/** So many records wait for the end of the object round them, which may name their tag after them. */
const MAX_WAITING = 256;
const NO_LINE: Line = { text: '', whole: '' };
const DAMAGED = 'it is cut or damaged, or is no record of angles';
/** Silicon Labs' azimuth and elevation are not ours, and only the topic tells an angle from a correction. */
const SILABS_KEYS = ['azimuth_stdev', 'distance_stdev', 'sequence'];
const NO_TOPIC = "these are Silicon Labs' messages without their topics; log them with mosquitto_sub -v";

interface Waiting {
  readonly object: JsonObject;
  readonly parents: readonly JsonObject[];
  /** The key of the list that it is in. */
  readonly list?: string;
  readonly line: Line;
}

const isLong = (value: unknown): boolean => Array.isArray(value) && value.flat().length > MAX_LIST_LENGTH;
const holdsSamples = (object: JsonObject): boolean =>
  [...object].some(([key, value]) => isLong(value) && mayBeSamples(key));

/** Angles as JSON: lines, or a list, bare or within other objects. A record also has what the objects round it say. */
export class AngleJson implements NamedFormat, JsonHandler {
  private readonly scanner = new JsonScanner(this);
  private waiting: Waiting[] = [];
  /** How many records the open document has had, and how many keys it had when the first could wait no longer. */
  private count = 0;
  private keysBefore?: number;
  private lateName?: string;
  private line = NO_LINE;
  private anyRead = false;

  constructor(
    private readonly context: NamedContext,
    private readonly records: AngleRecords,
  ) {}

  read(line: Line): boolean {
    const { scanner } = this;
    const { text, whole } = line;
    if (whole.startsWith('{') && text.endsWith('}') && scanner.inObject) scanner.abandon(DAMAGED);
    const isStray = scanner.open.length === 0 && !text.includes('{') && /^[^#]*\w/.test(text);
    if (isStray && this.anyRead) this.records.reject(DAMAGED);
    this.line = line;
    scanner.read(text);
    this.line = NO_LINE;
    return this.anyRead;
  }

  end(): void {
    if (this.scanner.open.length > 0) this.scanner.abandon(DAMAGED);
  }

  close(object: JsonObject, parents: readonly JsonObject[], list?: string): boolean {
    const isOutermost = parents.length === 0;
    // Under a key of its own, it is a part of a record.
    if (!isOutermost && list === undefined) return false;
    const isRecord = this.records.hasAngles([...object.keys()]);
    if (isRecord) {
      this.count++;
      this.waiting.push({ object, parents, list, line: this.line });
    } else if (
      this.anyRead &&
      (isOutermost ? this.count === 0 : [...object.keys()].some((key) => /^(az|el)/i.test(key)))
    )
      this.records.reject(DAMAGED);
    if (isOutermost) this.endDocument(object);
    else if (this.count > MAX_WAITING) {
      this.keysBefore ??= parents[0].size;
      this.flush();
    }
    return isRecord;
  }

  fail(): void {
    this.endDocument();
    if (this.anyRead) this.records.reject(DAMAGED);
  }

  private endDocument(outermost?: JsonObject): void {
    this.flush();
    if (outermost && this.keysBefore !== undefined) {
      const late = angleColumns(['az', 'el', ...[...outermost.keys()].slice(this.keysBefore)]).at(0);
      this.lateName = (late?.tag ?? late?.array)?.name;
      if (this.lateName) this.context.assume(`"${this.lateName}" follows too many records to be given to them`);
    }
    this.count = 0;
    this.keysBefore = undefined;
  }

  private flush(): void {
    const { context } = this;
    for (const { object, parents, list, line } of this.waiting.splice(0)) {
      if (!this.anyRead && ([...object.values()].some(isLong) || parents.some(holdsSamples))) continue;
      if (SILABS_KEYS.every((key) => object.has(key))) return context.refuse(NO_TOPIC);
      if (this.lateName) return context.refuse(`put "${this.lateName}" before each list of records, or in each record`);
      for (const [key, value] of parents.toReversed().flatMap((parent) => [...parent]))
        if (!object.has(key) && !Array.isArray(value) && !/^(az|el)/i.test(key)) object.set(key, value);
      this.anyRead = this.records.read([...object.keys()], (key) => object.get(key), line, list) || this.anyRead;
    }
  }
}
