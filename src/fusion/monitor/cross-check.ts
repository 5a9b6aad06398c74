import { angleBetween, norm, unit, type Vec3 } from '../../core/geometry/vector';
import { groupBy, sum } from '../../core/statistics';
import type { Survey } from '../../core/survey';
import { CROSS_CHECK, MONITOR } from '../constants';
import { pathBlocks } from '../models/bearing';
import { isBehind, lineOf } from '../models/line-of-sight';
import { Account, modelOf, type Evidence, type Mishap } from './account';
import { DeafAccount, type Deafness } from './deaf-account';
import { Keyframe, type Blocks, type Sighting } from './keyframe';

/** Who is at fault. It is `unclear` while GNSS and the bearings disagree, and either may be. */
export interface Blame {
  readonly on: 'nobody' | 'unclear' | 'gnss' | 'bearings';
  /** When GNSS went wrong, if that is the likelier. */
  readonly since?: number;
}

interface Rival {
  readonly account: Account | DeafAccount;
  /** When its mishap was. */
  readonly since: number;
  /** Against the sound account. */
  logOdds: number;
}

const NOBODY: Blame = { on: 'nobody' };
const MISHAPS = Object.keys(CROSS_CHECK.mishaps) as Mishap[];
const DEAFNESSES = Object.keys(CROSS_CHECK.deaf) as Deafness[];

const hasGeometry = ({ account }: Rival): boolean => account instanceof Account;
const isOfGnss = ({ account }: Rival): boolean => account.mishap === 'dragged' || account.mishap === 'displaced';
const isOfHeight = ({ account }: Rival): boolean => account.mishap === 'barometer';

function logOddsOf(rivals: readonly Rival[]): number {
  const most = Math.max(...rivals.map(({ logOdds }) => logOdds));
  return rivals.length === 0 ? most : most + Math.log(sum(rivals.map(({ logOdds }) => Math.exp(logOdds - most))));
}

/**
 * Sets the bearings against GNSS, once the pad is surveyed. At each keyframe, any one thing may have gone wrong: GNSS, the
 * pad, the barometer or the receiver. The likeliest of those accounts are carried on beside the sound one.
 */
export class CrossCheck {
  blame = NOBODY;
  private sound?: Account;
  private firstAt = Infinity;
  private rivals: Rival[] = [];
  private readonly paths = new Map<string, { readonly blocks: Blocks; open?: Keyframe }>();
  private last?: { readonly time: number; readonly direction: Vec3 };
  /** GNSS has been away since the last keyframe. */
  private wasAway = false;
  /** How many keyframes in a row the sound account has not expected. */
  private outliers = 0;
  private leading = { on: NOBODY.on, since: -Infinity };

  constructor(private readonly survey: Survey) {}

  /** A receiver that comes back may have been captured meanwhile. */
  noteOutage(): void {
    this.wasAway = true;
  }

  /** The sighting's way is where GNSS and the height have the vehicle, from the surveyed pad. */
  see(sighting: Sighting, gnssSigmaM: number): void {
    const { time, path, ends, way, height } = sighting;
    const line = lineOf(ends, way.positionNed, this.survey.turn);
    if (!height || norm(line) < CROSS_CHECK.beyondM || isBehind(ends, line, this.survey.turn)) return;
    const own = this.paths.get(path) ?? {
      blocks: { errors: pathBlocks(this.paths.size, CROSS_CHECK.correlationAngle), gradients: [] },
    };
    this.paths.set(path, own);
    const fresh = Keyframe.of(sighting, own.blocks);
    const goesOn = own.open && Math.abs(time - own.open.since) < 2 * CROSS_CHECK.keyframeS;
    const keyframe = goesOn && own.open ? own.open.merged(fresh) : fresh;
    const isFull = Math.abs(time - keyframe.since) >= CROSS_CHECK.keyframeS;
    own.open = isFull ? undefined : keyframe;
    if (!isFull) return;
    this.firstAt = Math.min(this.firstAt, time);
    this.sound ??= Account.sound(this.survey, height.offsetSigmaM);
    this.weigh(this.sound, this.evidenceOf(keyframe, gnssSigmaM));
  }

  private evidenceOf(keyframe: Keyframe, gnssSigmaM: number): Evidence {
    const { time, wayNed } = keyframe.means;
    const now = { time, direction: unit(wayNed) };
    const then = this.last ?? now;
    this.last = now;
    const sweep = {
      angle: angleBetween(then.direction, now.direction),
      elevation: Math.abs(now.direction[2] - then.direction[2]),
    };
    return { keyframe, model: modelOf(keyframe), seconds: Math.abs(time - then.time), sweep, gnssSigmaM };
  }

