import type { AntennaArray } from '../../core/array/antenna-array';
import { wavenumber } from '../../core/array/channels';
import type { ExplicitSampling, IqFrame } from '../../core/array/frame';
import { scheduleOf, WRAP_RULES, type WrapRule } from '../../core/array/schedule';
import { parallelPart, type Vec3 } from '../../core/geometry/vector';
import { Aperture } from './aperture';
import { estimateCfo } from './cfo';
import { fitJointly, type JointFit } from './joint-fit';

/** A rule this far behind the leader, in log-likelihood, is ruled out. */
const DECISIVE = 20;
/** One report counts for at most this, so that a single odd one settles nothing for good. */
const MAX_STEP = 8;
/** A rule falls no further behind than this, so that the choice follows a change of firmware. */
const MAX_DEFICIT = 32;
/** Once the rule is known, one report in this many is still tried against the others. */
const RECHECK_EVERY = 32;
/** Bearings whose phases differ by less than this, RMS, agree: about 0.5° on Nordic's board. */
const AGREEMENT_PHASE = 0.03;

/** A rule that fits only with the reference samples left out must fit that much better. */
const GAP_PENALTY = 1.1;

/** Finds one receiver's wrap rule by how well each explains its reports. */
export class WrapDetector {
  private deficits = WRAP_RULES.map(() => 0);
  private untilRecheck = 0;
  private settled = false;

  constructor(private readonly array: AntennaArray) {}

  /** The rule, once the reports have settled it. Of rules that the pattern makes identical, the first. */
  get rule(): WrapRule | undefined {
    return this.settled ? WRAP_RULES[this.deficits.indexOf(0)] : undefined;
  }

  /** This report's schedule, unless rules that are still in the running disagree on its bearing. */
  resolve(frame: IqFrame): ExplicitSampling | undefined {
    const { rule } = this;
    if (rule && this.untilRecheck-- > 0) return scheduleOf(frame, rule);

    const schedules = WRAP_RULES.map((candidate) => scheduleOf(frame, candidate));
    const fits = schedules.map((schedule) => this.fit(frame, schedule));
    // With no fit there is nothing to learn, and the next stages will say why.
    if (!fits.every((fit) => fit !== undefined)) return schedules[this.deficits.indexOf(0)];

    const evidence = behindBest(fits.map(({ residual }) => (frame.iq.length / 2) * Math.log(residual)));
    const standing = behindBest(this.deficits.map((deficit, n) => deficit + evidence[n]));
    this.deficits = behindBest(this.deficits.map((deficit, n) => deficit + Math.min(evidence[n], MAX_STEP))).map(
      (deficit) => Math.min(deficit, MAX_DEFICIT),
    );
    const leader = schedules[this.deficits.indexOf(0)];
    this.settled = schedules.every((schedule, n) => schedule === leader || this.deficits[n] >= DECISIVE);
    const best = standing.indexOf(0);
    this.untilRecheck = schedules[best] === leader ? RECHECK_EVERY : 0;

    const { aperture } = fits[best];
    const measured = ({ peak: { direction }, line }: JointFit): Vec3 =>
      line ? parallelPart(direction, line) : direction;
    const k = wavenumber(frame.frequencyMhz);
    const agreed = fits.every(
      (fit, n) =>
        standing[n] >= DECISIVE || aperture.phaseBetween(measured(fit), measured(fits[best]), k) < AGREEMENT_PHASE,
    );
    return agreed ? schedules[best] : undefined;
  }

  private fit(frame: IqFrame, schedule: ExplicitSampling): (JointFit & { aperture: Aperture }) | undefined {
    const tone = estimateCfo(frame, schedule);
    const aperture = Aperture.of(this.array, tone);
    const fit = aperture?.usable ? fitJointly(aperture, tone, frame.frequencyMhz) : undefined;
    if (!aperture || !fit) return undefined;
    const residual = Math.max(fit.residual, 1e-7 * tone.totalEnergy) / tone.sampleCount;
    return { aperture, ...fit, residual: tone.referenceApart ? GAP_PENALTY * residual : residual };
  }
}

function behindBest(costs: readonly number[]): number[] {
  const lowest = Math.min(...costs);
  return costs.map((cost) => cost - lowest);
}
