import { radians } from '../geometry/vector';

// Every number that tunes the estimator. Units are metres, seconds and radians; a sigma is in the unit of its quantity.

/** With no odometry: how fast a vehicle may be going at first (m/s), and how quickly that may change (m/s in √s). */
export const DYNAMICS = {
  flying: { speed: 10, climb: 2, agility: 2 },
  /** One that has a fixed height: a rover or a boat. */
  surface: { speed: 1.5, climb: 0.1, agility: 0.7 },
};
export type Dynamics = (typeof DYNAMICS)['flying'];

export const ODOMETRY = {
  /** The error of its velocity (m/s): an autopilot's; and that of wheels, at rest and as a share of the speed. */
  drift: { usual: 0.05, still: 0.005, share: 0.03, lifeS: 3 },
  /** The variance of its position grows by this share of the velocity's each second, and by so much a metre (m²/m). */
  wander: { perSecond: 0.012, perMetre: 1e-4 },
  /** Of a position, and the acceleration (m/s²) by which that grows when it is carried past its sample. */
  carry: { sigmaM: 0.004, acceleration: 1 },
  /** A position has stepped if the velocity leaves more than this unexplained: m, and m/s and m/s² of the interval. */
  step: { metres: 0.15, speed: 1.5, acceleration: 2 },
  /** The most that a velocity may change between samples: m/s, and m/s² of the interval. */
  change: { speed: 1, acceleration: 12 },
  /** Motion within this many sigmas of the velocity's error says nothing of the range. */
  significantSigmas: 2.4,
};

export const ATTITUDE = {
  /** The most that an attitude may differ from the turn so far: an angle, and rad/s² times the interval squared. */
  change: { angle: radians(3), acceleration: radians(1500) },
  /** Only a sample that followed so closely on another can show that the next is wild. */
  confirmedWithinS: 0.11,
};

export const BEARING = {
  leastNoise: radians(0.15),
  /** The slow error is at least this, and is another after so long, or so far across the sky. */
  bias: { least: radians(0.5), lifeS: 300, lifeAngle: radians(1500) },
  /** The ground's ripple: its size, the elevations between which it fades, and the change of elevation that makes it another. */
  ripple: { sigma: radians(2), fullBelow: radians(14), noneAbove: radians(22), lifeElevation: radians(0.4) },
  /** A slow error is sized by the mean of the bearings over this long, unless that lags by more than this angle. */
  recent: { seconds: 1, angle: radians(20) },
  /** Lines of sight past this many share one slow error, which bounds the state. */
  maxBiases: 16,
  /** The scatter between reports is learnt: the share that is kept at each, and the greatest step that counts in full. */
  scatter: { memory: 0.95, cap: radians(6) },
  /** Of the Student's t that weighs hypotheses: no one bearing should rule one out. */
  freedom: 8,
  /** A gated bearing this near to the prediction is not fused, but is still good to steer by. */
  harmless: radians(4),
};

export const HEIGHT = {
  /** The share of a height's stated variance that is new in each sample. The rest is its slow error. */
  whiteShare: 0.56,
  /** An altitude's slow error, where something else can show it. */
  altitude: { sigma: 2, lifeS: 4000 },
  /** Where nothing can, the altitude is believed, and a correction fades. */
  believedLifeS: 3,
  /** With `height_source: rangefinder`, the altitude shows only how the height changes. */
  unknownAltitudeSigma: 100,
  /** Most altitudes are far better than they may be. */
  goodAltitude: { sigma: 0.3, share: 0.75 },
  /** A rangefinder's slow error, and its noise as a share of the height. */
  ranged: { lifeS: 60, share: 0.01 },
  /** A rangefinder may differ from the altitude by so many metres, or by this share of it. */
  plausible: { metres: 3.2, share: 0.33 },
};

/** A range from the wave's curve. A board's own phase errors can pass for one, so it needs confirming. */
export const NEAR_FIELD = {
  furthestM: 0.4,
  sigmaShare: 0.3,
  confirmedWithinS: 1,
  /** The greatest height at which one is believed. */
  below: { altitudeM: 4.5, rangedM: 1 },
};

export const GNSS = { sigmaM: 1.5, lifeS: 60, noiseM: 0.3, intervalS: 1, unknownPlaceM: 1000 };
export const AIRSPEED = { sigma: 1, wind: { sigma: 6, lifeS: 600 } };

/** A tag that is heard is in front of the array: by so many metres, and by this share of the range's sigma. */
export const NEAREST = {
  metres: 0.1,
  /** A doubtful altitude alone never puts it nearer than where the wave's curve would show. */
  byAltitudeM: 0.45,
  sigmas: 0.5,
};

export const HEADING = {
  /** One filter cannot start from any heading. This many can. */
  count: 12,
  /** The configured heading, or the one that was last found. */
  favoured: { share: 0.9, sigma: radians(1.5) },
  /** In √s. */
  wander: radians(0.1),
  /** Slower motion (m/s) may be the odometry's own drift, and is no evidence for a heading. */
  speed: 0.2,
  /** The configured heading stands until it is contradicted by this much. */
  contradicted: radians(4),
  /** Two headings give different answers if they differ by this angle, and move the vehicle by so much. */
  matters: { angle: radians(12), metres: 0.15, share: 0.05 },
  /** The weight that other answers may have: against the favoured heading, and against one that has been found. */
  maxDoubt: { favoured: 0.3, found: 0.03 },
};

/** The chance that it moves, its speed if so (m/s), and the change of that (m/s in √s). */
export const PAD = { movingShare: { pad: 0.03, deck: 0.5 }, speedSigma: 2, wander: 0.02 };

export const RANGE = {
  /** A range is given only if its sigma is less than this share of it. */
  maxShare: 0.5,
  /** The sine of the elevation above which a height gives a range, however doubtful it is. */
  steep: Math.sin(radians(20)),
  /** With nothing to give a range, within this height of the pad, these are tried. */
  blind: { belowM: 3, guessesM: [0.7, 2, 6, 18, 50] },
  /** They must then agree to this share, after the vehicle has moved across the bearing by this share of the range. */
  agreement: 0.15,
  parallax: 0.06,
};

/** A hypothesis that is this far behind, in log-likelihood, is pruned. */
export const PRUNED_BEHIND = 20;

export const GATE = {
  /** The normalised innovation squared (NIS) past which a sample is not fused. */
  nis: 25,
  /** A source is believed after all, and the state is reset to it, when so many gated samples in a row agree, */
  agreeing: 3,
  /** for this long. */
  timeoutS: { bearing: 0.15, height: 0.5, range: 1, odometry: 0.3, gnss: 5, airspeed: 5 },
};

export const TIMING = {
  /** How long a sample stands for the present. */
  freshS: { bearing: 0.25, height: 0.6, range: 1, odometry: 0.6, gnss: 1.5 },
  /** The filter moves on with each bearing, and for any other sample that is this far ahead of it. */
  aheadS: 0.15,
  /** A sample that is later than this is not fused. */
  lateS: 1.6,
  /** With no bearing for this long, the vehicle's state is given up. */
  gapS: 3,
  /** What was known this long before a restart is not yet spoilt by its cause. */
  memoryS: 2,
  /** A remembered altitude error is doubted by so many metres, and so many more each second. */
  forgetting: { metres: 0.5, speed: 0.05 },
};

/** No vehicle of ours is further away (m), faster (m/s), or in a frame that is larger (m). */
export const LIMITS = { distanceM: 1e5, speed: 150, frameM: 2e7 };
