import { BoundedMap } from '../../core/bounded-map';
import type { Clock } from '../../core/clock';
import type { HealthPart } from '../../core/health-part';
import type { Output } from '../../core/output';
import { VERDICTS } from '../../core/status';
import type { Update } from '../../core/update';

const SHOWN_S = 3;
/** Now and then a good sample is gated too. */
const ENOUGH = { gated: 3, impossible: 1, unplaced: 1 };

/** Says so while a source's measurements are being refused. The reasons of reports are told elsewhere. */
export class MeasurementWatch implements Output {
  readonly name = 'measurements';
  private readonly refused = new BoundedMap<string, { verdict: keyof typeof ENOUGH; count: number; at: number }>(16);

  constructor(private readonly clock: Clock) {}

  take({ input, status, step }: Update): void {
    const verdict = status?.verdict;
    if (step || !input || input.kind === 'frame') return;
    if (verdict !== 'gated' && verdict !== 'impossible' && verdict !== 'unplaced') return;
    const what = `${input.kind} from ${input.source}`.slice(0, 100);
    const last = this.refused.get(what);
    const at = this.clock();
    this.refused.set(what, { verdict, at, count: last && Math.abs(at - last.at) < SHOWN_S ? last.count + 1 : 1 });
  }

  health(): HealthPart | undefined {
    const now = this.clock();
    const told = [...this.refused].filter(([, { verdict, count }]) => count >= ENOUGH[verdict]);
    if (told.length === 0) return undefined;
    const current = told.filter(([, { at }]) => Math.abs(now - at) < SHOWN_S);
    const part = { name: this.name, values: Object.fromEntries(current.map(([what, { count }]) => [what, count])) };
    if (current.length === 0) return { ...part, level: 'ok', state: 'ok', message: 'believed again' };
    const message = current.map(([what, { verdict }]) => `${what} is refused: ${VERDICTS[verdict]}`).join('. Also, ');
    return { ...part, level: 'warn', state: current[0][1].verdict, message };
  }
}
