import { add, dot, radians, scale, subtract, unit } from '../../core/geometry/vector';
import { unitDirection } from './beamformer';
import type { Inspection, Wave } from './inspection';
import { fitTwoRays, type Ground, type TwoRayFit } from './two-ray';

const MEMORY = { gain: 0.85, jitter: 0.98 };
/** Noise and imperfect elements give the image a gain of 1 or so. It must show more in the mean, and more again at first. */
const NEEDED_GAIN = { each: 5, atFirst: 4 };
/** With a known geometry, the image counts in part from the first of these gains, and in full from the second. */
const PLAIN_GAIN = [7, 14];
/** With none, an image that lies lower must fit this much better to show that the tag is near. */
const RIVAL_LEAD = 1.01;
const MIN_SHARE = 0.1;

/** Uses the two-ray fit for one tag only as far as its reports show an image, and show it where the fit looks for it. */
export class TwoRaySelector {
  private reports = 0;
  private gain = 0;
  private rivals: readonly number[] = [];
  private before?: { single: number; correction: number };
  /** Of the changes from report to report: the correction's square, and how far it undoes the single wave's. */
  private spread = radians(0.5) ** 2;
  private undone = 0;

  fit(inspection: Inspection, wave: Wave, ground: Ground): TwoRayFit | undefined {
    const rays = fitTwoRays(inspection, wave, ground);
    this.reports = MEMORY.gain * this.reports + 1;
    this.gain = MEMORY.gain * this.gain + (rays?.gain ?? 0);
    if (!rays) return undefined;
    if (!ground.geometry) {
      this.rivals = rays.rivalGains.map((gain, n) => MEMORY.gain * (this.rivals.at(n) ?? 0) + gain);
      const shown = this.gain > NEEDED_GAIN.each * this.reports + NEEDED_GAIN.atFirst;
      return shown && this.rivals.every((rival) => rival < RIVAL_LEAD * this.gain) ? rays : undefined;
    }
    const single = unitDirection(wave.aperture, wave.peak);
    const correction = subtract(rays.los, single);
    const plain = (this.gain / this.reports - PLAIN_GAIN[0]) / (PLAIN_GAIN[1] - PLAIN_GAIN[0]);
    const share = Math.min(1, Math.max(plain, this.steadiest(dot(single, ground.down), dot(correction, ground.down))));
    return share > MIN_SHARE ? { ...rays, los: unit(add(single, scale(correction, share))) } : undefined;
  }

  /** A near tag's image changes phase from channel to channel. This share of the correction leaves the least jitter. */
  private steadiest(single: number, correction: number): number {
    const { before = { single, correction } } = this;
    this.before = { single, correction };
    this.spread = MEMORY.jitter * this.spread + (correction - before.correction) ** 2;
    this.undone = MEMORY.jitter * this.undone - (correction - before.correction) * (single - before.single);
    return this.undone / this.spread;
  }
}
