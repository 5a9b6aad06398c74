import { identity, map, pipe, type MonoTypeOperatorFunction, type OperatorFunction } from 'rxjs';
import { estimateAsPaper } from '../../aoa/iq/paper';
import { beamform, type BeamformOptions } from '../../aoa/operators/beamform';
import { correctChannels } from '../../aoa/operators/correct-channels';
import { doubtBoresight } from '../../aoa/operators/doubt-boresight';
import { mapOk } from '../../aoa/operators/map-ok';
import { removeCfo } from '../../aoa/operators/remove-cfo';
import { resolveWrap, type Scheduled } from '../../aoa/operators/resolve-wrap';
import { rotateEach } from '../../aoa/operators/rotate-to-ned';
import { screenFrames } from '../../aoa/operators/screen-frames';
import { weighAngles, withoutSamples } from '../../aoa/operators/weigh-angles';
import type { Angle } from '../../core/angle';
import type { AntennaArray } from '../../core/array/antenna-array';
import { isIqFrame, type IqFrame } from '../../core/array/frame';
import type { WrapRule } from '../../core/array/schedule';
import { atOnce } from '../../core/at-once';
import type { AttitudeHistory } from '../../core/attitude';
import type { ArrayBearing, Bearing } from '../../core/bearing';
import type { Clock } from '../../core/clock';
import { mirroredVector } from '../../core/geometry/mirror';
import { compose, inverse, rotate } from '../../core/geometry/rotation';
import { DOWN, radians, unit, type Vec3 } from '../../core/geometry/vector';
import { arrayNamed, type Installation, type MountedArray } from '../../core/installation';
import { directionIn, mirrorImage, type BearingMeasurement, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { isPossible } from '../../core/possible';
import { fixOf } from '../../core/update';
import type { Heard, Navigator } from './navigator';

export interface ArraySettings {
  readonly installation: Installation;
  readonly array: AntennaArray;
  readonly wrap: WrapRule | 'auto';
  readonly method: 'best' | 'paper';
  readonly fieldOfViewDeg: number;
  readonly groundReflection: boolean;
  /** For the ground's image: the array above the ground, and a range to use in place of the last fix's. */
  readonly arrayHeightM?: number;
  readonly rangeM?: number;
  readonly errorFloorDeg: number;
  /** For a receiver that gives angles, in place of what is usual for its kind. */
  readonly angleFloorDeg?: number;
  readonly angleLagS?: number;
  readonly maxFrameAgeS: number;
  /** So the vehicle's own motion says how its bearing should change. */
  readonly padStandsStill: boolean;
  readonly onWrapRule?: (rule: WrapRule) => void;
}

const RANGE_LIFE_S = 1;

type Reported = IqFrame | BearingMeasurement | Angle;

interface Context {
  readonly settings: ArraySettings;
  readonly navigator: Navigator;
  readonly mounted: MountedArray;
  /** Of the array's carrier, if that moves. */
  readonly attitude?: AttitudeHistory;
  readonly isStale: (report: Report) => boolean;
}

/** Takes each report through the operators of the array that heard it, to a bearing in NED. */
export function eachArray(
  settings: ArraySettings,
  navigator: Navigator,
  clock?: Clock,
): (heard: Heard) => Outcome<Bearing, Report> {
  const { installation, maxFrameAgeS } = settings;
  const { attitudes } = navigator.estimator.records;
  const attitude = installation.carrierAttitude && attitudes[installation.carrierAttitude];
  const chainOf = (mounted: MountedArray): OperatorFunction<Reported, Outcome<Bearing, Report>> => {
    const { latencyS } = mounted;
    const isStale = ({ time }: Report): boolean =>
      clock !== undefined && Math.abs(clock() - time - latencyS) > maxFrameAgeS;
    return pipe(
      latencyS === 0 ? identity : map((report: Reported) => ({ ...report, time: report.time - latencyS })),
      oneArray({ settings, navigator, mounted, attitude, isStale }),
    );
  };
  const chains = new Map(installation.arrays.map((mounted) => [mounted, atOnce(chainOf(mounted))]));
  return (heard) => {
    const report = heard.kind === 'frame' ? heard.frame : heard;
    // A report that cannot be read may name no array, and is counted with the first.
    const mounted =
      arrayNamed(installation, report.array) ??
      ('fault' in report && report.fault === 'malformed' ? installation.arrays[0] : undefined);
    const chain = mounted && chains.get(mounted);
    return chain ? chain(report) : { status: 'unknown-array', frame: report };
  };
}

function oneArray(context: Context): OperatorFunction<Reported, Outcome<Bearing, Report>> {
  const { settings, navigator, mounted, attitude, isStale } = context;
  const fromBearing = (frame: BearingMeasurement): Outcome<ArrayBearing, Report> => {
    if (!isPossible(frame)) return { status: 'malformed', frame: { time: frame.time } };
    if (isStale(frame)) return { status: 'stale-frame', frame };
    return withoutSamples(frame, { ...directionIn(frame), losArray: unit(frame.losArray) });
  };
  const fromAngles = weighAngles({
    floor: settings.angleFloorDeg === undefined ? undefined : radians(settings.angleFloorDeg),
    statedFloor: radians(settings.errorFloorDeg),
    lagS: settings.angleLagS,
    fieldOfView: radians(settings.fieldOfViewDeg),
    isStale,
  });
  const ofSamples = atOnce(fromSamples(context));
  const ofAngle = atOnce(pipe(fromAngles, unmirror(mounted)));
  const ofBearing = atOnce(pipe(map(fromBearing), unmirror(mounted)));
  return pipe(
    map((report: Reported): Outcome<ArrayBearing, Report> => {
      if (isIqFrame(report)) return ofSamples(report);
      return report.kind === 'angle' ? ofAngle(report) : ofBearing(report);
    }),
    rotateEach<Report>({ carrierFromArray: mounted.carrierFromArray, attitude }),
    doubtBoresight(settings.padStandsStill ? (time) => navigator.whereabouts(time) : undefined),
  );
}

function unmirror<Frame extends Report>({
  mirrored,
}: MountedArray): MonoTypeOperatorFunction<Outcome<ArrayBearing, Frame>> {
  return mirrored ? mapOk<ArrayBearing, ArrayBearing, Frame>(mirrorImage) : identity;
}

/** The IQ chain. */
function fromSamples(context: Context): OperatorFunction<IqFrame, Outcome<ArrayBearing>> {
  const { settings, mounted, isStale } = context;
  const { array, wrap, errorFloorDeg } = settings;
  const estimate: OperatorFunction<Outcome<Scheduled>, Outcome<ArrayBearing>> = settings.method === 'paper'
    ? mapOk(({ frame, schedule }) => estimateAsPaper(frame, schedule, array, radians(errorFloorDeg)))
    : pipe(removeCfo(), beamform(beamformOptions(context)));
  return pipe(
    screenFrames(),
    mapOk<object, object>((report) =>
      isStale(report.frame) ? { status: 'stale-frame', frame: report.frame } : report,
    ),
    resolveWrap({ wrap, array, onRule: settings.onWrapRule }),
    estimate,
    unmirror(mounted),
    mounted.channelOffsets ? correctChannels(mounted.channelOffsets) : identity,
  );
}

function beamformOptions({ settings, navigator, mounted, attitude }: Context): BeamformOptions {
  const { array, fieldOfViewDeg, errorFloorDeg, arrayHeightM: heightM = -mounted.position[2] } = settings;
  const inArray = (ned: Vec3, time: number): Vec3 | undefined => {
    const carrier = attitude?.at(time);
    if (typeof carrier === 'string') return undefined;
    const { carrierFromArray } = mounted;
    const found = rotate(inverse(carrier ? compose(carrier.nedFromBody, carrierFromArray) : carrierFromArray), ned);
    return mounted.mirrored ? mirroredVector(found) : found;
  };
  return {
    array,
    fieldOfViewDeg,
    errorFloorDeg,
    groundGeometry(frame) {
      const fix = fixOf(navigator.last(frame));
      const rangeM = settings.rangeM ?? (fix && frame.time - fix.time < RANGE_LIFE_S ? fix.rangeM : 0);
      return heightM > 0 && rangeM > 0 ? { heightM, rangeM } : undefined;
    },
    groundDown: settings.groundReflection ? ({ time }) => inArray(DOWN, time) : undefined,
  };
}
