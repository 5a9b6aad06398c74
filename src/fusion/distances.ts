import type { HeightMeasurement, RangeMeasurement } from '../core/measurement';
import { untested, type Status } from '../core/status';
import { GATE, HEIGHT, NEAR_FIELD, NEAREST, TIMING } from './constants';
import type { Filter } from './filter';
import { ALTITUDE_BIAS, altitudeModel, rangedHeightModel, slowSigma } from './models/height';
import { offsetName, rangeErrors, rangeModel } from './models/range';
import type { Records, RecordsOptions } from './records';
import type { Block } from './state';

export interface DistanceOptions extends RecordsOptions {
  readonly heightStdM: number;
  readonly rangeStdM: number;
  /** Of a range's offset, in place of what its source says. With neither, that is as great as its noise. */
  readonly rangeOffsetStdM?: number;
  /** GNSS steers the filter for as long as it is good. */
  readonly gnssBackup?: boolean;
}

/** What a filter has found of its sensors' errors. */
export interface Biases {
  readonly altitude?: Block['prior'];
  /** By the name of the line of sight. */
  readonly ranges?: ReadonlyMap<string, NonNullable<Block['prior']>>;
}

/** Whether a sample is fresh at a time. That may be the time of a late bearing, and so before the sample's own. */
const standsFor = (usedAt: number, time: number, freshS: number): boolean =>
  time - usedAt < freshS && usedAt - time < TIMING.lateS;

/** Gives one filter the samples that say how far off the vehicle is, and settles which to believe when they disagree. */
export class Distances {
  /** When a range or a height was last used. */
  private readonly usedAt = { altitude: -Infinity, ranged: -Infinity, range: -Infinity, near: -Infinity };
  /** Something can show the altitude's error, or once could. */
  private altitudeChecked: boolean;

  /** The lines of sight that have had a range. */
  private readonly ranged = new Set<string>();

  /** `known` is from an earlier filter. */
  constructor(
    private readonly filter: Filter,
    private readonly records: Records,
    private readonly options: DistanceOptions,
    private readonly known: Biases,
  ) {
    this.altitudeChecked = this.knowsMotion || known.altitude !== undefined;
  }

  /** The vehicle's motion is known in metres, and so can show the range. */
  get knowsMotion(): boolean {
    return this.filter.odometry !== undefined || (this.filter.isModelled && this.options.gnssBackup === true);
  }

  /** For the next filter. */
  get biases(): Biases {
    const ranges = new Map(this.known.ranges);
    for (const path of this.ranged) {
      const found = this.found(offsetName(path));
      if (found) ranges.set(path, found);
    }
    return { altitude: this.altitudeBias, ranges };
  }

  /** Undefined with no ranges. */
  get rangeOffsetsM(): Record<string, number> | undefined {
    if (this.ranged.size === 0) return undefined;
    return Object.fromEntries([...this.ranged].map((path) => [path, this.found(offsetName(path))?.mean ?? 0]));
  }

  hasHeight(time: number): boolean {
    return standsFor(Math.max(this.usedAt.altitude, this.usedAt.ranged), time, TIMING.freshS.height);
  }

  hasRange(time: number): boolean {
    return standsFor(Math.max(this.usedAt.range, this.usedAt.near), time, TIMING.freshS.range);
  }

  /** How near to the array the tag may be taken to be. */
  nearestM(time: number): number {
    const byAltitudeAlone = this.hasHeight(time) && !this.isSure(time);
    if (!this.knowsMotion || !byAltitudeAlone) return NEAREST.metres;
    return this.filter.odometry || this.filter.isOnSurface ? NEAREST.byAltitudeM : NEAREST.byAltitudeAloneM;
  }

  /** At rest on the pad, a barometer reads a little either side of zero. Any more, if believed, is a wrong setting. */
  isBelowPad({ heightM, ranged, sigmaM = this.options.heightStdM }: HeightMeasurement): boolean {
    return !ranged && !this.altitudeChecked && heightM < -2 * sigmaM;
  }

  height(sample: HeightMeasurement): Status {
    return sample.ranged ? this.rangedHeight(sample) : this.altitude(sample);
  }

