import type { IqFrame, SwitchedSampling } from '../core/array/frame';
import { compose, fromEuler, fromRotationVector, inverse, rotate, type Quaternion } from '../core/geometry/rotation';
import { add, cross, norm, subtract, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import { SimulatedRadio, type Shot } from './radio';
import { Random } from './random';
import type { Scenario } from './scenario';
import type { Truth } from './scenes';
import { ViewError } from './view-error';

type PlacedShot = Required<Pick<Shot, 'time' | 'tagNed' | 'arrayNed' | 'nedFromArray'>> & { readonly array: string };

/** The ground is this far below the pad, or below the lowest thing on it. */
const CLEARANCE_M = 0.1;
const RANGE_NOISE_M = 0.1;
/** From one report of a real board to the next, as a share of its slow error. Most of it comes with the channel. */
const SCATTER_SHARE = 0.4;
const ROCKING_S = { roll: 4, pitch: 6.3 };

export interface SimulatedFrame extends IqFrame {
  readonly trueLosNed: Vec3;
  readonly trueRangeM: number;
}

const SIMULATED_TAG = 'simulated';

/** An installation's arrays and tags, with a radio between each pair. A deck faces north. */
export class World {
  readonly tags: ReadonlyMap<string, Vec3>;
  /** Draws what the receivers have for good, if that is not to change with the seed. */
  readonly hardware?: Random;
  private flown = false;
  private readonly errors = new Map<string, ViewError>();
  private readonly random: Random;
  private readonly radios: readonly SimulatedRadio[];

  constructor(private readonly scenario: Scenario) {
    const { installation, radio, field, seed, hardwareSeed, tag = SIMULATED_TAG } = scenario;
    const { arrays, tags, tagPosition } = installation;
    this.tags = tags.size > 0 ? tags : new Map([[tag, tagPosition]]);
    this.random = new Random(-1 - seed);
    this.hardware = hardwareSeed === undefined ? undefined : new Random(15_485_863 + hardwareSeed);
    const onPad = { ground: arrays.map(({ position }) => position), vehicle: [tagPosition, ...tags.values()] };
    const levelM = Math.max(...onPad[installation.arrayOn].map((position) => position[2] + CLEARANCE_M), 0);
    const ground = { reflection: field.reflection, levelM };
    const array = field.mirrored
      ? new Map([...radio.array].map(([id, [x, y, z]]) => [id, [x, -y, z] as const]))
      : radio.array;
    this.radios = arrays.map((_, n) => {
      const boardSeed = hardwareSeed === undefined ? undefined : hardwareSeed + n;
      return new SimulatedRadio({ ...radio, array, ground, seed: seed + n, boardSeed });
    });
  }

  /** The pad's attitude as a sensor on it would have it, which knows nothing of how the array was put down. */
  deckAt(time: number): Quaternion {
    const { padTilt, rocking } = this.scenario.field;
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
      const line = subtract(shot.tagNed, shot.arrayNed);
      const nedFromArray = this.misled(`${array} ${tag}`, shot.nedFromArray, unit(line));
      const frame = this.radios[n].receive({ ...shot, nedFromArray, sampling });
      return frame ? [Object.assign(frame, { tag, array, trueLosNed: unit(line), trueRangeM: norm(line) })] : [];
    });
  }

  /** Where one tag and each array truly are. None while the tag is silent. */
  shots(time: number, { vehicleNed, nedFromVehicle }: Truth, tag: string): PlacedShot[] {
    const { installation, field } = this.scenario;
    const { silentBelowM = -Infinity } = field;
    this.flown ||= -vehicleNed[2] > silentBelowM;
    if (this.flown && -vehicleNed[2] < silentBelowM) return [];
    const [turn, deck] = [fromEuler(0, 0, field.turn), this.deckAt(time)];
    const onVehicle = (position: Vec3): Vec3 => add(vehicleNed, rotate(nedFromVehicle, position));
    const { nedFromCarrier, placeArray, placeTag } = {
      ground: { nedFromCarrier: deck, placeArray: (at: Vec3) => rotate(compose(deck, turn), at), placeTag: onVehicle },
      vehicle: { nedFromCarrier: nedFromVehicle, placeArray: onVehicle, placeTag: (at: Vec3) => rotate(deck, at) },
    }[installation.arrayOn];
    const askew = compose(fromRotationVector([...field.arrayTilt, 0]), turn);
    const tagNed = placeTag(this.tags.get(tag) ?? ZERO);
    return installation.arrays.map(({ name, position, carrierFromArray }) => ({
      array: name,
      time,
      tagNed,
      arrayNed: placeArray(position),
      nedFromArray: compose(compose(nedFromCarrier, askew), carrierFromArray),
    }));
  }

  /**
   * A real board sees each tag as if it were turned a little. Its error is in the phases across it, so the angle grows
   * toward its plane.
   */
  private misled(path: string, nedFromArray: Quaternion, losNed: Vec3): Quaternion {
    const { bearingError } = this.scenario.field;
    if (!bearingError) return nedFromArray;
    const error = this.errors.get(path) ?? new ViewError(this.random, this.hardware);
    this.errors.set(path, error);
    const truly = rotate(inverse(nedFromArray), losNed);
    const [x, y] = [0, 1].map(
      (n) => truly[n] + bearingError * (error.along(n, truly) + this.random.normal(SCATTER_SHARE)),
    );
    const seen = unit([x, y, Math.sign(truly[2]) * Math.sqrt(Math.max(0, 1 - x * x - y * y))]);
    return compose(nedFromArray, fromRotationVector(cross(seen, truly)));
  }
}