  private weigh(sound: Account, evidence: Evidence): void {
    const { time } = evidence.keyframe.means;
    const since = time - evidence.seconds;
    const chance = (perSecond: number): number => Math.log(perSecond * Math.max(evidence.seconds, 1 / 2));
    const born: Rival[] = [
      ...MISHAPS.filter((mishap) => mishap !== 'displaced' || this.wasAway).map((mishap) => ({
        account: sound.after(mishap, evidence),
        since,
        logOdds: chance(CROSS_CHECK.mishaps[mishap].perSecond),
      })),
      // One that begins now cannot explain a disagreement that is already there.
      ...(this.leading.on === 'nobody' ? DEAFNESSES : []).map((deafness) => ({
        account: new DeafAccount(deafness),
        since,
        logOdds: chance(CROSS_CHECK.deaf[deafness].perSecond),
      })),
    ];
    this.wasAway = false;
    const expected = sound.take(evidence);
    this.outliers = expected.isOutlier ? this.outliers + 1 : 0;
    const rivals = [...this.rivals, ...born];
    for (const rival of rivals) {
      const found = rival.account.take(evidence)?.logLikelihood;
      rival.logOdds += (found ?? Math.max(expected.logLikelihood, MONITOR.anyDirection)) - expected.logLikelihood;
    }
    this.keepLikeliest(rivals);
    this.judge(sound, time);
  }

  /** A bearing that stands still is simplest taken as stuck, so that account would gain without end in a hover. */
  private keepLikeliest(rivals: readonly Rival[]): void {
    const most = Math.max(0, logOddsOf(rivals.filter(hasGeometry))) + CROSS_CHECK.deafLead;
    for (const rival of rivals) rival.logOdds = Math.min(rival.logOdds, most);
    const kinds = groupBy(rivals, ({ account }) => account.mishap);
    this.rivals = [...kinds.values()].flatMap((own) =>
      own.sort((a, b) => b.logOdds - a.logOdds).slice(0, CROSS_CHECK.kept[isOfGnss(own[0]) ? 'ofGnss' : 'other']),
    );
  }

  /** A verdict counts once it has outlasted any reflection. */
  private judge(sound: Account, time: number): void {
    const found = this.blameBy(sound);
    if (found.on !== this.leading.on) this.leading = { on: found.on, since: time };
    const hasLasted = time - this.leading.since > CROSS_CHECK.lastingS;
    if (hasLasted || found.on === 'nobody') this.blame = found;
    else if (this.blame.on !== 'nobody' || found.on === 'gnss') this.blame = { ...found, on: 'unclear' };
  }

  private blameBy(sound: Account): Blame {
    const { rivals } = this;
    const { contradicted, sure, outliers, harmlessM } = CROSS_CHECK;
    if (logOddsOf(rivals.filter(hasGeometry)) < contradicted && this.outliers < outliers) return NOBODY;
    const ofGnss = rivals.filter(isOfGnss);
    const [gnss, height] = [logOddsOf(ofGnss), logOddsOf(rivals.filter(isOfHeight))];
    const own = rivals.filter((rival) => !isOfGnss(rival) && !isOfHeight(rival));
    const bearings = logOddsOf(own);
    if (height > Math.max(gnss, bearings) + contradicted) return this.forgiveHeight();
    const [best] = ofGnss.sort((a, b) => b.logOdds - a.logOdds);
    const { account } = best;
    const isFar = account instanceof Account && account.apartM(sound) > harmlessM;
    // A vehicle that is held over the pad while GNSS drifts has bearings that stand still, as if they were stuck.
    const mayDrift = account instanceof Account && account.speed < CROSS_CHECK.driftSpeed && gnss > contradicted;
    const accusing = mayDrift ? logOddsOf(own.filter(hasGeometry)) : bearings;
    if (accusing > Math.max(0, gnss, height) + sure.bearings) return { on: 'bearings' };
    const isSure = gnss > Math.max(0, bearings, height) + sure.gnss;
    if (isSure && account.mishap === 'dragged' && best.since < this.firstAt + CROSS_CHECK.youngS)
      return { on: 'bearings' };
    return { on: isSure && isFar ? 'gnss' : 'unclear', since: gnss > bearings ? best.since : undefined };
  }

  /** The filter finds a barometer's error by itself, so that is ridden out. */
  private forgiveHeight(): Blame {
    const [{ account }] = this.rivals.filter(isOfHeight);
    if (account instanceof Account) this.sound = account;
    this.rivals = [];
    this.outliers = 0;
    return NOBODY;
  }
}