  range(path: string, sample: RangeMeasurement): Status {
    const ends = this.records.endsOf(sample);
    if (typeof ends === 'string') return untested('unused');
    const { time, rangeM, sigmaM = this.options.rangeStdM, offsetSigmaM = sigmaM, scaleSigma } = sample;
    const { rangeOffsetStdM = offsetSigmaM } = this.options;
    const errors = rangeErrors(path, rangeOffsetStdM, scaleSigma, this.known.ranges?.get(path));
    const model = rangeModel(rangeM, sigmaM, ends, errors);
    this.ranged.add(path);
    const status = this.filter.offer({ source: `range ${path}`, time, model, timeoutS: GATE.timeoutS.range });
    return this.noted('range', time, status);
  }

  /** On the line of sight of the last bearing. It has been confirmed already, so it is believed at once. */
  nearField(time: number, rangeM: number): void {
    const model = rangeModel(rangeM, NEAR_FIELD.sigmaShare * rangeM, this.filter.ends);
    this.noted('near', time, this.filter.offer({ source: 'near', time, model, timeoutS: 0 }));
  }

  private get altitudeBias(): Block['prior'] {
    return this.altitudeChecked ? this.found(ALTITUDE_BIAS) : undefined;
  }

  private found(name: string): Block['prior'] {
    const { state } = this.filter.lead;
    const at = state.find(name);
    return at ? { mean: state.x[at], sigma: Math.sqrt(state.variance(at)) } : undefined;
  }

  private altitude(sample: HeightMeasurement): Status {
    if (this.isBelowPad(sample)) return untested('unused');
    const { time, heightM, sigmaM = this.options.heightStdM } = sample;
    const unknown = { mean: 0, sigma: HEIGHT.unknownAltitudeSigma };
    const prior = this.options.rangefinderOnly ? unknown : this.known.altitude;
    const bias: Block = this.altitudeChecked
      ? { name: ALTITUDE_BIAS, size: 1, ...HEIGHT.altitude, prior }
      : { name: ALTITUDE_BIAS, size: 1, sigma: slowSigma(sigmaM), correlationS: HEIGHT.believedCorrelationS };
    const model = altitudeModel(heightM, sigmaM, bias, this.knowsMotion || this.isSure(time));
    const status = this.filter.offer({ source: 'altitude', time, model, timeoutS: GATE.timeoutS.height });
    return this.noted('altitude', time, status);
  }

  private rangedHeight(sample: HeightMeasurement): Status {
    const { time, heightM, sigmaM = this.options.heightStdM } = sample;
    const model = rangedHeightModel(heightM, sigmaM);
    if (this.options.fixedHeightM !== undefined)
      return this.noted('ranged', time, this.filter.offer({ source: 'ranged', time, model, timeoutS: 0 }));

    const biasM = this.altitudeBias?.mean ?? 0;
    const gapM = (this.records.altitudeAt(time)?.heightM ?? heightM) - heightM;
    const wasUsed = this.usedAt.ranged > -Infinity;
    if (!this.records.isPlausible(sample, wasUsed ? biasM : 0))
      return { verdict: 'gated', innovation: [-gapM], variance: [HEIGHT.altitude.sigma ** 2], testRatio: Infinity };
    // Of two levels of ground, the pad's is taken to be the one that is nearer to what the altitude says.
    const mayReset = !wasUsed || Math.abs(gapM) <= Math.abs(biasM);
    const timeoutS = mayReset ? GATE.timeoutS.height : Infinity;
    return this.noted('ranged', time, this.filter.offer({ source: 'ranged', time, model, timeoutS }));
  }

  /** Whether anything but the altitude has lately given the distance. */
  private isSure(time: number): boolean {
    return this.hasRange(time) || Math.abs(time - this.usedAt.ranged) < TIMING.freshS.height;
  }

  private noted(kind: keyof Distances['usedAt'], time: number, status: Status): Status {
    if (status.verdict !== 'fused' && status.verdict !== 'reset') return status;
    this.usedAt[kind] = time;
    this.altitudeChecked ||= kind === 'range' || kind === 'ranged';
    return status;
  }
}
