import { steadyClock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import type { Estimate } from '../core/position';
import { fixOf, type Update } from '../core/update';
import type { Guidance } from './guidance';
import { asideM, asideSigmaM } from './pad-match';

/** From the pad: a vehicle that stands this near is on it. */
const STANDING_M = 3;
/** One that holds the pad has left it when it has been surely so far aside or above, for so long. */
const LEFT = { asideM: 3, aboveM: 10, seconds: 2 };
/** A position that is older says nothing of a vehicle in the air, nor of one that may have been carried. */
const FRESH_S = 3;

interface Member {
  readonly system: number;
  readonly guidance: Guidance;
  fixedAt: number;
  /** When last seen, it was at the pad and low. */
  isNear: boolean;
  /** An operator has said that it is not in the way where it stands. That ends when it may have been moved. */
  isExcused: boolean;
  awaySince?: number;
  /** What its pilot was last told, and whether that was during a landing. */
  told?: { readonly news: string; readonly isLanding: boolean };
}

function isAway({ positionNed, covarianceNed }: Estimate): boolean {
  const isAside = asideM(positionNed) - 2 * asideSigmaM(positionNed, covarianceNed) > LEFT.asideM;
  return isAside || -positionNed[2] - 2 * Math.sqrt(covarianceNed[2][2]) > LEFT.aboveM;
}

const stands = ({ isNear, isExcused, guidance }: Member): boolean => isNear && !isExcused && !guidance.pilot.isAirborne;

function newsOf(member: Member): string {
  const { system, guidance } = member;
  if (stands(member)) return `system ${system} is on the pad`;
  return `system ${system} ${guidance.isLandingOnPad ? 'is landing' : 'holds the pad'}`;
}

/** Gives the pad to one vehicle of a fleet at a time, and tells the others' pilots. Silence never frees it. */
export class Traffic implements Output {
  readonly name = 'traffic';
  private readonly members = new Map<number | undefined, Member>();
  /** Those that have begun to land on the pad, or have stood on it, and have not left. The first holds it. */
  private readonly claimants = new Set<Member>();

  constructor(private readonly notify: Notify) {}

  join(system: number, guidance: Guidance): void {
    this.members.set(system, { system, guidance, fixedAt: -Infinity, isNear: false, isExcused: false });
  }

  /** Why this vehicle may not be steered to the pad. */
  objectionTo(system: number): Fault | undefined {
    const obstacle = this.obstacleTo(system);
    return obstacle && fault('withheld/pad-taken', { holder: newsOf(obstacle) });
  }

  /** An operator's word that the pad's holder is out of the way. Gives what became of that, for people. */
  release(): string {
    const holder = [...this.claimants].at(0);
    if (!holder) return 'no vehicle holds the pad';
    this.claimants.delete(holder);
    holder.isExcused = true;
    if (holder.guidance.isLandingOnPad) this.claimants.add(holder);
    const next = [...this.claimants].at(0);
    const outcome = `the pad is released from system ${holder.system}${next ? `; now ${newsOf(next)}` : ''}`;
    this.notify('traffic', outcome);
    return outcome;
  }

  take({ system, step, estimate }: Update): void {
    const member = this.members.get(system);
    if (!member) return;
    if (estimate && fixOf(step)) {
      if (steadyClock() - member.fixedAt > FRESH_S) member.isExcused = false;
      member.fixedAt = steadyClock();
      member.isNear = asideM(estimate.positionNed) < STANDING_M && -estimate.positionNed[2] < STANDING_M;
    }
    if (member.guidance.pilot.isAirborne) member.isExcused = false;
    if (stands(member)) this.claimants.add(member);
    if (member.guidance.isLandingOnPad) {
      member.isExcused = false;
      member.awaySince = undefined;
      this.claimants.add(member);
    } else if (estimate) this.watchLeaving(member, estimate);
  }

  /** Each second. */
  report(): void {
    for (const member of this.members.values()) {
      const { pilot, isLandingOnPad: isLanding } = member.guidance;
      if (!pilot.isAirborne || steadyClock() - member.fixedAt > FRESH_S) continue;
      const obstacle = this.obstacleTo(member.system);
      const news = obstacle && `${newsOf(obstacle)}: not guiding`;
      const { told } = member;
      if (news === told?.news && (!news || isLanding === told?.isLanding)) continue;
      member.told = news === undefined ? undefined : { news, isLanding };
      pilot.tell(news ? 'warn' : 'info', news ?? 'the pad is clear');
      this.notify('traffic', `vehicle ${member.system} is told: ${news ?? 'the pad is clear'}`);
    }
  }

  /** Even the holder is not steered onto one that has come down first, unguided. */
  private obstacleTo(system: number): Member | undefined {
    const claimants = [...this.claimants];
    return claimants.find((other, place) => other.system !== system && (place === 0 || stands(other)));
  }

  private watchLeaving(member: Member, estimate: Estimate): void {
    const now = steadyClock();
    member.awaySince = isAway(estimate) ? (member.awaySince ?? now) : undefined;
    if (now - (member.awaySince ?? now) < LEFT.seconds) return;
    member.isNear = false;
    member.isExcused = false;
    this.claimants.delete(member);
  }
}
