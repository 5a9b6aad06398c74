import { radians } from '../core/geometry/vector';

// Every number that tunes the estimator. Units are metres, seconds and radians; a sigma is in the unit of its quantity.

/**
 * With no odometry, by kind of vehicle:
 * - `speed` and `climb`: how fast it may be going at first, in m/s;
 * - `agility` and `lift`: how quickly those may change, beyond what its model says, in m/s in √s;
 * - `surveyedM`: how well the pad's place must be known before it relies on a survey;
 * - `vaguestM`: the greatest sigma at which a position is still given to its autopilot.
 */
export const DYNAMICS = {
  flying: { speed: 10, climb: 2, agility: 2, lift: 2, surveyedM: 4, vaguestM: 50 },
  /** A rover or a boat. */
  surface: { speed: 1.5, climb: 0.1, agility: 0.7, lift: 0.7, surveyedM: 4, vaguestM: 15 },
  copter: { speed: 10, climb: 2, agility: 0.4, lift: 2, surveyedM: 4, vaguestM: 50 },
  plane: { speed: 25, climb: 3, agility: 1, lift: 2, surveyedM: 15, vaguestM: 400 },
};
export type Dynamics = (typeof DYNAMICS)['flying'];

/** Nearer to the pad than this, a wrong height scales the velocity, so an autopilot is not given it. */
export const AIDING_SPEED_BEYOND_M = 6;

/** A vehicle that leans by more than 60° is not holding its height. */
export const LEAN = { gravity: 9.81, leastCosine: 0.5 };

/** A usual copter's deceleration for each m/s of airspeed (1/s) and each square of that (1/m), and how far its own may differ. */
export const DRAG = { linear: 0.25, square: 0.022, logSigma: 0.8, logLimit: 2, leastSpeed: 0.5 };

/** The error of the heading that a vehicle's attitude gives. */
export const COMPASS = { sigma: radians(20), correlationS: 5000 };

export const ODOMETRY = {
  /** The error of its velocity (m/s): an autopilot's; and that of wheels, at rest and as a share of the speed. */
  drift: { usual: 0.05, still: 0.005, share: 0.03, correlationS: 3 },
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
  /** A vehicle that is slower than so many of those sigmas is hovering. */
  hoverSigmas: 4,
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
  bias: { least: radians(0.5), correlationS: 300, correlationAngle: radians(1500) },
  /** The ground's ripple: its size, the elevations between which it fades, and the change of elevation that makes it another. */
  ripple: { sigma: radians(2), fullBelow: radians(14), noneAbove: radians(22), correlationElevation: radians(0.4) },
  /** A slow error is sized by the mean of the bearings over this long, unless that lags by more than this angle and so many sigmas of a coarse one's noise. */
  recent: { seconds: 1, angle: radians(20), sigmas: 3 },
  /** Lines of sight past this many share one slow error, which bounds the state. */
  maxBiases: 16,
  /** The scatter between reports is learnt: the share that is kept at each, and the greatest step that counts in full. */
  scatter: { memory: 0.95, cap: radians(6) },
  /** A gated bearing this near to the prediction is not fused, but is still good to steer by. */
  harmless: radians(4),
  /** A bearing with more noise than this is too coarse to steer by alone, and its fix is the filter's own position. */
  coarse: radians(3),
};

