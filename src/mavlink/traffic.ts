import { steadyClock } from '../core/clock';
import type { Notify } from '../core/notice';
import type { Vec3 } from '../geometry/vector';
import { fixOf, type Output, type Update } from '../pipeline/update';
import type { Guidance } from './guidance';

/** From the pad: a landing that is this near is one on it, and a vehicle that stands this near is in the way. */
const NEAR_M = { landing: 15, standing: 3 };
/** One that has said nothing for this long, and whose tag has not, has been carried off. */
const GONE_S = 10;
/** A position that is older says nothing of a vehicle in the air. */
const FRESH_S = 3;

interface Member {
  readonly guidance: Guidance;
  positionNed?: Vec3;
  fixedAt: number;
  heardAt: number;
  /** What its pilot was last told. */
  told?: string;
}

/** Tells each pilot in the air when another vehicle is landing on the pad, or stands on it. */
export class Traffic implements Output {
  readonly name = 'traffic';
  private readonly members: ReadonlyMap<number, Member>;

  constructor(
    guidances: ReadonlyMap<number, Guidance>,
    private readonly notify: Notify,
  ) {
    this.members = new Map(
      [...guidances].map(([system, guidance]) => [system, { guidance, fixedAt: -Infinity, heardAt: -Infinity }]),
    );
  }

  take({ system = 0, input, step }: Update): void {
    const member = input && this.members.get(system);
    if (!member) return;
    member.heardAt = steadyClock();
    const fix = fixOf(step);
    if (!fix) return;
    member.positionNed = fix.positionNed;
    member.fixedAt = member.heardAt;
  }

  /** Each second. */
  report(): void {
    const obstacles = [...this.members].flatMap(([system, member]) => {
      const doing = doingOf(member);
      return doing ? { system, news: `system ${system} ${doing}` } : [];
    });
    for (const [system, member] of this.members) {
      const { pilot } = member.guidance;
      const isConcerned = pilot.isAirborne && steadyClock() - member.fixedAt < FRESH_S;
      const news = isConcerned ? obstacles.find((other) => other.system !== system)?.news : undefined;
      if (news === member.told) continue;
      member.told = news;
      if (!isConcerned) continue;
      pilot.tell(news ? 'warn' : 'info', news ?? 'the pad is clear');
      this.notify('traffic', `vehicle ${system} is told: ${news ?? 'the pad is clear'}`);
    }
  }
}

/** A vehicle on the ground stays where it was last seen, though its tag may no longer give a position. */
function doingOf({ guidance: { pilot }, positionNed, fixedAt, heardAt }: Member): string | undefined {
  if (!positionNed || steadyClock() - heardAt > GONE_S) return undefined;
  const asideM = Math.hypot(positionNed[0], positionNed[1]);
  if (!pilot.isAirborne)
    return asideM < NEAR_M.standing && -positionNed[2] < NEAR_M.standing ? 'is on the pad' : undefined;
  return pilot.isLanding && asideM < NEAR_M.landing && steadyClock() - fixedAt < GONE_S ? 'is landing' : undefined;
}
