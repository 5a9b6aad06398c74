import type { Level, Span } from './content';

/** In all the lanes of a report together. */
const MAX_SPANS = 3000;
const MAX_LANES = 200;
const MAX_TEXT_LENGTH = 240;
/** A state that is not seen again within this time has ended. Health comes each second. */
const LAPSE_S = 2.5;
/** A good state stands through a bad report or two, and one bad state through a moment of another. */
const HOLD_S = { ok: 0.5, other: 1 };

export interface State {
  readonly state: string;
  readonly level: Level;
  readonly text?: string;
}

/** When each state of the node lasted: a lane for each thing that has states, of each vehicle. */
export class Lanes {
  isThinned = false;
  private readonly lanes = new Map<string, { name: string; system?: number; spans: Span[] }>();
  private count = 0;

  has(name: string, system?: number): boolean {
    return this.lanes.has(`${system ?? ''} ${name}`);
  }

  get all(): { name: string; system?: number; spans: readonly Span[] }[] {
    return [...this.lanes.values()];
  }

  /** Says that a lane was in a state at a time. */
  mark(name: string, system: number | undefined, time: number, { state, level, text = state }: State): void {
    const key = `${system ?? ''} ${name}`;
    if (!this.lanes.has(key) && this.lanes.size < MAX_LANES) this.lanes.set(key, { name, system, spans: [] });
    const spans = this.lanes.get(key)?.spans;
    if (!spans) return;
    const last = spans.at(-1);
    const goesOn = last !== undefined && Math.abs(time - last.to) < LAPSE_S;
    if (goesOn && last.state !== state && level !== 'ok' && isHeld(last, time)) return;
    if (goesOn) last.to = Math.max(last.to, time);
    if (goesOn && last.state === state) return;
    spans.push({ from: time, to: time, state, level, text: text.slice(0, MAX_TEXT_LENGTH) });
    if (++this.count > MAX_SPANS) this.dropShortest();
  }

  private dropShortest(): void {
    const lanes = [...this.lanes.values()];
    const ended = lanes.flatMap(({ spans }) => spans.slice(0, -1));
    const dropped = new Set(ended.sort((a, b) => a.to - a.from - (b.to - b.from)).slice(0, MAX_SPANS / 4));
    for (const lane of lanes) lane.spans = lane.spans.filter((span) => !dropped.has(span));
    this.count -= dropped.size;
    this.isThinned = true;
  }
}

function isHeld({ level, from, to }: Span, time: number): boolean {
  return level === 'ok' ? time - to < HOLD_S.ok : time - from < HOLD_S.other;
}
