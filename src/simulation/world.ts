import type { IqFrame, SwitchedSampling } from '../array/frame';
import { compose, IDENTITY, rotate, type Quaternion } from '../geometry/rotation';
import { add, subtract, unit, ZERO, type Vec3 } from '../geometry/vector';
import type { Installation } from '../navigation/installation';
import { SimulatedRadio, type RadioOptions } from './radio';

/** Where the vehicle truly is, from the pad. */
export interface Truth {
  readonly vehicleNed: Vec3;
  readonly nedFromVehicle: Quaternion;
}

export interface SimulatedFrame extends IqFrame {
  readonly trueLosNed: Vec3;
}

const SIMULATED_TAG = 'simulated';

/** An installation's arrays and tags, with a radio between each pair. A deck is level and faces north. */
export class World {
  readonly tags: ReadonlyMap<string, Vec3>;
  private readonly radios: readonly SimulatedRadio[];

  constructor(
    private readonly installation: Installation,
    radio: Partial<RadioOptions>,
    loneTag = SIMULATED_TAG,
  ) {
    this.tags = installation.tags.size > 0 ? installation.tags : new Map([[loneTag, installation.tagPosition]]);
    this.radios = installation.arrays.map((_, n) => new SimulatedRadio({ ...radio, seed: (radio.seed ?? 1) + n }));
  }

  /** What every array hears of one tag's packet. */
  frames(
    time: number,
    { vehicleNed, nedFromVehicle }: Truth,
    tag: string,
    sampling?: SwitchedSampling,
  ): SimulatedFrame[] {
    const { arrays, arrayOn } = this.installation;
    const onVehicle = (position: Vec3): Vec3 => add(vehicleNed, rotate(nedFromVehicle, position));
    const tagAt = this.tags.get(tag) ?? ZERO;
    const tagNed = arrayOn === 'ground' ? onVehicle(tagAt) : tagAt;
    return arrays.flatMap(({ name, position, carrierFromArray }, n) => {
      const arrayNed = arrayOn === 'ground' ? position : onVehicle(position);
      const nedFromArray = compose(arrayOn === 'ground' ? IDENTITY : nedFromVehicle, carrierFromArray);
      const frame = this.radios[n].receive({ time, tagNed, arrayNed, nedFromArray, sampling });
      return frame ? [{ ...frame, tag, array: name, trueLosNed: unit(subtract(tagNed, arrayNed)) }] : [];
    });
  }
}
