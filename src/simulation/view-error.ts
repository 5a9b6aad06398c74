import { dot, type Vec3 } from '../core/geometry/vector';
import type { Random } from './random';

const WAVES = 8;
/** In radians for each radian: the error is another after about 25°. */
const WAVE_NUMBER = 3.5;
/** The share of its variance that differs from one visit to the next. docs/docking.md has what real logs show. */
const FRESH_SHARE = 1 / 3;

type Waves = readonly { readonly across: Vec3; readonly phase: number }[];

function wavesOf(random: Random): Waves[] {
  const part = (): number => random.normal(WAVE_NUMBER);
  const wave = (): Waves[number] => ({ across: [part(), part(), part()], phase: random.uniform(0, 2 * Math.PI) });
  return [0, 1].map(() => Array.from({ length: WAVES }, wave));
}

const rippleOf = (waves: Waves, direction: Vec3): number =>
  Math.sqrt(2 / WAVES) *
  waves.reduce((total, { across, phase }) => total + Math.sin(dot(across, direction) + phase), 0);

/** The slow error of an array toward one tag, which changes across its view. Along each of two axes its RMS is 1. */
export class ViewError {
  private readonly fresh: readonly Waves[];
  private readonly lasting?: readonly Waves[];

  /** `hardware` draws the part that is the same in every run. With none, all of it is drawn afresh. */
  constructor(random: Random, hardware?: Random) {
    this.fresh = wavesOf(random);
    this.lasting = hardware && wavesOf(hardware);
  }

  along(axis: number, direction: Vec3): number {
    const fresh = rippleOf(this.fresh[axis], direction);
    if (!this.lasting) return fresh;
    return Math.sqrt(FRESH_SHARE) * fresh + Math.sqrt(1 - FRESH_SHARE) * rippleOf(this.lasting[axis], direction);
  }
}
