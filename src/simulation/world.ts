import { NORDIC_12_PATCH } from '../core/array/antenna-array';
import type { IqFrame, SwitchedSampling } from '../core/array/frame';
import { compose, fromEuler, fromRotationVector, rotate, type Quaternion } from '../core/geometry/rotation';
import { add, norm, subtract, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Installation } from '../core/installation';
import { SimulatedRadio, type RadioOptions, type Shot } from './radio';
import { Random } from './random';

/** Where the vehicle truly is, from the pad. */
export interface Truth {
  readonly vehicleNed: Vec3;
  readonly nedFromVehicle: Quaternion;
}

/** How the field differs from what the node is told. */
export interface Field {
  /** Of the pad, or of an array on the vehicle, clockwise from above. */
  readonly turn: number;
  /** Of each array on its carrier, once it has been turned. */
  readonly arrayTilt: readonly [roll: number, pitch: number];
  readonly padTilt: readonly [roll: number, pitch: number];
  readonly rocking: number;
  readonly silentBelowM?: number;
  /** Each receiver has left and right the wrong way round. */
  readonly mirrored?: boolean;
}

type PlacedShot = Required<Pick<Shot, 'time' | 'tagNed' | 'arrayNed' | 'nedFromArray'>> & { readonly array: string };

const RANGE_NOISE_M = 0.1;
const ROCKING_S = { roll: 4, pitch: 6.3 };

export interface SimulatedFrame extends IqFrame {
  readonly trueLosNed: Vec3;
  readonly trueRangeM: number;
}

const SIMULATED_TAG = 'simulated';

/** An installation's arrays and tags, with a radio between each pair. A deck faces north. */
export class World {
  readonly tags: ReadonlyMap<string, Vec3>;
  private flown = false;
  private readonly random: Random;
  private readonly radios: readonly SimulatedRadio[];

  constructor(
    private readonly installation: Installation,
    radio: Partial<RadioOptions>,
    private readonly field: Field,
    loneTag = SIMULATED_TAG,
  ) {
    this.tags = installation.tags.size > 0 ? installation.tags : new Map([[loneTag, installation.tagPosition]]);
    this.random = new Random(-1 - (radio.seed ?? 1));
    const { array = NORDIC_12_PATCH, seed = 1 } = radio;
    const wired = field.mirrored ? new Map([...array].map(([id, [x, y, z]]) => [id, [x, -y, z] as const])) : array;
    this.radios = installation.arrays.map((_, n) => new SimulatedRadio({ ...radio, array: wired, seed: seed + n }));
  }

  /** The pad's attitude as a sensor on it would have it, which knows nothing of how the array was put down. */
  deckAt(time: number): Quaternion {
    const { padTilt, rocking } = this.field;
    const rock = (periodS: number): number => rocking * Math.sin((2 * Math.PI * time) / periodS);
    return fromEuler(padTilt[0] + rock(ROCKING_S.roll), padTilt[1] + rock(ROCKING_S.pitch), 0);
  }

  /** What a ranging radio beside the array would say. */
  rangeOf({ trueRangeM }: SimulatedFrame): number {
    return Math.abs(trueRangeM + this.random.normal(RANGE_NOISE_M));
  }

  /** What every array hears of one tag's packet. */
  frames(time: number, truth: Truth, tag: string, sampling?: SwitchedSampling): SimulatedFrame[] {
    return this.shots(time, truth, tag).flatMap(({ array, ...shot }, n) => {
      const frame = this.radios[n].receive({ ...shot, sampling });
      const line = subtract(shot.tagNed, shot.arrayNed);
      return frame ? [{ ...frame, tag, array, trueLosNed: unit(line), trueRangeM: norm(line) }] : [];
    });
  }

  /** Where one tag and each array truly are. None while the tag is silent. */
  shots(time: number, { vehicleNed, nedFromVehicle }: Truth, tag: string): PlacedShot[] {
    const { arrays, arrayOn } = this.installation;
    const { silentBelowM = -Infinity } = this.field;
    this.flown ||= -vehicleNed[2] > silentBelowM;
    if (this.flown && -vehicleNed[2] < silentBelowM) return [];
    const turn = fromEuler(0, 0, this.field.turn);
    const nedFromPad = arrayOn === 'ground' ? compose(this.deckAt(time), turn) : this.deckAt(time);
    const nedFromCarrier = arrayOn === 'ground' ? this.deckAt(time) : nedFromVehicle;
    const askew = compose(fromRotationVector([...this.field.arrayTilt, 0]), turn);
    const onVehicle = (position: Vec3): Vec3 => add(vehicleNed, rotate(nedFromVehicle, position));
    const tagAt = this.tags.get(tag) ?? ZERO;
    const tagNed = arrayOn === 'ground' ? onVehicle(tagAt) : rotate(nedFromPad, tagAt);
    return arrays.map(({ name, position, carrierFromArray }) => ({
      array: name,
      time,
      tagNed,
      arrayNed: arrayOn === 'ground' ? rotate(nedFromPad, position) : onVehicle(position),
      nedFromArray: compose(compose(nedFromCarrier, askew), carrierFromArray),
    }));
  }
}
