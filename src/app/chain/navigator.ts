import type { Whereabouts } from '../../aoa/operators/doubt-boresight';
import type { Angle } from '../../core/angle';
import type { TrackedBearing } from '../../core/bearing';
import { BoundedMap } from '../../core/bounded-map';
import type { NoFixReason } from '../../core/faults/registry';
import { azimuthOf, elevationOf } from '../../core/geometry/frames';
import { apply, multiply, propagate } from '../../core/geometry/matrix';
import { MIRROR } from '../../core/geometry/mirror';
import { compose, fromRotationVector, toMatrix, type Quaternion } from '../../core/geometry/rotation';
import { norm, ZERO } from '../../core/geometry/vector';
import type { FrameInput, Input } from '../../core/input';
import {
  directionIn,
  identityOf,
  mirrorImage,
  pathOf,
  type BearingMeasurement,
  type Report,
} from '../../core/measurement';
import type { Outcome, Ok } from '../../core/outcome';
import { Pace } from '../../core/pace';
import type { DockNews } from '../../core/position';
import { isPossible } from '../../core/possible';
import { untested } from '../../core/status';
import type { Located, Step, Update } from '../../core/update';
import { Backup, type Saved } from '../../fusion/backup/backup';
import { DOCK, HEIGHT } from '../../fusion/constants';
import { Estimator, type EstimatorOptions } from '../../fusion/estimator';
import type { BearingResult } from '../../fusion/bearing-result';
import { TagChoice, type TagOptions } from '../../fusion/tag-choice';

export type NavigatorOptions = EstimatorOptions &
  TagOptions & {
    readonly saved?: Saved;
  };

/** A little under a tenth of a second, so that it falls on every fifth attitude. */
const AID_EVERY_S = 0.09;

/** The inputs that go through the bearing operators first. */
export type Heard = FrameInput | BearingMeasurement | Angle;

/** Puts every input before the supervisor and the estimator, and makes an update of what they say. */
export class Navigator {
  readonly estimator: Estimator;
  private readonly tags: TagChoice;
  private readonly pace = new Pace();
  private readonly tracked = new BoundedMap<string, Ok<Located, Report>>(64);
  /** Those of the last fix. */
  private turn = ZERO;
  private mirrored = false;
  private padVelocityNed = ZERO;
  private readonly backup?: Backup;
  private aidedAt = -Infinity;
  private carriedAt = -Infinity;

  constructor(private readonly options: NavigatorOptions) {
    this.estimator = new Estimator(options);
    this.tags = new TagChoice(options, (report) => this.estimator.monitors.standingOf(report));
    if (options.gnssBackup) this.backup = new Backup(this.estimator, options.saved, options.pad);
  }

  /** The last tracked bearing on a report's line of sight. */
  last(report: Report): Ok<Located, Report> | undefined {
    return this.tracked.get(pathOf(report));
  }

  whereabouts(time: number): Whereabouts | undefined {
    const { records } = this.estimator;
    const place = records.placeAt(time);
    const height = records.heightAt(time);
    if (!place || !height) return undefined;
    const heightM = Math.max(0, height.heightM + (height.ranged ? 0 : HEIGHT.altitude.sigma));
    return { ...place, heightM, padVelocityNed: this.padVelocityNed };
  }

  tick(time: number): Update {
    const { estimator } = this;
    // Until the vehicle has been heard, it is not known whether a saved flight goes on.
    const backup = estimator.vehicle.state && this.backup?.at(time).backup;
    return { time, estimate: estimator.estimateAt(time), backup };
  }

  take(input: Exclude<Input, Heard>): Update {
    const { estimator, backup } = this;
    const { time } = input;
    if (input.kind === 'refusal') {
      estimator.records.attitudes[input.of].refuse(time);
      return { time, input };
    }
    const status = backup && input.kind === 'gnss' ? backup.takeFix(input) : estimator.add(input);
    if (status.verdict === 'impossible') return { time, input, status };
    if (input.kind === 'vehicle') backup?.takeVehicle(input);
    if (input.kind === 'odometry')
      return { time, input, status, ...this.carriedDockAt(time), lendsAttitude: estimator.docking.borrowsAttitude };
    // A model moves on with the attitude, whether or not the tag is heard.
    if (input.kind !== 'attitude' || !estimator.vehicle.isModelled || Math.abs(time - this.aidedAt) < AID_EVERY_S)
      return { time, input, status };
    this.aidedAt = time;
    const verdict = backup ? backup.at(time) : { aid: estimator.aidAt(time) };
    return { time, input, status, ...verdict };
  }

  /** `bearing` is what the operators made of the input. */
  hear(input: Heard, bearing: Outcome<TrackedBearing, Report>): Update {
    const { frame } = bearing;
    const { time } = frame;
    this.pace.hear(frame);
    if (bearing.status !== 'ok') {
      const impossible = input.kind !== 'frame' && !isPossible(input);
      return { time, input, status: untested(impossible ? 'impossible' : 'unused'), step: bearing };
    }
    const source = input.kind === 'frame' ? 'frames' : input.source;
    const { fix, ...located } = this.locate(bearing, source);
    const step = Object.assign(bearing, { fix });
    if (bearing.track) this.tracked.set(pathOf(frame), step);
    if (typeof fix === 'object') {
      this.tags.hold(frame);
      this.turn = fix.turn;
      this.mirrored = fix.mirrored === true;
      this.padVelocityNed = fix.filter?.padVelocityNed ?? this.padVelocityNed;
    }
    return {
      time,
      input,
      ...located,
      step: norm(this.turn) > 0 || this.mirrored ? corrected(step, fromRotationVector(this.turn), this.mirrored) : step,
    };
  }

  private carriedDockAt(time: number): DockNews | undefined {
    const isDue = Math.abs(time - this.carriedAt) >= DOCK.carryEveryS;
    if (!this.options.installation.dock || !isDue) return undefined;
    this.carriedAt = time;
    return this.estimator.docking.carriedAt(time);
  }

  private locate(
    bearing: Ok<TrackedBearing, Report>,
    source: string,
  ): Omit<BearingResult, 'fix'> & { fix: BearingResult['fix'] | NoFixReason } {
    const { frame, track } = bearing;
    const objection = this.pace.tooSlow(frame) ? 'slow-beacon' : this.tags.objection(frame);
    const { time, array, tag, address, name } = frame;
    const measurement = { kind: 'bearing' as const, source, time, array, tag, address, name, ...directionIn(bearing) };
    if (objection === 'several-tags' || objection === 'other-tag') this.estimator.watch(measurement);
    if (objection) return { status: untested('unused'), fix: objection };
    this.backup?.takeTag(identityOf(frame));
    const sighted = this.estimator.addBearing(measurement, track === undefined);
    const noRange = sighted.fix === 'no-height' || sighted.fix === 'weak-geometry';
    return noRange && this.tags.isAnyMissing(frame) ? { ...sighted, fix: 'missing-tag' } : sighted;
  }
}

/** The same step, by the heading and the handedness that have been found. */
function corrected(step: Ok<Located, Report>, turn: Quaternion, mirrored: boolean): Step {
  const matrix = mirrored ? multiply(toMatrix(turn), propagate(toMatrix(step.nedFromArray), MIRROR)) : toMatrix(turn);
  const { track } = step;
  const losNed = apply(matrix, step.losNed);
  return {
    ...(mirrored ? mirrorImage(step) : step),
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
