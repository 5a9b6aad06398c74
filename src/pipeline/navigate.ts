import { connect, defer, filter, identity, map, merge, pipe, tap, type Observable, type OperatorFunction } from 'rxjs';
import type { AntennaArray } from '../array/antenna-array';
import { pathOf, type IqFrame } from '../array/frame';
import type { WrapRule } from '../array/schedule';
import { BoundedMap } from '../core/bounded-map';
import type { Clock } from '../core/clock';
import type { ArrayBearing } from '../estimation/direction';
import { estimateAsPaper } from '../estimation/paper';
import type { Outcome } from '../estimation/rejection';
import { azimuthOf, elevationOf } from '../geometry/frames';
import { apply, propagate } from '../geometry/matrix';
import { compose, fromRotationVector, inverse, rotate, toMatrix, type Quaternion } from '../geometry/rotation';
import { add, DOWN, norm, radians, scale, unit, ZERO, type Vec3 } from '../geometry/vector';
import type { Input } from './input';
import { arrayNamed, type MountedArray } from '../core/installation';
import { Locator, type Fix, type LocatorOptions, type NoFixReason } from '../navigation/locator';
import { Pace } from '../supervisor/pace';
import { ALTITUDE_ERROR } from '../navigation/pad-hypothesis';
import { Surroundings, type SurroundingsOptions } from '../navigation/surroundings';
import { beamform, type BeamformOptions } from './beamform';
import { correctChannels } from './correct-channels';
import { doubtBoresight, type Whereabouts } from './doubt-boresight';
import { mapOk, type Ok } from './map-ok';
import { removeCfo } from './remove-cfo';
import { resolveWrap, type Scheduled } from './resolve-wrap';
import { rotateEach, type Bearing, type Unrotated } from './rotate-to-ned';
import { screenFrames } from './screen-frames';
import { trackBearings, type TrackedBearing } from './track-bearings';

export interface PipelineSettings extends LocatorOptions, SurroundingsOptions {
  readonly array: AntennaArray;
  readonly wrap: WrapRule | 'auto';
  readonly method: 'best' | 'paper';
  readonly fieldOfViewDeg: number;
  readonly groundReflection: boolean;
  /** For the ground's image: the array above the ground, and a range to use in place of the last fix's. */
  readonly arrayHeightM?: number;
  readonly rangeM?: number;
  readonly errorFloorDeg: number;
  readonly maxFrameAgeS: number;
  /** How much earlier than its stamp a report was on the air. */
  readonly latencyS: number;
  readonly onWrapRule?: (rule: WrapRule) => void;
}

export interface Located extends TrackedBearing {
  readonly fix: Fix | NoFixReason;
}

/** All that became of one report. */
export type Step = Outcome<Located> | Unrotated;

/** `target` is the x, y and z of the landing target, set by the output that sent one. */
export type GuidedStep = Step & { target?: Vec3 };

const RANGE_LIFE_S = 1;

interface Context {
  readonly settings: PipelineSettings;
  readonly surroundings: Surroundings;
  /** The last tracked bearing on a report's line of sight, from which the searches start (paper, III-B4). */
  readonly last?: (frame: IqFrame) => Ok<Located> | undefined;
  readonly clock?: Clock;
}

/** Each report's bearing in NED, from that report alone. */
export function estimateBearings(settings: PipelineSettings): OperatorFunction<Input, Outcome<Bearing>> {
  return (inputs) =>
    defer(() => {
      const { frames, surroundings } = gather(inputs, settings);
      return frames.pipe(eachArray({ settings, surroundings }));
    });
}

/** The whole chain: bearings, tracks and position fixes. With a clock, old reports are dropped. */
export function navigate(settings: PipelineSettings, clock?: Clock): OperatorFunction<Input, Step> {
  return (inputs) =>
    defer(() => {
      const { frames, surroundings } = gather(inputs, settings);
      const tracked = new BoundedMap<string, Ok<Located>>(64);
      const locator = new Locator(settings, surroundings);
      const pace = new Pace();
      let turn = ZERO;
      return frames.pipe(
        tap((frame) => pace.hear(frame)),
        eachArray({ settings, surroundings, clock, last: (frame) => tracked.get(pathOf(frame)) }),
        trackBearings(),
        // Fixes use the raw bearing that the tracker let through: autopilots and fusion filters do their own smoothing.
        mapOk<TrackedBearing, Located>((bearing): Step => {
          const { frame, track, lineArray, nedFromArray } = bearing;
          const fix = pace.tooSlow(frame)
            ? 'slow-beacon'
            : track
              ? locator.update({
                  ...bearing,
                  rateNed: track.rateNed,
                  lineNed: lineArray && rotate(nedFromArray, lineArray),
                })
              : 'outlier';
          if (fix === 'heading-unclear') return { status: fix, frame, inArray: bearing };
          const step = { ...bearing, fix };
          if (track) tracked.set(pathOf(frame), step);
          if (typeof fix === 'object') turn = fix.turn;
          return norm(turn) > 0 ? turned(step, fromRotationVector(turn)) : step;
        }),
      );
    });
}

