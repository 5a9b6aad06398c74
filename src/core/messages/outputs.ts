import type { ArrayBearing } from '../bearing';
import { closingOf } from '../closing';
import {
  angleCovariance,
  azimuthOf,
  elevationOf,
  ENU_FROM_NED,
  FLU_FROM_FRD,
  swapConvention,
  UNKNOWN_ANGLE_VARIANCE,
} from '../geometry/frames';
import { geodeticAt, type Geodetic } from '../geometry/geodetic';
import { addMatrices, apply, diagonal, propagate, type Mat3 } from '../geometry/matrix';
import { compose, IDENTITY, inverse, rotate, toMatrix, type Quaternion } from '../geometry/rotation';
import { add, norm, ZERO, type Vec3 } from '../geometry/vector';
import { arrayNamed, type Installation } from '../installation';
import type { Report } from '../measurement';
import type { DockPose, Fix, Position, Proof } from '../position';
import { arrayBearingOf, fixOf, type Step, type Update } from '../update';
import { header, UNKNOWN, xyz, type Pose } from './common';
import { TYPES } from './input-reader';
import { navSatMessage } from './inputs';

/** How the installation is named and placed in ROS. */
export interface Layout {
  readonly installation: Installation;
  /** East-north-up. */
  readonly mapFrame: string;
  readonly baseFrame: string;
  readonly deckFrame: string;
  /** The frame that arrays hang from, and how the axes and the origin of what carries them lie in it. */
  readonly carrier: { readonly frame: string; readonly rotation: Quaternion; readonly origin: Vec3 };
  /** Put before the names of the arrays' frames, and of the tags'. */
  readonly arrayPrefix: string;
  readonly tagPrefix: string;
  /** The pad from the map's origin. */
  readonly padNed: Vec3;
  readonly hasFixedHeight: boolean;
  /** So it has no place on the earth. */
  readonly padMoves: boolean;
  /** Of a fleet. */
  readonly systems?: readonly number[];
  readonly origin?: Geodetic;
  /** The robot's own description has the array's frame, so we do not publish it. */
  readonly mountOnTf: boolean;
}

/** What goes before the topics of one of a fleet's vehicles, and before its frame. */
export const prefixOf = (system?: number): string => (system === undefined ? '' : `vehicle_${system}/`);

export const layoutFor = (layout: Layout, system?: number): Layout =>
  system === undefined ? layout : { ...layout, baseFrame: prefixOf(system) + layout.baseFrame };

export interface Topic {
  readonly type: string;
  /** A vehicle steers by it, so it stops while guidance is off. */
  readonly guides?: boolean;
  /** Undefined if this update has nothing for the topic. `time` is the update's, on the clock of whoever will read it. */
  build(update: Update, time: number, layout: Layout): object | undefined;
}

/** The constants of Integrity.msg. */
const PROOFS: Record<Proof, number> = { believed: 0, pending: 1, proven: 2 };
const UNKNOWN_RATE_VARIANCE = 1e3;
/** Metres a second. A pad that moves faster is no longer where the origin has it. */
const STILL_PAD = 0.3;

export const nedFrame = ({ mapFrame }: Layout): string => `${mapFrame}_ned`;
const arrayName = ({ installation }: Layout, frame: Report): string =>
  arrayNamed(installation, frame.array)?.name ?? '';
export const arrayFrame = (layout: Layout, frame: Report): string => layout.arrayPrefix + arrayName(layout, frame);

function bearingTopic(axes: 'ned' | 'array', pick: (step: Step) => [ArrayBearing, Vec3, Mat3] | undefined): Topic {
  return {
    type: TYPES.bearing,
    build({ step }, time, layout) {
      const picked = step && pick(step);
      if (!picked) return undefined;
      const [{ coherence, cfoHz }, direction, covariance] = picked;
      const { frame } = step;
      return {
        header: header(time, axes === 'ned' ? nedFrame(layout) : arrayFrame(layout, frame)),
        tag: frame.tag ?? '',
        array: arrayName(layout, frame),
        direction: xyz(direction),
        azimuth: azimuthOf(direction),
        elevation: elevationOf(direction),
        covariance: angleCovariance(direction, covariance),
        direction_covariance: [...covariance[0], ...covariance[1], ...covariance[2]],
        rssi: frame.rssiDbm ?? UNKNOWN.rssi,
        channel: frame.channel ?? UNKNOWN.channel,
        quality: coherence,
        cfo: cfoHz,
      };
    },
  };
}

/** Six by six: this for position or velocity, and these variances for the angles. */
function sixBySix(linear: Mat3, angleVariance = UNKNOWN_ANGLE_VARIANCE, yawVariance = angleVariance): number[] {
  const angular = [
    [angleVariance, 0, 0],
    [0, angleVariance, 0],
    [0, 0, yawVariance],
  ];
  const entries: number[] = [];
  for (const row of linear) entries.push(...row, ...ZERO);
  for (const row of angular) entries.push(...ZERO, ...row);
  return entries;
}

const inEnu = (covarianceNed: Mat3): Mat3 => propagate(toMatrix(ENU_FROM_NED), covarianceNed);

/** robot_localization's two_d_mode replaces the height's variance and keeps its covariances, and then diverges. */
const withHeightApart = ([north, east, down]: Mat3): Mat3 => [
  [north[0], north[1], 0],
  [east[0], east[1], 0],
  [0, 0, down[2]],
];

