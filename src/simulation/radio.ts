import { NORDIC_12_PATCH, DEFAULT_PATTERN, type AntennaArray } from '../core/array/antenna-array';
import { channelFrequencyMhz, TONE_HZ, wavenumber } from '../core/array/channels';
import type { IqFrame, Phy, SwitchedSampling } from '../core/array/frame';
import type { WrapRule } from '../core/array/schedule';
import { IDENTITY, rotate, type Quaternion } from '../core/geometry/rotation';
import { add, dot, norm, radians, subtract, ZERO, type Vec3 } from '../core/geometry/vector';
import { fieldAt, receivedPowerDbm, SENSITIVITY_DBM, type Complex, type Ground } from './propagation';
import { Random } from './random';

export interface RadioOptions {
  readonly array: AntennaArray;
  readonly pattern: readonly number[];
  readonly slotUs: 1 | 2;
  readonly wrap: WrapRule;
  readonly phy: Phy;
  /** Transmit power with both antennas' gains. */
  readonly powerDbm: number;
  /** Of one sample, when the signal is strong. The real recordings show about 20 dB. */
  readonly snrDb: number;
  /** Each element's fixed phase error, RMS; its gain is off by as many radians, as a fraction. */
  readonly elementErrorDeg: number;
  /** In counts. Samples are floored to 8 bits, as the firmware does. */
  readonly amplitude: number;
  readonly ground?: Ground;
  readonly seed: number;
  /** Of the elements' errors, if not `seed`. */
  readonly boardSeed?: number;
}

/** One transmission. Positions are in NED. */
export interface Shot {
  readonly time: number;
  readonly tagNed: Vec3;
  readonly arrayNed?: Vec3;
  readonly nedFromArray?: Quaternion;
  readonly channel?: number;
  readonly cfoHz?: number;
  /** What a host asked for, in place of the radio's own. */
  readonly sampling?: SwitchedSampling;
}

const DEFAULTS: RadioOptions = {
  array: NORDIC_12_PATCH,
  pattern: DEFAULT_PATTERN,
  slotUs: 1,
  wrap: 'spec',
  phy: '1M',
  powerDbm: 4,
  snrDb: 20,
  elementErrorDeg: 0,
  amplitude: 30,
  seed: 1,
};
const TONE_US = 160;
/** Assumed: a packet at the limit of sensitivity has 10 dB of signal to noise. */
const NOISE_FLOOR_DBM = SENSITIVITY_DBM - 10;

/** A tag and a switched-array receiver. It shares no code with the estimator, not even the switch schedule. */
export class SimulatedRadio {
  private readonly options: RadioOptions;
  private readonly random: Random;
  private readonly errors = new Map<number, { gain: number; phase: number }>();
  private readonly cfoHz: number;

  constructor(options: Partial<RadioOptions> = {}) {
    this.options = { ...DEFAULTS, ...options };
    this.random = new Random(this.options.seed);
    const sigma = radians(this.options.elementErrorDeg);
    const board = options.boardSeed === undefined ? this.random : new Random(options.boardSeed);
    for (const id of this.options.array.keys()) {
      this.errors.set(id, { gain: 1 + board.normal(sigma), phase: board.normal(sigma) });
    }
    this.cfoHz = this.random.uniform(-40e3, 40e3);
  }

  /** The report, or undefined if the packet is too weak to receive. */
  receive(shot: Shot): IqFrame | undefined {
    const { array, phy, powerDbm, snrDb, amplitude, ground } = this.options;
    const { pattern, slotUs } = shot.sampling ?? this.options;
    const { time, tagNed, arrayNed = ZERO, nedFromArray = IDENTITY, cfoHz = this.cfoHz } = shot;
    const channel = shot.channel ?? Math.floor(this.random.uniform(0, 37));
    const frequencyMhz = channelFrequencyMhz(channel);
    const k = wavenumber(frequencyMhz);

    const offset = subtract(tagNed, arrayNed);
    const directDbm = receivedPowerDbm(
      powerDbm,
      norm(offset),
      k,
      dot(offset, rotate(nedFromArray, [0, 0, -1])) / norm(offset),
    );
    const rssiDbm = directDbm + 20 * Math.log10(Math.hypot(...fieldAt(arrayNed, tagNed, k, ground)));
    if (!(rssiDbm >= SENSITIVITY_DBM)) return undefined;
    const sigma = Math.sqrt(10 ** (-Math.min(snrDb, directDbm - NOISE_FLOOR_DBM) / 10) / 2);
    const countsPerUnit = amplitude / Math.sqrt(1 + 2 * sigma ** 2);

    const fields = new Map<number, Complex>();
    for (const [id, position] of array)
      fields.set(id, fieldAt(add(arrayNed, rotate(nedFromArray, position)), tagNed, k, ground));
    const startPhase = this.random.uniform(0, 2 * Math.PI);
    const iq: number[] = [];
    const sample = (id: number, timeUs: number): void => {
      const [re, im] = fields.get(id) ?? [0, 0];
      const { gain, phase } = this.errors.get(id) ?? { gain: 0, phase: 0 };
      const turn = startPhase + phase + 2e-6 * Math.PI * (TONE_HZ[phy] + cfoHz) * timeUs;
      for (const part of [re * Math.cos(turn) - im * Math.sin(turn), re * Math.sin(turn) + im * Math.cos(turn)]) {
        const counts = Math.floor(countsPerUnit * (gain * part + this.random.normal(sigma)));
        iq.push(Math.abs(counts) > 127 ? -128 : counts);
      }
    };

    // After 4 µs of guard: 8 µs of reference, then a switch slot and a sample slot in turn.
    for (let timeUs = 4; timeUs < 12; timeUs++) sample(pattern[0], timeUs);
    const cycle = this.switchTable(pattern);
    for (let slot = 0; 12 + 2 * slotUs * (slot + 1) <= TONE_US; slot++) {
      sample(cycle[slot % cycle.length], 12 + slotUs * (2 * slot + 1));
    }
    return { time, channel, frequencyMhz, phy, rssiDbm: Math.round(rssiDbm), sampling: { slotUs, pattern }, iq };
  }

  /** What the firmware writes into the part of the radio's table that repeats. */
  private switchTable([reference, ...rest]: readonly number[]): number[] {
    return { spec: [...rest, reference], 'skip-reference': rest, 'doubled-second': [...rest, rest[0]] }[
      this.options.wrap
    ];
  }
}
