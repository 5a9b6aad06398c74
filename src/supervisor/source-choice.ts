import { defer, filter, type MonoTypeOperatorFunction } from 'rxjs';
import type { Clock } from '../core/clock';
import { ORIGINS, type Input } from '../pipeline/input';

const TAKEOVER_S = 0.3;

/** Where several origins give attitude or height, passes the most trusted one that is still arriving. */
export function preferOrigins(clock: Clock): MonoTypeOperatorFunction<Input> {
  return (inputs) =>
    defer(() => {
      const chosen = new Map<Input['kind'], { rank: number; time: number }>();
      return inputs.pipe(
        filter((input) => {
          if (input.kind === 'frame') return true;
          const rank = ORIGINS.indexOf(input.origin);
          const current = chosen.get(input.kind);
          if (current && rank > current.rank && Math.abs(clock() - current.time) < TAKEOVER_S) return false;
          chosen.set(input.kind, { rank, time: clock() });
          return true;
        }),
      );
    });
}