export const HEIGHT = {
  /** The share of a height's stated variance that is new in each sample. The rest is its slow error. */
  whiteShare: 0.56,
  /** An altitude's slow error, where something else can show it. */
  altitude: { sigma: 2, correlationS: 4000 },
  /** Where nothing can, the altitude is believed, and a correction fades. */
  believedCorrelationS: 3,
  /** With `height_source: rangefinder`, the altitude shows only how the height changes. */
  unknownAltitudeSigma: 100,
  /** A fixed height may be so many times further out than is stated, where the geometry can show it. */
  tide: 3,
  /** Most altitudes are far better than they may be. */
  goodAltitude: { sigma: 0.3, share: 0.75 },
  /** A rangefinder's slow error, and its noise as a share of the height. */
  ranged: { correlationS: 60, share: 0.01 },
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

export const GNSS = {
  sigmaM: 1.5,
  correlationS: 60,
  noiseM: 0.3,
  /** Its error changes so slowly that more positions than one in so long add nothing. */
  intervalS: 1,
  unknownPlaceM: 1000,
  /** A receiver's own fixes, where they steer the filter. These are generous, since a false alarm is costly. */
  steering: { sigmaM: 2, noiseM: 2, correlationS: 30, speedSigma: 0.3 },
  lagSigmaS: 0.1,
  restingSpeed: 0.3,
  /** A fix agrees with a filter that is not taking it, if its NIS is less. */
  closeNis: 10,
};

export const AIRSPEED = {
  sigma: 1,
  wind: { sigma: 6, correlationS: 600 },
  /** In a turn it slips, by up to this share of its speed times the sine of its bank. */
  slip: 0.5,
  /** The slow error of a plane's velocity through the air, as a share of its speed: ahead, and to the side. */
  error: { sigma: 0.04, correlationS: 600 },
};

export const SURVEY = {
  tiltSigma: radians(3),
  /** The heading is known once its sigma is this small, and those that are so far apart from it have only this weight. A fleet shares a surer one. */
  heading: { sigma: radians(10), shared: radians(4), apart: radians(20), doubt: 0.002 },
  /** A saved survey, or a filter's, is borne out within so many sigmas. The place of one that bears out another may be so many times vaguer. */
  alikeSigmas: { saved: 2.5, filter: 1 },
  borneOut: 2,
  /** How well a new filter knows what a survey says. */
  kept: { turn: radians(2.5), tilt: radians(2), wind: 2, dragLog: 0.3, compass: radians(4) },
  /** Beyond this range, a surveyed filter is slow to give in to bearings that step. Nearer, the vehicle's own jolts do that. */
  watchedBeyondM: 3,
};

/** A fix is set against the one before it. */
export const FIX_CHECK = {
  /** A step is what its velocity leaves unexplained: m, and m/s² of the interval squared; and m/s if it states none. */
  step: { metres: 10, acceleration: 1.5, unknownSpeed: 40 },
  comparedWithinS: 4,
  /**
   * The most that a velocity may change: m/s, and m/s² of the interval; and the most that it may be. A receiver that
   * states a worse accuracy than `confessedM` is allowed a quarter of that acceleration.
   */
  wild: { speed: 8, acceleration: 15, mostSpeed: 80, confessedM: 25 },
  repeatedS: 0.7,
};

const NO_CHANGE = { placeM: 0, heightM: 0, speed: 0, climb: 0, turn: 0, tilt: 0 };

/** The bearings against GNSS, once the pad is surveyed. `contradicted`, `sure` and `deafLead` are logarithms of odds. */
export const CROSS_CHECK = {
  /** For each: how often it happens, and the sigmas of what it changes. GNSS is `displaced` only after an outage. */
  mishaps: {
    dragged: { ...NO_CHANGE, perSecond: 1e-3, speed: 1.5 },
    displaced: { ...NO_CHANGE, perSecond: 1e-2, placeM: 100 },
    kicked: { ...NO_CHANGE, perSecond: 1e-3, placeM: 0.5, turn: radians(60), tilt: radians(12) },
    shifted: { ...NO_CHANGE, perSecond: 1e-4, placeM: 10 },
    barometer: { ...NO_CHANGE, perSecond: 1e-3, heightM: 1.5, climb: 0.1 },
  },
  /** The same, and how far the bearing and any range then wander in √s. */
  deaf: {
    stuck: { perSecond: 1e-3, angle: 0, metres: 0 },
    unrelated: { perSecond: 1e-4, angle: radians(8), metres: 3 },
  },
  /** In √s: of a drag's velocity, and of a barometer's drift; and of any height. */
  wander: { speed: [0.1, 0.1, 0.02], heightM: 0.1 },
  /** A fix's slow error is at least so great, and is believed to be no greater than the second whatever it states. */
  gnss: { sigmaM: 2, mostM: 8, correlationS: 30, whiteM: 0.4 },
  /** Added to the survey's own sigma. */
  placeM: 1.5,
  /** How far the tag moves across the sky before the array's error is another. */
  correlationAngle: radians(60),
  /** Nearer, GNSS's own error could put the tag anywhere in the sky. */
  beyondM: 3,
  keyframeS: 0.85,
  outlierNis: 25,
  /** The sound account has fallen at these odds, or after so many outliers in a row. */
  contradicted: 4,
  outliers: 3,
  sure: { gnss: 7, bearings: 4 },
  deafLead: 12,
  /** A drag that has come to less than this is left alone: the errors of a sound GNSS and of an array can add up to it. */
  harmlessM: 14,
  /** One that began so soon after the survey is taken for a fault of that. */
  youngS: 6,
  /** One that is slower is not ruled out by a simpler account. */
  driftSpeed: 2.5,
  lastingS: 1.5,
  /** So many accounts of each kind are carried on. */
  kept: { ofGnss: 8, other: 3 },
};

/** A tag that is heard is in front of the array: by so many metres, and by this share of the range's sigma. */
export const NEAREST = {
  metres: 0.1,
  /** A doubtful altitude alone never puts it nearer than where the wave's curve would show. */
  byAltitudeM: 0.45,
  /** With no odometry, little can show that it is further, so a middling range is kept. */
  byAltitudeAloneM: 0.9,
  sigmas: 0.5,
};

export const HEADING = {
  /** The least sigma with which a filter starts, for a vehicle that is moved by a model. */
  modelledSigma: radians(5),
  /** The same where GNSS will show the heading. */
  surveyingSigma: radians(15),
  /** In √s. */
  wander: radians(0.1),
  /** The configured heading stands until it is contradicted by this much. */
  contradicted: radians(4),
  /**
   * A filter refines the monitor's heading, from so many of its sigmas, since it has the same bearings again. It is run anew
   * if the monitor's moves by the first angle, and given up if its own strays by the second.
   */
  refined: { sigmas: 2, moved: radians(25), strayed: radians(50) },
};

/** The errors of a vehicle's own motion, where it has no odometry: see `Way`. */
export const OWN_MOTION = {
  gnssVelocity: { sigmaM: 0.15, wander: 0.05 },
  gnssPosition: { sigmaM: 1, wander: 0.3 },
  /** Of a fix's time; and how long a change of velocity lasts. */
  gnssJitterS: 0.025,
  swerveS: 2,
  byHeight: { climb: 0.1, lift: 0.1 },
  /** A copter's drag is reckoned at this airspeed, unless a survey has found that and the wind. Less is then left out. */
  lean: { airspeed: 3, surveyedSpeed: 2, errors: { sigmaM: 0.15, speed: 6, agility: 0.6 } },
};

/** Odds are against what is believed. `sure`, `ruledOut` and `behind` are logarithms of odds. */
export const MONITOR = {
  odds: {
    turned: 0.1,
    /** An upright array is aimed by eye, so it is far more often a little out than turned right round. */
    misaimed: 0.3,
    mirrored: 0.03,
    /** On a straight approach, a dock's mirror image is the dock seen from behind. */
    mirroredAtDock: 1e-6,
    padMoves: 0.03,
    deckMoves: 1,
    rough: { even: 0.01, uneven: 0.2 },
    badArray: 0.01,
    behind: 0.02,
    /** At each keyframe. */
    change: 0.005,
  },
  /** To leave what is believed; to leave out an array; to go from one other explanation to the next; and to cut the window. */
  sure: { leaving: 1.5, leavingOut: 4, switching: 1, change: 3 },
  /** A surveyed heading is left once it is so far behind, or once no rival with no geometry has more than these odds; for a fit at about the filter's range. */
  surveyLeft: { behind: 18, unrelated: -7, rangeFactor: 1.6 },
  /** The odds at which a rival that is still, or moving, is named as a fault; what is added with no odometry; the first, once a copter flies by the backup; for how long they must hold; and the odds at which that is withdrawn. */
  accused: { still: 3, moving: 7, withoutOdometry: 8, flownBy: 0.5, lastingS: 1, withdrawn: -7 },
  /** Lower, the ground holds a copter up, and its lean shows nothing of its motion. */
  leanAboveM: 1,
  ruledOut: Math.log(1e-4),
  refutedBehind: { still: 11, moving: 5 },
  /** What is ridden out is named once all else is no more probable than this, and the rivals with no geometry have no better odds. */
  named: { doubt: 0.005, unrelated: -3 },
  /** The chance of an error beyond the protection level that each explanation may leave. */
  risk: 5e-4,
  /** A gap in the odometry that is shorter than this does not turn a proof that is pending into belief. */
  awaitedS: 10,
  /**
   * With no motion, the window is a moment long, and its verdicts on the arrays are votes. Each counts for at most `most`,
   * `favour` is added to it, and it fades over `memoryS`. Their mean is worth so many verdicts. Set on a real walk indoors.
   */
  vote: { most: 4, favour: 0.4, memoryS: 20, worth: 16 },
  /** Motion counts from so many sigmas of its own error, so many of them on the level; or from this turn of the array. */
  moved: { sigmas: 4.5, levelSigmas: 1, turn: radians(10) },
  /** A change cuts the window only once it has outlasted any reflection. */
  lastingS: 1,
  /** An explanation agrees if it has the pad within this angle, with so many sigmas of its heading; or this near, with this share of the range. */
  agreement: { angle: radians(70), sigmas: 1.5, metres: 0.5, share: 0.05 },
  /** Any heading is tried in so many sectors. */
  sectors: 4,
  /** Of the configured heading; of a sector; the least of one that is found; and the most of one that is remembered. */
  turnSigma: { kept: radians(1.5), sector: radians(35), found: radians(2), remembered: radians(15) },
  /** Bearings are averaged for so long. No mean is better than this angle, nor its place than this distance. */
  keyframe: { seconds: 0.28, leastNoise: radians(0.3), leastM: 0.02 },
  /**
   * Keyframes that are older than `recentS` are merged if they are `alike`. So many of them are kept on each line of sight,
   * and fewer on many. After a fault, the window is `faultedS` long.
   */
  window: {
    recentS: 2,
    alike: radians(1),
    mergedUpTo: radians(4),
    sparedUpTo: radians(12),
    kept: 14,
    longestS: { odometry: Infinity, gnss: Infinity, lean: 8, leanInWind: 16, nothing: 1.5 },
    faultedS: 10,
  },
  /**
   * The angle across which an array's slow error changes by its own size: for one that is said to be `even`, and one that
   * is not. What that gradient leaves is another after `correlationAngle`. A bad array's errors are so many times its own.
   */
  slowError: {
    even: { usual: radians(70), rough: radians(10) },
    uneven: { usual: radians(45), rough: radians(20) },
    correlationAngle: radians(150),
    rougher: 4,
    badArray: 6,
  },
  /** For each rival with no geometry: its odds, the tag's speed, and how that changes (m/s in √s); and the sigmas of a direction's length, and of a first range. */
  unrelated: {
    kinds: {
      still: { odds: 0.03, speed: 0, agility: 0 },
      cruising: { odds: 0.02, speed: 1, agility: 0.14 },
      wandering: { odds: 0.001, speed: 2, agility: 0.5 },
    },
    lengthSigma: 0.02,
    anyRangeM: 1000,
  },
  /** The log-likelihood of a first bearing, which may lie anywhere within about 20°. */
  anyDirection: 2.2,
  outlierNis: 16,
  /** Two keyframes differ only by their noise, within so many sigmas. */
  alikeSigmas: 3.5,
  /** A range beyond what so many of the latest keyframes allow is doubted, with this sigma for its logarithm. */
  farthest: { keyframes: 3, share: 0.2 },
  /** A position that is so many times nearer or further than the adopted fit has it, and so many metres, is not of that fit. */
  sameRange: { factor: 1.5, metres: 2 },
  altitudeSigmaM: 2.2,
  /** The change of a moving pad's velocity, in m/s in √s. */
  padWander: 0.05,
  /** A fit starts at this range if nothing gives one, may be this much further than twice that, and is never nearer than the third. */
  firstRangeM: 3,
  wideM: 10,
  nearestM: 0.3,
  /** A fit takes up to so many steps. One is the last if it is this share of the longest. */
  steps: 4,
  settled: 0.3,
  /** An explanation waits one keyframe for each so much that it is behind, and no more than so many; less, once a rival with no geometry has such odds. */
  retry: { perRound: { calm: 1.2, eager: 4 }, mostRounds: { calm: 16, eager: 3 }, eagerAbove: -1.5, mostKeyframes: 3 },
  watchedBeyondM: 1.5,
  /** A tag is behind an array only if it is this far behind its plane. Nearer, a fit's own error may put it there. */
  behindM: 1.5,
  /** With only a copter's lean to go by, a fault may have lasted so long when it is found. */
  unnoticedS: 20,
  /** So far behind, its bearings are no longer weighed. */
  passedM: 6,
  /** So many unlisted tags are watched, each until it has been silent for so long. */
  mostTags: 6,
  forgottenS: 30,
};

/** The solver's longest step: this share of the range, and this turn. */
export const STEP = { mostShare: 0.5, mostTurn: radians(30) };

export const DOCK = {
  /** Of a yaw that the settings give. */
  priorSigma: radians(10),
  /** Bearings that fix the yaw this well need no prior. A yaw that is vaguer than the second gives no pose. */
  overrulingSigma: radians(25),
  vaguestSigma: radians(40),
  /**
   * A search begins at this range and at so many headings, and is made again this often while there is no pose, or its yaw
   * is `vague`. A fit is made this often, and takes up to so many steps; one is the last if it is this share of the longest. `wideSigma` is the yaw's
   * when nothing shows it. Old keyframes are spaced as if their tags were at `thinnedAtM`.
   */
  fit: {
    firstM: 1.5,
    headings: 12,
    searchEveryS: 1,
    vague: radians(15),
    everyS: 0.25,
    steps: 6,
    settled: 0.1,
    wideSigma: 2,
    thinnedAtM: 2.5,
    /**
     * So many of a search's best are refined. The second is a twin if it leaves no more than this much more over. A boat's
     * heading is chosen for good, so that must be surer.
     */
    refined: 2,
    twinNis: { yaw: 4, heading: 16 },
    wrongPriorNis: 25,
  },
  error: {
    /** How far an array may be askew on its robot; and the floor's pull on an elevation, which is another after so far. */
    mountSigma: radians(1.5),
    floorSigma: radians(2.5),
    floorM: 0.2,
    /** What water adds to that, which is another at each keyframe as the boat heaves. */
    waterSigma: radians(4),
    /** The angle over which an array's slow error is alike, and the logarithm of the change of range that is as much. */
    alikeWithin: radians(16),
    rangeFactor: 4,
    /** As shares of that error: its scatter from one report to the next, as with the channel; and from one keyframe to the next. */
    scatter: 0.4,
    rough: 0.08,
    basis: { share: 0.03, most: 8 },
  },
  /**
   * Variances are shares of the slow error's. A third of that is fresh on each approach, the taught one included, and its noise adds to that. Where
   * nothing was taught, the error of the tags' places is added.
   */
  taught: {
    rangeFactor: 1,
    basis: { share: 0.01, most: 30 },
    noise: { least: 0.01, each: 0.7 },
    variance: { seen: 0.9, unseen: 1.5 },
  },
  /** The variance that the odometry's yaw gains each second, each metre and each radian; and the sigmas of its steady errors. */
  drift: {
    perSecond: radians(0.1) ** 2,
    perMetre: radians(1) ** 2,
    perRadian: radians(1) ** 2,
    steady: { scale: 0.025, perSecond: radians(0.15), perMetre: radians(0.8), perRadian: 0.03 },
  },
  /** The odometry's own frame has stepped if its yaw changes by more than this angle, and this rate. */
  yawStep: { angle: radians(5), rate: 4 },
  /** With no odometry: a boat that glides, and anything nimbler. Also its first rate of turn, and its heave in √s. */
  agilities: [
    { speed: 0.06, rate: radians(1) },
    { speed: 0.5, rate: radians(10) },
  ],
  rateSigma: radians(10),
  heave: 0.02,
  /** How long its window is, once it has been found and until then; and how far its tags sway. */
  coastedS: { found: 8, lost: 0.7 },
  swayM: 0.02,
  /** The odds of each, and the sigmas of what it changes: a place, the robot's yaw, and the dock's. */
  mishaps: {
    slip: { odds: 0.03, placeM: 0.015, swing: radians(3), turn: 0 },
    step: { odds: 1e-3, placeM: 0.3, swing: radians(15), turn: radians(15), lastingS: 0.7 },
    /** A tag that has left its place goes on moving by so much a keyframe, as a frozen one seems to. */
    tag: { odds: 1e-4, placeM: 0.25, wanderM: 0.03 },
  },
  /** A mishap is looked for where keyframes leave more than the first over, and in all more than the second. */
  onset: { usualNis: 3, notableNis: 4 },
  /** So many tags give a pose without one that is at fault. */
  enoughTags: 3,
  /** The probabilities at which a tag becomes suspect, and ceases to be. */
  blamed: { sure: 0.9, cleared: 0.05 },
  /** The square of a protection level, in variances: along the longest axis, and along the others. */
  level: { longest: 12.1, others: 3 },
  /**
   * Nav2's `external_detection_timeout`; how hard a robot brakes; the speed that one which stands may take up, and the
   * most that a noisy estimate of it counts for. The dock may always be `credibleM` nearer than it seems. Within so far of where it would stop, it may be only
   * so many metres aside, and this share of its range.
   */
  stopping: {
    timeoutS: 1,
    deceleration: 0.5,
    leastSpeed: 0.05,
    usualSpeed: 0.3,
    credibleM: 0.3,
    aside: { withinM: 0.25, metres: 0.04, share: 0.25 },
  },
  /** So near to the pad, its axis is held; by no more than this distance, and this turn. */
  held: { withinM: 0.25, mostM: 0.02, mostTurn: radians(3) },
  /** A tag that is this far above or below the array has its range shown by that. */
  raisedM: 0.15,
  /**
   * A tag that is nearer, or further from the boresight, is not used once the dock has been found, for as long as that is trusted. The range of one that
   * is nearby need be no surer than if it were that far.
   */
  view: { nearestM: 0.2, angle: radians(70), nearbyM: 1, trustedS: { reckoned: 20, coasted: 2 } },
  /** The tags do not fit if more than this is left over for each keyframe. */
  nisPerKeyframe: 4,
  /** Nor if the robot seems to be this far from the dock's axis: surely, or at all. */
  offAxis: { widest: radians(70), behind: radians(100) },
  /** After two steps within this time, there is no pose for as long again. */
  doubtedS: 5,
  /** For this long, a first pose waits for every tag that is listed. */
  gatheringS: 1,
  /** With no bearing for this long, an approach is forgotten. */
  forgottenS: 60,
  /** A pose is carried after this long with no bearing, this often, and no further than this. */
  carryAfterS: 0.2,
  carryEveryS: 0.045,
  carryM: 0.5,
  /** A tag this near to the pad's middle gives its place whatever the yaw. */
  harmlessLeverM: 0.1,
};

/** The speed of one that moves (m/s), and the change of that (m/s in √s). */
export const PAD = { speedSigma: 2, wander: 0.02 };

export const RANGE = {
  /** How long a ranging radio keeps its offset, and its error of scale. */
  errorCorrelationS: { offset: 3600, scale: 30 },
  /** A range is given only if its sigma is less than this share of it. */
  maxShare: 0.5,
  /** The sine of the elevation above which a height gives a range, however doubtful it is. */
  steep: Math.sin(radians(20)),
  /** And that below which a vehicle's model is surer of the range than its height is. */
  shallow: Math.sin(radians(8)),
  /** The sine of the angle above which two bearings fix a place about as well along either as across it. */
  crossed: Math.sin(radians(45)),
  /** With nothing else to give a range, within this height of the pad, motion may: once its sigma is this share of it. */
  blind: { belowM: 3, share: 0.35 },
};

/**
 * A filter can be run again from its start for so many steps: about a minute, at ten reports a second. A surveyed one is
 * copied so often instead, and the copies are kept for so long.
 */
export const JOURNAL = { steps: 2500, everyS: 5, keptS: 90 };

export const GATE = {
  /** The normalised innovation squared (NIS) past which a sample is not fused. */
  nis: 25,
  /** A source is believed after all, and the state is reset to it, when so many gated samples in a row agree, */
  agreeing: 3,
  /** for this long. */
  timeoutS: {
    /** Longer than a reflection lasts. One of several need not wait, since the others outvote it in a new start. */
    bearing: 0.6,
    bearingOfSeveral: 0.15,
    surveyedBearing: 1.5,
    /** While GNSS holds the filter, the monitor first has time to say which of the two is wrong. */
    crossCheckedBearing: 6,
    height: 0.5,
    range: 1,
    odometry: 0.3,
    gnss: 5,
    gnssVelocity: 1,
    airspeed: 5,
  },
};

export const TIMING = {
  /** How long a sample stands for the present. */
  freshS: { bearing: 0.25, height: 0.6, range: 1, odometry: 0.6, gnss: 1.5 },
  /** The filter moves on with each bearing, and for any other sample that is this far ahead of it. */
  aheadS: 0.15,
  /** A sample that is later than this is not fused. */
  lateS: 1.6,
  /** With no bearing for this long, the tag is silent. The vehicle's state is then given up, unless a model carries it on. */
  gapS: 3,
  /** With no bearing for this long, a position is only reckoned. */
  reckonedS: 0.6,
  /** One attitude stands for no longer a step than this. */
  longestStepS: 0.6,
  /** What was known this long before a restart is not yet spoilt by its cause. */
  memoryS: 2,
  /** A remembered altitude error is doubted by so many metres, and so many more each second. */
  forgetting: { metres: 0.5, speed: 0.05 },
};
