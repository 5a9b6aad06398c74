import { compose, IDENTITY, inverse, rotationBetween, type Quaternion } from '../../core/geometry/rotation';
import { norm, subtract } from '../../core/geometry/vector';
import type { Odometry } from '../../core/measurement';
import { DOCK, ODOMETRY } from '../constants';

type Turned = Odometry & { readonly frameFromBody: Quaternion };

/** An odometry's yaw as an attitude. When its frame steps, as when a motor driver restarts, the robot has not turned. */
export class BorrowedNorth {
  private nedFromFrame = IDENTITY;
  private last?: Turned;

  attitudeOf(sample: Turned): Quaternion {
    const { last } = this;
    this.last = sample;
    if (last && hasStepped(last, sample))
      this.nedFromFrame = compose(compose(this.nedFromFrame, last.frameFromBody), inverse(sample.frameFromBody));
    return compose(this.nedFromFrame, sample.frameFromBody);
  }
}

function hasStepped(last: Turned, next: Turned): boolean {
  const seconds = Math.abs(next.time - last.time);
  const mostM = ODOMETRY.step.metres + (ODOMETRY.step.speed + norm(last.velocityNed)) * seconds;
  const mostTurn = DOCK.yawStep.angle + DOCK.yawStep.rate * seconds;
  return (
    norm(subtract(next.positionNed, last.positionNed)) > mostM ||
    norm(rotationBetween(last.frameFromBody, next.frameFromBody)) > mostTurn
  );
}
