import { BORESIGHT } from '../../core/angle';
import { rotate } from '../../core/geometry/rotation';
import {
  add,
  angleBetween,
  DOWN,
  norm,
  scale,
  subtract,
  turnAbout,
  unit,
  wrapAngle,
  type Vec3,
} from '../../core/geometry/vector';
import { type Installation, facingOf } from '../../core/installation';
import { sum } from '../../core/statistics';
import { untested, type Status } from '../../core/status';
import { DOCK, GATE, RANGE, TIMING } from '../constants';
import type { Observation } from '../models/bearing';
import { lineOf, signOf, withArray } from '../models/line-of-sight';
import type { Sample } from '../models/model';
import type { OdometryPose } from '../odometer';
import { jacobianOf, POSITION, TURN } from '../state';
import { fitFrom, fitsReversed, searchHeadings, turnedTo, type Fit, type Approach } from './fit';
import { middleOfTags } from './layout';
import { singleSample, SlidingWindow } from './sliding-window';

type Doubt = 'weak-geometry' | 'dock-yaw-unclear' | 'dock-misfit';

interface Found {
  readonly fit: Fit;
  readonly time: number;
  readonly odometry?: OdometryPose;
  readonly doubt?: Doubt;
}

/** Finds the dock's place and yaw from all the bearings of an approach, and says when they are in doubt. */
export class DockFinder {
  private readonly window = new SlidingWindow();
  private found?: Found;
  private begunAt = -Infinity;
  private reversedAt = -Infinity;
  private searchedAt = -Infinity;
  private contradictedAt = -Infinity;
  private doubtedUntil = -Infinity;

  constructor(private readonly installation: Installation) {}

  /** `others` are the heights and ranges of this moment. There is no fit if the bearing is not used. */
  see(
    path: string,
    observation: Observation,
    odometry: OdometryPose | undefined,
    others: readonly Sample[],
    prior: number | undefined,
  ): { status: Status; fit?: Fit; doubt?: Doubt } {
    const { time, ends } = observation;
    let expected = this.expectedAt(time, odometry);
    let status = expected ? this.gate(observation, odometry, expected) : untested('reset');
    if (status.verdict === 'gated' && time - (this.found?.time ?? time) > GATE.timeoutS.dockBearing) {
      // No tag has agreed for a while. Once, that may be a slip of the wheels; twice running, it is a wrong setting.
      if (Math.abs(time - this.contradictedAt) < DOCK.doubtedS) this.doubtedUntil = time + DOCK.doubtedS;
      this.contradictedAt = time;
      expected = undefined;
      status = { ...status, verdict: 'reset' };
    }
    if (status.verdict === 'gated' || status.verdict === 'unused') return { status };
    if (!expected) {
      this.window.clear();
      this.begunAt = time;
    }

    const isNewPath = !this.window.has(path);
    this.window.add(path, observation, odometry);
    const approach: Approach = { measurements: [...this.window.recall(time, odometry), ...others], ends, prior };
    const fit = this.fitOf(approach, observation, odometry, isNewPath ? undefined : expected);
    if (odometry && Math.abs(time - this.reversedAt) > DOCK.fit.searchEveryS) {
      this.reversedAt = time;
      if (fitsReversed(fit, approach)) this.doubtedUntil = time + DOCK.doubtedS;
    }
    const doubt = this.doubtOf(fit, observation);
    this.found = { fit, time, odometry, doubt };
    return { status, fit, doubt };
  }

  private fitOf(approach: Approach, observation: Observation, odometry?: OdometryPose, expected?: Fit): Fit {
    const { time } = observation;
    const { found } = this;
    if (!expected || !found || (found.doubt && Math.abs(time - this.searchedAt) > DOCK.fit.searchEveryS)) {
      this.searchedAt = time;
      return searchHeadings(observation, approach);
    }
    const fit = fitFrom(expected, approach);
    if (odometry || found.doubt || !fit.hasSettled) return fit;
    // With no odometry, a fit has only one moment's bearings. The dock does not turn, so its yaw is averaged.
    const share = Math.min(1, Math.abs(time - found.time) / DOCK.steadyS);
    return turnedTo(fit, expected.turn + share * wrapAngle(fit.turn - expected.turn));
  }