/** The same step, by the heading that the filter has found. */
function turned(step: Ok<Located>, turn: Quaternion): Step {
  const matrix = toMatrix(turn);
  const { track } = step;
  const losNed = apply(matrix, step.losNed);
  return {
    ...step,
    losNed,
    covarianceNed: propagate(matrix, step.covarianceNed),
    floorNed: propagate(matrix, step.floorNed),
    azimuth: azimuthOf(losNed),
    elevation: elevationOf(losNed),
    nedFromArray: compose(turn, step.nedFromArray),
    track: track && {
      losNed: apply(matrix, track.losNed),
      rateNed: apply(matrix, track.rateNed),
      covarianceNed: propagate(matrix, track.covarianceNed),
    },
  };
}

/** Files all else away, and passes the frames on. */
function gather(
  inputs: Observable<Input>,
  settings: PipelineSettings,
): { frames: Observable<IqFrame>; surroundings: Surroundings } {
  const { latencyS } = settings;
  const surroundings = new Surroundings(settings);
  const frames = inputs.pipe(
    tap((input) => surroundings.add(input)),
    filter((input) => input.kind === 'frame'),
    map(({ frame }) => (latencyS === 0 ? frame : { ...frame, time: frame.time - latencyS })),
  );
  return { frames, surroundings };
}

function eachArray(context: Context): OperatorFunction<IqFrame, Outcome<Bearing>> {
  const { installation } = context.settings;
  if (installation.arrays.length === 1) return oneArray(installation.arrays[0], context);
  return connect((frames) => {
    const from = (mounted?: MountedArray): Observable<IqFrame> =>
      frames.pipe(filter((frame) => arrayNamed(installation, frame.array) === mounted));
    return merge(
      ...installation.arrays.map((mounted) => from(mounted).pipe(oneArray(mounted, context))),
      from().pipe(map((frame) => ({ status: 'unknown-array' as const, frame }))),
    );
  });
}

function oneArray(
  { carrierFromArray, channelOffsets, position }: MountedArray,
  { settings, surroundings, last, clock }: Context,
): OperatorFunction<IqFrame, Outcome<Bearing>> {
  const { array, installation, wrap, fieldOfViewDeg, errorFloorDeg } = settings;
  const attitude =
    installation.arrayOn === 'vehicle' ? surroundings.vehicle : installation.onDeck ? surroundings.deck : undefined;
  const inArray = (ned: Vec3, time: number): Vec3 | undefined => {
    const carrier = attitude?.at(time);
    if (typeof carrier === 'string') return undefined;
    const nedFromArray: Quaternion = carrier ? compose(carrier.nedFromBody, carrierFromArray) : carrierFromArray;
    return rotate(inverse(nedFromArray), ned);
  };
  const predict = (frame: IqFrame): Vec3 | undefined => {
    const previous = last?.(frame);
    if (!previous?.track) return undefined;
    return inArray(
      unit(add(previous.track.losNed, scale(previous.track.rateNed, frame.time - previous.frame.time))),
      frame.time,
    );
  };
  const groundGeometry: BeamformOptions['groundGeometry'] = (frame) => {
    const { arrayHeightM: heightM = -position[2] } = settings;
    const fix = last?.(frame)?.fix;
    const rangeM =
      settings.rangeM ?? (typeof fix === 'object' && frame.time - fix.time < RANGE_LIFE_S ? fix.rangeM : 0);
    return heightM > 0 && rangeM > 0 ? { heightM, rangeM } : undefined;
  };
  let padVelocityNed = ZERO;
  const whereabouts = (frame: IqFrame): Whereabouts | undefined => {
    const { time } = frame;
    const fix = last?.(frame)?.fix;
    if (typeof fix === 'object' && fix.filter) ({ padVelocityNed } = fix.filter);
    const [positionNed, height] = [surroundings.placeAt(time), surroundings.heightAt(time)];
    const heightM = (height?.heightM ?? 0) + (height?.ranged ? 0 : ALTITUDE_ERROR.sigma);
    return positionNed && height ? { positionNed, heightM: Math.max(0, heightM), padVelocityNed } : undefined;
  };
  const estimate: OperatorFunction<Outcome<Scheduled>, Outcome<ArrayBearing>> = settings.method === 'paper'
    ? mapOk(({ frame, schedule }) => estimateAsPaper(frame, schedule, array, radians(errorFloorDeg)))
    : pipe(
        removeCfo({ predictHz: (frame) => last?.(frame)?.cfoHz }),
        beamform({
          array,
          fieldOfViewDeg,
          errorFloorDeg,
          predict,
          groundGeometry,
          groundDown: settings.groundReflection ? ({ time }) => inArray(DOWN, time) : undefined,
        }),
      );
  const tooOld = (frame: IqFrame): boolean =>
    clock !== undefined && Math.abs(clock() - frame.time - settings.latencyS) > settings.maxFrameAgeS;
  return pipe(
    screenFrames(),
    mapOk<object, object>((report) => (tooOld(report.frame) ? { status: 'stale-frame', frame: report.frame } : report)),
    resolveWrap({ wrap, array, onRule: settings.onWrapRule }),
    estimate,
    channelOffsets ? correctChannels(channelOffsets) : identity,
    rotateEach({ carrierFromArray, attitude }),
    doubtBoresight(installation.onDeck ? undefined : whereabouts),
  );
}