function poseInMap(
  { positionNed, covarianceNed }: Position,
  { nedFromVehicle, headingSigma }: Fix,
  { padNed, hasFixedHeight }: Layout,
): { pose: Pose; covariance: number[] } {
  const position = xyz(rotate(ENU_FROM_NED, add(padNed, positionNed)));
  return {
    pose: { position, orientation: nedFromVehicle ? swapConvention(nedFromVehicle) : IDENTITY },
    covariance: sixBySix(
      inEnu(hasFixedHeight ? withHeightApart(covarianceNed) : covarianceNed),
      UNKNOWN_ANGLE_VARIANCE,
      headingSigma && headingSigma ** 2,
    ),
  };
}

function dockInBase({ positionBody, covarianceBody, bodyFromDock, yawSigma }: DockPose): {
  pose: Pose;
  covariance: number[];
} {
  const orientation = compose(compose(FLU_FROM_FRD, bodyFromDock), inverse(FLU_FROM_FRD));
  return {
    pose: { position: xyz(rotate(FLU_FROM_FRD, positionBody)), orientation },
    covariance: sixBySix(propagate(toMatrix(FLU_FROM_FRD), covarianceBody), UNKNOWN_ANGLE_VARIANCE, yawSigma ** 2),
  };
}

/** From the origin that was given, or else from the pad's place as the GNSS backup has surveyed it. */
function navSatFix(fix: Fix, time: number, { origin, padNed, baseFrame, padMoves }: Layout): object | undefined {
  const { positionNed, covarianceNed, filter, pad } = fix;
  if (padMoves || norm(filter?.padVelocityNed ?? ZERO) >= STILL_PAD) return undefined;
  if (origin) return navSatMessage(time, baseFrame, geodeticAt(origin, add(padNed, positionNed)), inEnu(covarianceNed));
  if (!pad) return undefined;
  const covariance = addMatrices(covarianceNed, diagonal(pad.sigmaM ** 2));
  return navSatMessage(time, baseFrame, geodeticAt(pad.place, positionNed), inEnu(covariance));
}

function fixTopic(type: string, build: (fix: Fix, time: number, layout: Layout) => object | undefined): Topic {
  return {
    type,
    build({ step }, time, layout) {
      const fix = fixOf(step);
      return fix && build(fix, time, layout);
    },
  };
}

function dockTopic(type: string, poseOf: (dock: DockPose) => object | undefined): Topic {
  return {
    type,
    guides: true,
    build({ dock }, time, { baseFrame }) {
      const pose = dock && poseOf(dock);
      return pose && { header: header(time, baseFrame), pose };
    },
  };
}

/** What each report gives, by topic: the same on ROS and in a recording. */
export const TOPICS: Readonly<Record<string, Topic>> = {
  bearing: bearingTopic('ned', (step) => (step.status === 'ok' ? [step, step.losNed, step.covarianceNed] : undefined)),
  bearing_tracked: bearingTopic('ned', (step) =>
    step.status === 'ok' && step.track ? [step, step.track.losNed, step.track.covarianceNed] : undefined,
  ),
  bearing_array: bearingTopic('array', (step) => {
    const bearing = arrayBearingOf(step);
    return bearing && [bearing, bearing.losArray, bearing.covarianceArray];
  }),
  bearing_array_tracked: bearingTopic('array', (step) => {
    if (step.status !== 'ok' || !step.track) return undefined;
    const arrayFromNed = toMatrix(inverse(step.nedFromArray));
    return [step, apply(arrayFromNed, step.track.losNed), propagate(arrayFromNed, step.track.covarianceNed)];
  }),
  direction: {
    type: 'geometry_msgs/msg/Vector3Stamped',
    build: ({ step }, time, layout) =>
      step?.status === 'ok' ? { header: header(time, nedFrame(layout)), vector: xyz(step.losNed) } : undefined,
  },
  pose: fixTopic('geometry_msgs/msg/PoseWithCovarianceStamped', (fix, time, layout) => ({
    header: header(time, layout.mapFrame),
    pose: poseInMap(fix, fix, layout),
  })),
  integrity: fixTopic('bluebearing/msg/Integrity', ({ integrity }, time, layout) => ({
    header: header(time, layout.mapFrame),
    proof: PROOFS[integrity.proof],
    protection_level: integrity.protectionLevelM,
    turned: integrity.turned,
    mirrored: integrity.mirrored,
    left_out: integrity.leftOut ?? '',
  })),
  pad_odometry: fixTopic('nav_msgs/msg/Odometry', (fix, time, layout) => {
    if (!fix.filter) return undefined;
    const pose = poseInMap(fix.filter, fix, layout);
    const linear = xyz(rotate(compose(inverse(pose.pose.orientation), ENU_FROM_NED), fix.filter.velocityNed));
    const twist = {
      twist: { linear, angular: xyz(ZERO) },
      covariance: sixBySix(diagonal(fix.filter.velocityVariance), UNKNOWN_RATE_VARIANCE),
    };
    return { header: header(time, layout.mapFrame), child_frame_id: layout.baseFrame, pose, twist };
  }),
  navsat_fix: fixTopic('sensor_msgs/msg/NavSatFix', navSatFix),
  closing: fixTopic('bluebearing/msg/Closing', ({ filter }, time, layout) => {
    if (!filter) return undefined;
    const { rangeM, speed, speedSigma } = closingOf(filter);
    return { header: header(time, layout.baseFrame), range: rangeM, speed, speed_variance: speedSigma ** 2 };
  }),
  // It has no covariance, so a controller would take a yaw that is made up for a true one.
  detected_dock_pose: dockTopic('geometry_msgs/msg/PoseStamped', (dock) =>
    dock.yaw === 'unknown' ? undefined : dockInBase(dock).pose,
  ),
  detected_dock_pose_with_covariance: dockTopic('geometry_msgs/msg/PoseWithCovarianceStamped', dockInBase),
};
