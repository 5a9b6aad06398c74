import { norm, subtract, type Vec3 } from '../core/geometry/vector';

export type Complex = readonly [re: number, im: number];

export interface Ground {
  /** The reflection's amplitude, as a share of the direct ray's. */
  readonly reflection: number;
  /** The ground's down coordinate. */
  readonly levelM: number;
}

/** The receiver hears nothing weaker. */
export const SENSITIVITY_DBM = -93;

/**
 * The field at a point, relative to the direct ray's amplitude; positions are in NED. The ground is flat and turns
 * the phase by half a cycle (paper, 25 to 30), so its ray comes from the tag's mirror image. Phase falls with
 * distance, as in real data; the paper's (26) has the other sign.
 */
export function fieldAt(point: Vec3, tag: Vec3, k: number, ground?: Ground): Complex {
  const direct = -k * norm(subtract(tag, point));
  if (!ground) return [Math.cos(direct), Math.sin(direct)];
  const image = -k * norm(subtract([tag[0], tag[1], 2 * ground.levelM - tag[2]], point));
  return [
    Math.cos(direct) - ground.reflection * Math.cos(image),
    Math.sin(direct) - ground.reflection * Math.sin(image),
  ];
}

/** Free-space loss, and a patch whose gain falls as the cosine of the angle from boresight, to −20 dB behind. */
export function receivedPowerDbm(powerDbm: number, rangeM: number, k: number, boresightCosine: number): number {
  return powerDbm - 20 * Math.log10(2 * k * Math.max(rangeM, 0.1)) + 10 * Math.log10(Math.max(boresightCosine, 0.01));
}
