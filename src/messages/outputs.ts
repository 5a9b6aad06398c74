import type { IqFrame } from '../array/frame';
import type { ArrayBearing } from '../estimation/direction';
import {
  angleCovariance,
  azimuthOf,
  elevationOf,
  ENU_FROM_NED,
  FLU_FROM_FRD,
  swapConvention,
  UNKNOWN_ANGLE_VARIANCE,
} from '../geometry/frames';
import { apply, propagate, type Mat3 } from '../geometry/matrix';
import { compose, fromEuler, IDENTITY, inverse, rotate, toMatrix } from '../geometry/rotation';
import { add, scale, type Vec3 } from '../geometry/vector';
import { arrayNamed, type Installation } from '../navigation/installation';
import type { Fix } from '../navigation/locator';
import type { Step } from '../pipeline/navigate';
import { header, UNKNOWN, xyz } from './common';

/** How the installation is named and placed in ROS. */
export interface Layout {
  readonly installation: Installation;
  /** East-north-up. */
  readonly mapFrame: string;
  readonly baseFrame: string;
  readonly deckFrame: string;
  /** The pad from the map's origin. */
  readonly padNed: Vec3;
  /** Which way a docked vehicle faces, clockwise from north or from a deck's bow. */
  readonly padHeading?: number;
}

export interface Topic {
  readonly type: string;
  /** Undefined if this step has nothing for the topic. `time` is the frame's, on the clock of whoever will read it. */
  build(step: Step, time: number, layout: Layout): object | undefined;
}

export const nedFrame = ({ mapFrame }: Layout): string => `${mapFrame}_ned`;
export const arrayFrame = ({ installation }: Layout, frame: IqFrame): string =>
  arrayNamed(installation, frame.array)?.name ?? '';
export const fixOf = (step: Step): Fix | undefined =>
  step.status === 'ok' && typeof step.fix !== 'string' ? step.fix : undefined;

function bearingTopic(axes: 'ned' | 'array', pick: (step: Step) => [ArrayBearing, Vec3, Mat3] | undefined): Topic {
  return {
    type: 'bluebearing/msg/Bearing',
    build(step, time, layout) {
      const picked = pick(step);
      if (!picked) return undefined;
      const [{ coherence, cfoHz }, direction, covariance] = picked;
      const { frame } = step;
      return {
        header: header(time, axes === 'ned' ? nedFrame(layout) : arrayFrame(layout, frame)),
        tag: frame.tag ?? '',
        array: arrayFrame(layout, frame),
        direction: xyz(direction),
        azimuth: azimuthOf(direction),
        elevation: elevationOf(direction),
        covariance: angleCovariance(direction, covariance),
        direction_covariance: covariance.flat(),
        rssi: frame.rssiDbm ?? UNKNOWN.rssi,
        channel: frame.channel ?? UNKNOWN.channel,
        quality: coherence,
        cfo: cfoHz,
      };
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
    const bearing = step.status === 'ok' ? step : 'inArray' in step ? step.inArray : undefined;
    return bearing && [bearing, bearing.losArray, bearing.covarianceArray];
  }),
  bearing_array_tracked: bearingTopic('array', (step) => {
    if (step.status !== 'ok' || !step.track) return undefined;
    const arrayFromNed = toMatrix(inverse(step.nedFromArray));
    return [step, apply(arrayFromNed, step.track.losNed), propagate(arrayFromNed, step.track.covarianceNed)];
  }),
  direction: {
    type: 'geometry_msgs/msg/Vector3Stamped',
    build: (step, time, layout) =>
      step.status === 'ok' ? { header: header(time, nedFrame(layout)), vector: xyz(step.losNed) } : undefined,
  },
  pose: {
    type: 'geometry_msgs/msg/PoseWithCovarianceStamped',
    build(step, time, { mapFrame, padNed }) {
      const fix = fixOf(step);
      if (!fix) return undefined;
      const enu = propagate(toMatrix(ENU_FROM_NED), fix.covarianceNed);
      const covariance = Array.from({ length: 36 }, (_, n) => {
        const [row, column] = [Math.floor(n / 6), n % 6];
        return row < 3 && column < 3 ? enu[row][column] : row === column ? UNKNOWN_ANGLE_VARIANCE : 0;
      });
      const position = xyz(rotate(ENU_FROM_NED, add(padNed, fix.positionNed)));
      const orientation = fix.nedFromVehicle ? swapConvention(fix.nedFromVehicle) : IDENTITY;
      return { header: header(time, mapFrame), pose: { pose: { position, orientation }, covariance } };
    },
  },
  detected_dock_pose: {
    type: 'geometry_msgs/msg/PoseStamped',
    build(step, time, { baseFrame, padHeading }) {
      const fix = fixOf(step);
      if (!fix?.nedFromVehicle) return undefined;
      const toPad = scale(fix.positionNed, -1);
      const nedFromDock =
        padHeading === undefined
          ? fromEuler(0, 0, azimuthOf(toPad))
          : compose(fix.nedFromDeck, fromEuler(0, 0, padHeading));
      const baseFromNed = compose(FLU_FROM_FRD, inverse(fix.nedFromVehicle));
      const orientation = compose(compose(baseFromNed, nedFromDock), inverse(FLU_FROM_FRD));
      return { header: header(time, baseFrame), pose: { position: xyz(rotate(baseFromNed, toPad)), orientation } };
    },
  },
};
