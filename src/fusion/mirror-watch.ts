import { clamp, sum } from '../core/statistics';
import type { Status } from '../core/status';
import { MIRROR } from './constants';
import { heavyTailedLikelihood } from './models/model';

/** How well a filter expected a bearing, as a log-likelihood. Undefined if it compared the bearing with nothing. */
function fitOf({ innovation, variance }: Status): number | undefined {
  if (innovation.length === 0) return undefined;
  const nis = sum(innovation.map((part, n) => part ** 2 / variance[n]));
  const determinant = variance.reduce((product, part) => product * part, 1);
  return heavyTailedLikelihood(nis, determinant);
}

/** Weighs how well the vehicle's motion fits the bearings as they come against how well it fits their mirror image. */
export class MirrorWatch {
  isMirrored = false;
  /** The bearings as they come have won by so much that there is no need to look further. */
  isCleared = false;
  /** The logarithm of the odds on the mirror image. */
  private evidence = 0;
  private time?: number;

  /** The two statuses are those of one bearing and of its image, each from an estimator of its own. */
  weigh(time: number, asGiven: Status, asImage: Status): void {
    const [given, image] = [asGiven, asImage].map(fitOf);
    if (given === undefined || image === undefined) return;
    const elapsedS = clamp(time - (this.time ?? time), 0, MIRROR.longestStepS);
    this.time = time;
    const news = clamp(image - given, -MIRROR.mostPerBearing, MIRROR.mostPerBearing);
    this.evidence = this.evidence * Math.exp(-elapsedS / MIRROR.memoryS) + news;
    // Once it is named, only evidence for the other side ends that: a hover shows nothing.
    if (this.evidence > MIRROR.named) this.isMirrored = true;
    if (this.evidence < -MIRROR.named) this.isMirrored = false;
    this.isCleared = this.evidence < -MIRROR.cleared;
  }
}
