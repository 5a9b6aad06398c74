import { nedOffset, type Geodetic } from '../geometry/geodetic';
import { norm, type Vec3 } from '../geometry/vector';
import { AttitudeHistory } from '../core/attitude';
import type { Input } from '../pipeline/input';
import { Odometer } from '../fusion/odometer';
import type { Height, Slant } from './position';

const MAX_SAMPLES = 64;
const MAX_AGE_S = { height: 0.6, range: 0.25, gnss: 1.5 };

export interface SurroundingsOptions {
  readonly maxAttitudeAgeS: number;
  readonly fixedHeightM?: number;
  readonly heightStdM: number;
  readonly rangeStdM: number;
}

type Of<Kind> = Extract<Input, { kind: Kind }>;

/** The sample nearest in time; of two as near, the later to arrive. */
function nearest<T extends { time: number }>(samples: readonly T[], time: number, withinS: number): T | undefined {
  let found: T | undefined;
  for (const sample of samples)
    if (Math.abs(sample.time - time) <= (found ? Math.abs(found.time - time) : withinS)) found = sample;
  return found;
}

function keep<T extends { time: number }>(samples: T[], sample: T): void {
  // The clock has been put back.
  if (sample.time < (samples.at(-1)?.time ?? -Infinity) - 1) samples.length = 0;
  if (samples.push(sample) > MAX_SAMPLES) samples.shift();
}

/** Everything but the reports, as it was at any recent time. */
export class Surroundings {
  readonly vehicle: AttitudeHistory;
  readonly deck: AttitudeHistory;
  readonly odometer: Odometer;
  private readonly heights: Of<'height'>[] = [];
  private readonly ranges: Of<'range'>[] = [];
  private gnss?: { origin: Geodetic; latest: Of<'gnss'> };

  constructor(private readonly options: SurroundingsOptions) {
    this.vehicle = new AttitudeHistory(options.maxAttitudeAgeS);
    this.deck = new AttitudeHistory(options.maxAttitudeAgeS);
    this.odometer = new Odometer(this.vehicle);
  }

  add(input: Input): void {
    if (input.kind === 'attitude') this.vehicle.add(input);
    if (input.kind === 'deck-attitude') this.deck.add(input);
    if (input.kind === 'refusal') (input.of === 'attitude' ? this.vehicle : this.deck).refuse(input.time);
    if (input.kind === 'motion' && Number.isFinite(norm(input.positionNed) + norm(input.velocityNed)))
      this.odometer.add(input);
    if (input.kind === 'height' && Number.isFinite(input.heightM)) keep(this.heights, input);
    if (input.kind === 'range' && input.rangeM > 0 && input.rangeM < Infinity) keep(this.ranges, input);
    if (input.kind === 'gnss') this.gnss = { origin: this.gnss?.origin ?? input.position, latest: input };
  }

  /** The vehicle above the pad. An altitude may be negative. */
  heightAt(time: number): Height | undefined {
    const { fixedHeightM, heightStdM: sigmaM } = this.options;
    if (fixedHeightM !== undefined) return { heightM: fixedHeightM, sigmaM, ranged: true };
    const sample = nearest(this.heights, time, MAX_AGE_S.height);
    if (!sample) return undefined;
    const climbedM = -(this.odometer.at(time)?.velocityNed[2] ?? 0) * (time - sample.time);
    return { heightM: sample.heightM + climbedM, sigmaM, ranged: sample.ranged ?? false };
  }

  /** The same for use with no filter, which cannot tell how far off an altitude is. */
  plainHeightAt(time: number): Height | 'no-height' | 'negative-height' {
    const height = this.heightAt(time);
    if (!height || this.options.fixedHeightM !== undefined) return height ?? 'no-height';
    // At rest on the pad, a barometer reads a little either side of zero.
    return height.heightM < -2 * height.sigmaM
      ? 'negative-height'
      : { ...height, heightM: Math.max(0, height.heightM) };
  }

  slantAt(time: number): Slant | undefined {
    const sample = nearest(this.ranges, time, MAX_AGE_S.range);
    return sample && { rangeM: sample.rangeM, sigmaM: this.options.rangeStdM };
  }

  /** Where the vehicle's own navigation has it, in any fixed NED frame. */
  placeAt(time: number): Vec3 | undefined {
    const { gnss } = this;
    if (gnss)
      return Math.abs(time - gnss.latest.time) < MAX_AGE_S.gnss
        ? nedOffset(gnss.origin, gnss.latest.position)
        : undefined;
    return this.odometer.at(time)?.positionNed;
  }
}
