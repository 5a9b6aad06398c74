import { REFERENCE_SAMPLES } from '../../array/schedule';
import { merged, note, plainName, type Facts } from './facts';
import type { Line, TextContext, TextFormat } from './format';
import { JsonScanner, type Builder } from './json-scanner';
import type { Reporter } from './reporter';
import { isQ, rowIn, swapped } from './rows';
import { partNamed, SAMPLES } from './table';

interface Scope {
  facts: Facts;
  samples?: { iq: readonly number[]; origin: string };
  i?: unknown;
  q?: unknown;
  /** How much text had been read when it opened. */
  readonly from: number;
}

/** Such an object's address is not the tag's. */
const OTHER_END = /locator|anchor|gateway|receiver/i;
/** Silicon Labs' topics end in the locator's address, and then the tag's. */
const TOPIC = /\/[^\s/]{0,20}?([\da-f]{12})\/?\s*(?:\{|$)/i;

const numberOf = (value: unknown): number => (typeof value === 'string' && value !== '' ? Number(value) : NaN);

/** Flat or in pairs; or as text, or signed bytes in base 64. */
function numbersIn(value: unknown, name: string): readonly number[] | undefined {
  if (typeof value === 'string')
    return name.endsWith('b64')
      ? [...new Int8Array(Buffer.from(value, 'base64'))]
      : rowIn(value, 2 * REFERENCE_SAMPLES)?.values;
  if (!Array.isArray(value) || value.length === 0) return undefined;
  return value.flatMap((item: unknown) => {
    if (!Array.isArray(item)) return numberOf(item);
    return item.length === 2 ? item.map(numberOf) : NaN;
  });
}

/** JSON of any shape. A report is an object with samples at any depth; it also has what the objects round it have said. */
export class AnyJson implements TextFormat, Builder<Scope> {
  private readonly scanner = new JsonScanner(this);
  /** From earlier objects that had no samples, and from a document that damage has cut off from its records. */
  private header: Facts = {};
  private topic: Facts = {};
  private length = 0;

  constructor(
    private readonly context: TextContext,
    private readonly reporter: Reporter,
  ) {}

  get busy(): boolean {
    return this.scanner.open.length > 0;
  }

  read({ text }: Line): boolean {
    const address = TOPIC.exec(text.slice(0, 200).split('"')[0])?.[1];
    if (address) note((this.topic = {}), 'address', address);
    const taken = this.scanner.read(text);
    this.length += text.length;
    return taken || address !== undefined;
  }

  open(): Scope {
    return { facts: {}, from: this.length };
  }

  set(scope: Scope, key: string, value: unknown): void {
    const name = plainName(key);
    const part = partNamed(key);
    const iq = SAMPLES.test(name) ? numbersIn(value, name) : undefined;
    const origin = `samples from "${key.slice(0, 40)}"`;
    if (iq && (iq.length > 2 * REFERENCE_SAMPLES || /iq|qi|sample/.test(name)))
      scope.samples = { iq: name.includes('qi') ? swapped(iq) : iq, origin };
    else if (!part) note(scope.facts, key, String(value).slice(0, 400));
    else {
      scope[isQ(part) ? 'q' : 'i'] = value;
      const [is, qs] = [scope.i, scope.q].map((list) => numbersIn(list, ''));
      if (is && qs)
        scope.samples = {
          iq: is.length === qs.length ? is.flatMap((i, n) => [i, qs[n]]) : [NaN],
          origin: 'I and Q from their own lists',
        };
    }
  }

  close(scope: Scope, parents: readonly Scope[], key?: string): unknown {
    const parent = parents.at(-1);
    if (parent && key !== undefined) {
      // Reports may be kept by name, and not in an array.
      if (scope.samples && parent.samples) this.report(parent, parents);
      if (scope.samples ?? !OTHER_END.test(key)) parent.facts = merged(parent.facts, scope.facts);
      parent.samples = scope.samples ?? parent.samples;
    } else if (scope.samples) this.report(scope, parents);
    else if (scope.facts.angle !== undefined) this.reporter.hearAngle();
    else if (scope.i !== undefined) return [scope.i, scope.q];
    else if (!parent) this.keep(scope.facts);
    if (!parent) this.topic = {};
    return undefined;
  }

  fail(why: string, open: readonly Scope[]): void {
    if (open.length > 1) this.keep(open[0].facts);
    this.topic = {};
    this.context.reject(why);
  }

  /** What holds for a whole stream. */
  private keep({ address, phy, slotUs, pattern, names }: Facts): void {
    const kept = Object.entries({ address, phy, slotUs, pattern }).filter(([, value]) => value !== undefined);
    const their = kept.map(([role]) => [role, names?.[role as keyof typeof names]]);
    this.header = merged(this.header, {
      ...Object.fromEntries(kept),
      names: Object.fromEntries(their) as Facts['names'],
    });
  }

  private report(scope: Scope, parents: readonly Scope[]): void {
    const { samples } = scope;
    const facts = [this.topic, ...[...parents, scope].map((each) => each.facts)].reduce(merged, this.header);
    if (!samples) return;
    const iq = (this.context.options.iqColumns ?? [1, 2]).join() === '2,1' ? swapped(samples.iq) : samples.iq;
    const time = this.context.stamp(this.reporter.timeIn(scope.facts), { length: this.length - scope.from });
    this.reporter.report({ facts, iq, origin: samples.origin }, time);
  }
}
