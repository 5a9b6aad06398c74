import type { Clock } from '../core/clock';
import type { Measurement } from '../core/measurement';

const TAKEOVER_S = 0.3;
const CHOSEN = ['attitude', 'deck-attitude', 'height', 'odometry', 'gnss', 'airspeed', 'vehicle'];

/** Most trusted first. Any other source, such as a recording or a caller's own, comes before these. */
const ORDER = { usual: ['mavlink', 'ros'], rosFirst: ['ros', 'mavlink'] };

/** Where several sources give the same thing, chooses the most trusted one that is still arriving. */
export class SourceChoice {
  private readonly chosen = new Map<string, { rank: number; time: number }>();
  /** The autopilot's odometry may then rest on a false GNSS or on our own positions, and a robot's wheels do not. */
  private isModelled = false;

  constructor(private readonly clock: Clock) {}

  accepts(sample: Measurement): boolean {
    const { kind, source } = sample;
    if (!CHOSEN.includes(kind)) return true;
    // An altitude and a rangefinder check each other, so both are kept.
    const what = sample.kind === 'height' && !sample.ranged ? 'altitude' : kind;
    this.isModelled ||= kind === 'vehicle';
    const rank =
      ORDER[what === 'altitude' || (what === 'odometry' && this.isModelled) ? 'rosFirst' : 'usual'].indexOf(source);
    const current = this.chosen.get(what);
    const now = this.clock();
    if (current && rank > current.rank && Math.abs(now - current.time) < TAKEOVER_S) return false;
    this.chosen.set(what, { rank, time: now });
    return true;
  }
}
