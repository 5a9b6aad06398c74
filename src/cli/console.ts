import { BoundedMap } from '../bounded-map';
import { steadyClock } from '../clock';
import type { Settings } from '../config/schema';
import { printable } from '../errors';
import { angleBetween, degrees, type Vec3 } from '../geometry/vector';
import type { HealthPart } from '../health/health';
import type { Step } from '../pipeline/navigate';
import type { SimulatedFrame } from '../simulation/world';
import { csvHeader, csvLine, jsonLine, STEP_COLUMNS, stepRow } from './rows';
import { notify, print } from './terminal';

const TEXT_EVERY_S = 0.45;
/** A trouble that comes and goes is not told more often. */
const REPEAT_S = 15;

const column = (value: number | undefined, width: number, digits: number): string =>
  (value?.toFixed(digits) ?? '-').padStart(width);

/** What a live run shows in the terminal: results on standard output, and troubles on standard error. */
export class Console {
  private index = 0;
  private startedAt?: number;
  private readonly shownAt = new BoundedMap<string, number>(64);
  private readonly toldAt = new BoundedMap<string, number>(64);
  private readonly troubles = new Map<string, string>();
  private readonly errors = { count: 0, squares: 0, worst: 0 };

  constructor(private readonly format: Settings['format'] = 'text') {}

  step(step: Step, target?: Vec3): void {
    const index = this.index++;
    const truth = (step.frame as Partial<SimulatedFrame>).trueLosNed;
    const errorDeg = truth && step.status === 'ok' ? degrees(angleBetween(step.losNed, truth)) : undefined;
    if (errorDeg !== undefined) {
      this.errors.count++;
      this.errors.squares += errorDeg ** 2;
      this.errors.worst = Math.max(this.errors.worst, errorDeg);
    }
    if (this.format === 'csv' && index === 0) print(csvHeader(STEP_COLUMNS));
    if (this.format === 'csv') print(csvLine(stepRow(index, step, target), STEP_COLUMNS));
    if (this.format === 'jsonl') print(jsonLine(stepRow(index, step, target)));
    if (this.format !== 'text' || step.status !== 'ok') return;

    const { tag = '' } = step.frame;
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

  /** Tells each trouble when it starts, and when it is over. */
  health(parts: readonly HealthPart[]): void {
    for (const { name, level, message } of parts) {
      const line = `${name}: ${message}`;
      if (level === 'ok') {
        if (this.troubles.delete(name)) notify(line);
      } else if (
        this.troubles.get(name) !== line &&
        steadyClock() - (this.toldAt.get(line) ?? -Infinity) > REPEAT_S &&
        !message.includes('for want of')
      ) {
        this.troubles.set(name, line);
        this.toldAt.set(line, steadyClock());
        notify(line);
      }
    }
  }

  /** For a simulated source. */
  get accuracy(): string | undefined {
    const { count, squares, worst } = this.errors;
    return count > 0
      ? `bearing error against the truth: ${Math.sqrt(squares / count).toFixed(2)}° RMS, ${worst.toFixed(2)}° at worst`
      : undefined;
  }
}
