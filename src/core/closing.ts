import { quadratic } from './geometry/matrix';
import { cross, dot, DOWN, levelPart, norm, unit } from './geometry/vector';
import type { Estimate } from './position';

/** How fast the vehicle nears the pad, on the level. */
export interface Closing {
  readonly rangeM: number;
  /** In m/s, toward the pad. */
  readonly speed: number;
  readonly speedSigma: number;
}

export function closingOf({ positionNed, covarianceNed, velocityNed, velocityVariance }: Estimate): Closing {
  const rangeM = norm(levelPart(positionNed));
  const outward = rangeM > 0 ? unit(levelPart(positionNed)) : ([1, 0, 0] as const);
  // Near the pad, the way to it is in doubt too, and with it how much of the velocity counts.
  const sideways = cross(DOWN, outward);
  const asideVariance = quadratic(covarianceNed, sideways);
  const angleVariance = asideVariance / (asideVariance + rangeM ** 2);
  const speed = -dot(velocityNed, outward);
  const variance = velocityVariance + angleVariance * (dot(velocityNed, sideways) ** 2 + angleVariance * speed ** 2);
  return { rangeM, speed, speedSigma: Math.sqrt(variance) };
}
