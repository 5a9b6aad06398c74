import { isIqFrame } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { steadyClock } from '../../core/clock';
import { printable } from '../../core/errors';
import { Teller } from '../../core/faults/teller';
import type { Geodetic } from '../../core/geometry/geodetic';
import { angleBetween, degrees } from '../../core/geometry/vector';
import type { HealthPart } from '../../core/health-part';
import type { Output } from '../../core/output';
import { fixOf, type Update } from '../../core/update';
import type { SimulatedFrame } from '../../simulation/world';
import type { Settings } from '../config/schema';
import { csvHeader, csvLine, POSITION_COLUMNS, jsonLine, RECEIVER_COLUMNS, STEP_COLUMNS, stepRow } from './rows';
import { drops, print, say, tally } from './terminal';

const TEXT_EVERY_S = 0.45;

const column = (value: number | undefined, width: number, digits: number): string =>
  (value?.toFixed(digits) ?? '-').padStart(width);

/** What a live run shows in the terminal: results on standard output, and troubles on standard error. */
export class Console implements Output {
  readonly name = 'terminal';
  private index = 0;
  private targets = 0;
  private columns = STEP_COLUMNS;
  private readonly totals = new Map<string, number>();
  private startedAt?: number;
  /** Until its dock is found, a robot that has only odometry has no north to set a bearing against the truth by. */
  private lacksNorth = false;
  private readonly shownAt = new BoundedMap<string, number>(64);
  private readonly teller = new Teller((_, text) => say(text));
  private readonly errors = { count: 0, squares: 0, worst: 0 };

  constructor(
    private readonly format: Settings['format'] = 'text',
    private readonly hasSeveralArrays = false,
    private readonly hasFleet = false,
    /** Where the pad is on the earth, if the settings say. */
    private readonly pad?: Geodetic,
  ) {}

  take(update: Update): void {
    const { step, lendsAttitude } = update;
    this.lacksNorth = lendsAttitude ?? this.lacksNorth;
    if (!step) return;
    const { status, target } = step;
    const index = this.index++;
    this.totals.set(status, (this.totals.get(status) ?? 0) + 1);
    if (target) this.targets++;
    const truth = (step.frame as Partial<SimulatedFrame>).trueLosNed;
    const hasNorth = !this.lacksNorth || fixOf(step) !== undefined;
    const errorDeg = truth && step.status === 'ok' && hasNorth ? degrees(angleBetween(step.losNed, truth)) : undefined;
    if (errorDeg !== undefined) {
      this.errors.count++;
      this.errors.squares += errorDeg ** 2;
      this.errors.worst = Math.max(this.errors.worst, errorDeg);
    }
    if (this.format === 'csv' && index === 0) {
      if (this.hasSeveralArrays || !isIqFrame(step.frame)) this.columns = [...STEP_COLUMNS, ...RECEIVER_COLUMNS];
      if (this.hasFleet) this.columns = [...this.columns, 'system'];
      this.columns = [...this.columns, ...POSITION_COLUMNS];
      print(csvHeader(this.columns));
    }
    if (this.format === 'csv') print(csvLine(stepRow(index, { ...update, step }, this.pad), this.columns));
    if (this.format === 'jsonl') print(jsonLine(stepRow(index, { ...update, step }, this.pad)));
    if (this.format !== 'text' || step.status !== 'ok') return;

    const { array = '', tag: name = '' } = step.frame;
    const tag = this.hasSeveralArrays ? `${name} at ${array}` : name;
    const now = steadyClock();
    if (now - (this.shownAt.get(tag) ?? -Infinity) < TEXT_EVERY_S) return;
    this.shownAt.set(tag, now);
    if (this.startedAt === undefined)
      print(` time s  azimuth°  elevation°${truth ? '  error°' : ''}  range m  landing target x, y, z m  tag`);
    this.startedAt ??= now;
    const angles = `${column(degrees(step.azimuth), 10, 1)}${column(degrees(step.elevation), 12, 1)}${truth ? column(errorDeg, 8, 2) : ''}`;
    const range = column(typeof step.fix === 'string' ? undefined : step.fix.rangeM, 9, 2);
    const sent = [0, 1, 2].map((axis) => column(target?.[axis], 8, 2)).join('');
    print(`${column(now - this.startedAt, 7, 1)}${angles}${range}  ${sent}  ${printable(tag)}`);
  }

  report(parts: readonly HealthPart[]): void {
    this.teller.report(parts);
  }

  health(): HealthPart | undefined {
    return drops.health(this.name);
  }

  /** `parts` are the node's last health. */
  summarise(parts: readonly HealthPart[]): void {
    const { totals, errors, targets } = this;
    const fruitless = totals.size > 0 && !totals.has('ok');
    this.teller.tell(parts.filter(({ name }) => fruitless || name === 'recording' || name === 'mavlink'));
    say(tally(totals));
    if (errors.count > 0)
      say(
        `bearing error against the truth: ${Math.sqrt(errors.squares / errors.count).toFixed(2)}° RMS, ${errors.worst.toFixed(2)}° at worst`,
      );
    for (const { name, values } of parts) if (values.dropped) say(`${name}: ${values.dropped} dropped`);
    if (targets > 0 || parts.some(({ name }) => name === 'mavlink'))
      say(
        `${targets} landing targets sent${parts.some(({ state }) => state === 'unanswered') ? ', with no sign that any arrived' : ''}`,
      );
  }
}
