import type { AntennaArray } from '../../../core/array/antenna-array';
import { FRAME_FAULTS, type IqFrame } from '../../../core/array/frame';
import { scheduleOf, WRAP_RULES } from '../../../core/array/schedule';
import type { ArrayBearing } from '../../../core/bearing';
import { fault } from '../../../core/faults/fault';
import type { Outcome, RejectionReason, StreamFault } from '../../../core/outcome';
import { commonest, median } from '../../../core/statistics';
import { inspect, type Inspection } from '../inspection';
import {
  betterSampling,
  deadAntennas,
  fitsWell,
  hasFaintAntenna,
  incoherent,
  MIN_SNR,
  scrambled,
  unusablePattern,
  wrongPattern,
} from './array';
import { sampleFault } from './samples';
import { NO_SWITCHING, StuckSwitch } from './switching';

/** How many whole reports a fault is judged from: at most, and at least. */
const WINDOW = { most: 12, least: 4 };
/** While anything is amiss, they are judged again after this many more. */
const JUDGE_EVERY = 4;
/** Faults that each report shows for itself. A few such spoil the rest. */
const SYMPTOMS = ['not-iq', 'constant-tail', 'saturated', 'overflow'] as const;
/** Reasons that name their own cause. */
const PLAIN: readonly string[] = [...SYMPTOMS, ...FRAME_FAULTS, 'too-near'];
const SYMPTOM_SHARE = 0.3;
/** A fade comes and goes with the channel, and a dead antenna does not. */
const FAINT_SHARE = 0.75;
/** After this many rejections in a row, a stream is distrusted until `passes` of its last `of` reports pass. */
const DISTRUST = { after: 24, passes: 3, of: 6 };
/** Healthy receivers have given as few as 4% of whole reports. */
const SHORT_WEIGHT = 0.15;

interface Entry {
  readonly frame: IqFrame;
  readonly status: 'ok' | RejectionReason;
  inspection?: Inspection;
}

/** Names a stream that gives nothing, by the commonest reason. */
export function fruitless(reason: RejectionReason): StreamFault {
  if (reason === 'short') return fault('stream/short-reports');
  const own = fault(`bearings/${reason}`);
  return PLAIN.includes(reason) ? own : fault('stream/few-bearings', { why: own.text });
}

/** Watches one tag's reports at one array, and withholds their bearings for as long as they show a fault. */
export class FaultWatch {
  private readonly entries: Entry[] = [];
  private readonly switching = new StuckSwitch();
  private fault?: StreamFault;
  private sinceJudged = 0;
  private amiss = true;
  private samplingTried = false;
  private rejectedInRow = 0;
  private lastReason?: RejectionReason;
  private distrust?: { fault: StreamFault; passed: boolean[] };

  constructor(private readonly array: AntennaArray) {}

  judge(outcome: Outcome<ArrayBearing>, inspection?: Inspection): Outcome<ArrayBearing> {
    const { frame, status } = outcome;
    if (status === 'stale-frame') return outcome;
    this.count(status);
    const whole = !frame.fault && status !== 'short';
    if (whole) {
      if (this.entries.push({ frame, status, inspection }) > WINDOW.most) this.entries.shift();
      this.amiss ||= status !== 'ok' || (inspection !== undefined && hasFaintAntenna(inspection));
      if (++this.sinceJudged >= JUDGE_EVERY && (this.amiss || this.fault)) {
        this.fault = this.findFault();
        this.sinceJudged = 0;
        this.amiss = false;
      }
    }
    if (status === 'ok' && inspection && this.switching.see(inspection, outcome))
      return { status: 'no-switching', frame, fault: NO_SWITCHING };
    if (this.fault && whole)
      return {
        status: status === 'ok' || status === 'wrap-unclear' || inspection ? this.fault.reason : status,
        frame,
        fault: this.fault,
      };
    const { distrust } = this;
    return distrust ? { status: status === 'ok' ? 'mostly-rejected' : status, frame, fault: distrust.fault } : outcome;
  }

  private count(status: Entry['status']): void {
    if (status === 'ok') {
      this.rejectedInRow = 0;
      this.lastReason = undefined;
    } else if (status === 'short') {
      this.rejectedInRow += SHORT_WEIGHT;
    } else {
      this.rejectedInRow++;
      this.lastReason = status;
    }
    if (this.rejectedInRow >= DISTRUST.after) {
      const reasons = this.entries.flatMap((entry) => (entry.status === 'ok' ? [] : entry.status));
      const reason = reasons.includes(this.lastReason ?? 'short') ? commonest(reasons) : this.lastReason;
      this.distrust = { fault: fruitless(reason ?? 'short'), passed: [] };
      this.rejectedInRow = 0;
    }
    if (!this.distrust || status === 'short') return;
    const { passed } = this.distrust;
    if (passed.push(status === 'ok') > DISTRUST.of) passed.shift();
    if (passed.filter(Boolean).length >= DISTRUST.passes) this.distrust = undefined;
  }

  /** The first that explains the reports; each would also set off the checks after it. */
  private findFault(): StreamFault | undefined {
    const { entries, array, fault: known } = this;
    const share = (status: Entry['status']): number =>
      entries.filter((entry) => entry.status === status).length / entries.length;
    const troubled = share('ok') <= 0.5;
    const garbled = troubled ? sampleFault(entries.map(({ frame }) => frame)) : undefined;
    if (garbled) return garbled;
    for (const reason of SYMPTOMS)
      if (share(reason) > (known?.reason === reason ? 0 : SYMPTOM_SHARE)) return fruitless(reason);

    const inspections = entries.flatMap((entry) => this.inspectionOf(entry) ?? []);
    if (inspections.length < WINDOW.least || share('too-near') > SYMPTOM_SHARE) return undefined;
    const unusable = unusablePattern(inspections[inspections.length - 1], array);
    if (unusable) return unusable;
    if (share('ambiguous') > SYMPTOM_SHARE && inspections[0].wave?.aperture.ambiguous)
      return fault('stream/ambiguous-pattern');
    if (share('wrong-pattern') > SYMPTOM_SHARE || (troubled && scrambled(inspections)))
      return known?.reason === 'wrong-pattern' ? known : wrongPattern(inspections, array);
    if (median(inspections.map(({ snr }) => snr)) < MIN_SNR) return undefined;

    // A setting that is wrong is so from the start, and trying the others is slow.
    if (!this.samplingTried || (known?.reason === 'wrong-pattern' && !troubled)) {
      this.samplingTried = true;
      const better = fitsWell(inspections) ? undefined : betterSampling(inspections, array);
      if (better) return better;
    }
    const dead =
      inspections.filter(hasFaintAntenna).length >= FAINT_SHARE * inspections.length &&
      deadAntennas(inspections, array);
    if (dead) return dead;
    if (!troubled) return undefined;
    if (known?.reason === 'wrong-pattern' && (known.name !== 'wrong pattern' || incoherent(inspections))) return known;
    return incoherent(inspections) ? wrongPattern(inspections, array) : undefined;
  }

  /** A report whose wrap rule is unclear has had none, and is given its best. */
  private inspectionOf(entry: Entry): Inspection | undefined {
    const { frame, status } = entry;
    if (status !== 'wrap-unclear') return entry.inspection;
    return (entry.inspection ??= WRAP_RULES.flatMap((rule) => inspect(frame, scheduleOf(frame, rule), this.array) ?? [])
      .sort((a, b) => b.explained - a.explained)
      .at(0));
  }
}