  /** The last fit, moved on by the odometry, if it can be. */
  private expectedAt(time: number, odometry?: OdometryPose): Fit | undefined {
    const { found } = this;
    if (!found || found.odometry?.leg !== odometry?.leg) return undefined;
    if (!odometry || !found.odometry) return Math.abs(time - found.time) < TIMING.gapS ? found.fit : undefined;
    if (Math.abs(time - found.time) > DOCK.forgottenS) return undefined;
    return {
      ...found.fit,
      positionNed: add(found.fit.positionNed, subtract(odometry.positionNed, found.odometry.positionNed)),
    };
  }

  private gate(
    observation: Observation,
    odometry: OdometryPose | undefined,
    { state, positionNed, turn }: Fit,
  ): Status {
    const { ends, time } = observation;
    const { found } = this;
    const isSure = found?.doubt === undefined;
    // In the last centimetres, a tag that is very near or far aside gives bearings that are worse than none.
    const toTag = scale(lineOf(ends, positionNed, turn), signOf(ends));
    const boresight = withArray(ends, turn, rotate(ends.nedFromArray, BORESIGHT));
    const isOutOfView = norm(toTag) < DOCK.view.nearestM || angleBetween(toTag, boresight) > DOCK.view.angle;
    if (isSure && isOutOfView && Math.abs(time - (found?.time ?? 0)) < DOCK.doubtedS) return untested('unused');

    state.x.set(positionNed, POSITION);
    const { model, moment } = singleSample(observation, odometry);
    const unseenM = odometry ? 0 : DOCK.usualSpeed * (time - (found?.time ?? time));
    const rows = model.rows(state, { ...moment, variance: moment.variance + unseenM ** 2 });
    const variance = rows.map(({ jacobian, noise }) => state.covariance(jacobian) + noise);
    const innovation = rows.map((row) => row.innovation);
    const testRatio = sum(innovation.map((part, n) => part ** 2 / variance[n])) / GATE.nis;
    return { verdict: isSure && testRatio > 1 ? 'gated' : 'fused', innovation, variance, testRatio };
  }

  private doubtOf(
    { state, positionNed, turn, chiSquare, count, hasSettled }: Fit,
    { ends, time }: Observation,
  ): Doubt | undefined {
    const { tags, arrays } = this.installation;
    const isGathering =
      this.window.pathCount < tags.size * arrays.length && Math.abs(time - this.begunAt) < DOCK.gatheringS;
    if (isGathering) return 'weak-geometry';
    if (time < this.doubtedUntil || !(chiSquare < GATE.nis + DOCK.chiSquarePerRow * count)) return 'dock-misfit';
    // Tags that are swapped often fit perfectly, from behind the dock or beside it.
    const offAxis = this.offAxis(positionNed, turn);
    if (offAxis > DOCK.offAxis.behind && this.window.pathCount > 1) return 'dock-misfit';
    const line = lineOf(ends, positionNed, turn);
    const isYawClear = state.variance(TURN) < DOCK.vaguestSigma ** 2;
    if (!isYawClear && (ends.turning === 'dock' || norm(ends.vehicleArm) > 0)) return 'dock-yaw-unclear';
    const rangeVariance = state.covariance(jacobianOf(POSITION, unit(line)));
    if (!(rangeVariance < (RANGE.maxShare * Math.max(DOCK.view.nearbyM, norm(line))) ** 2)) return 'weak-geometry';
    if (!isYawClear || !hasSettled) return 'dock-yaw-unclear';
    return offAxis > DOCK.offAxis.widest ? 'dock-misfit' : undefined;
  }

  /** The angle between the robot's way to the tags and the way that its array faces when docked. */
  private offAxis(positionNed: Vec3, turn: number): number {
    const { installation } = this;
    const facing = facingOf(installation);
    if (!facing || installation.arrayOn !== 'vehicle') return 0;
    const [north, east] = subtract(middleOfTags(installation), turnAbout(DOWN, -turn, positionNed));
    return angleBetween([north, east, 0], turnAbout(DOWN, installation.padHeading ?? 0, facing));
  }
}
