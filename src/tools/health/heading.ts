import { degrees, radians, wrapAngle } from '../../core/geometry/vector';
import type { HealthPart } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import { REJECTIONS } from '../../core/outcome';
import type { Output } from '../../core/output';
import { fixOf, type Update } from '../../core/update';

const REPEAT = radians(10);

export interface HeadingOptions {
  /** What is turned, as the user would say it, and its configured heading. */
  readonly subject: 'pad' | 'mount';
  readonly configuredDeg: number;
  /** The GNSS backup's survey will settle it, so nothing is said before that. */
  readonly awaitsSurvey?: boolean;
  /** Tells the ground station. */
  readonly tell?: (text: string) => void;
}

/** Says so when the vehicle's motion has shown that the array is not as configured. */
export class HeadingWatch implements Output {
  readonly name = 'heading';
  private turn = 0;
  private told = 0;
  private since = 0;
  private toldMirrored = false;

  constructor(
    private readonly options: HeadingOptions,
    private readonly notify: Notify,
  ) {}

  take({ time, step }: Update): void {
    if (step?.status === 'mirrored' && !this.toldMirrored) {
      this.toldMirrored = true;
      this.options.tell?.('array is mirrored: no targets');
      this.notify('heading', `the array is mirrored, and is not steered by: ${REJECTIONS.mirrored}`);
    }
    const { filter, pad } = fixOf(step) ?? {};
    if (!filter || (this.options.awaitsSurvey && !pad)) return;
    if (Math.abs(wrapAngle(filter.turn - this.told)) < REPEAT) this.since = time;
    this.turn = filter.turn;
    // It is refined quickly at first.
    if (Math.abs(time - this.since) < 1) return;
    this.told = filter.turn;
    this.options.tell?.(this.brief.replaceAll('°', ''));
    this.notify('heading', this.message);
  }

  health(): HealthPart | undefined {
    if (Math.abs(this.told) < REPEAT) return undefined;
    const values = { 'turn (°)': Math.round(degrees(this.turn)) };
    return { name: this.name, level: 'warn', state: 'turned', message: this.message, values };
  }

  private get brief(): string {
    const { subject, configuredDeg } = this.options;
    const shown = (angleDeg: number): string => `${((Math.round(angleDeg) % 360) + 360) % 360}°`;
    const [found, configured] = [configuredDeg + degrees(this.turn), configuredDeg].map(shown);
    return `${subject} heading is ${found}${found === configured ? ', as configured' : `, not ${configured}`}`;
  }

  private get message(): string {
    const turnDeg = Math.round(degrees(this.turn));
    return turnDeg === 0
      ? this.brief
      : `${this.brief}, and that is used; to make it so, add ${turnDeg}° to the heading in boresight`;
  }
}
