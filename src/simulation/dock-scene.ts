import { UserError } from '../core/errors';
import { degrees } from '../core/geometry/vector';
import type { Input } from '../core/input';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import type { Update } from '../core/update';
import { CONTROL_HZ, SimulatedDocking } from './docking';
import type { OnLap, Scenario } from './scenario';

const RESTING_S = 2;
/** Long enough for a node that is told nothing to take the next robot for a new one. */
const PAUSE_S = 2;

/** The scenes `dock` and `teach`. In the first, robots steer by the node's own output. So it is both a source and an output. */
export class DockScene implements Output {
  readonly name = 'simulation';
  private docking?: SimulatedDocking;
  private hearsRealRobot = false;

  constructor(
    private readonly scenario: Scenario,
    private readonly notify: Notify,
  ) {
    if (!scenario.installation.dock)
      throw new UserError(
        `--scene ${scenario.scene} needs a robot and its tags; give config/docking.yaml, with --source simulation`,
      );
  }

  take({ input, dock }: Update): void {
    this.hearsRealRobot ||= input?.kind === 'odometry' && input.source === 'ros';
    if (dock) this.docking?.detect(dock);
  }

  /** One docking; or one after another, until `durationS`. */
  *inputs(durationS?: number, onLap?: OnLap): Generator<Input[]> {
    const { scenario } = this;
    for (let time = 0, seed = scenario.seed; time <= (durationS ?? 0); seed++) {
      if (seed !== scenario.seed) onLap?.();
      const docking = new SimulatedDocking({ ...scenario, seed }, time);
      this.docking = docking;
      for (let resting = 0; resting < RESTING_S * CONTROL_HZ; resting += Number(docking.server.hasEnded)) {
        if (this.hearsRealRobot)
          throw new UserError("a real robot's odometry is heard, and the dock is simulated; give --source");
        yield docking.sense();
        docking.advance();
      }
      this.notify('simulation', outcomeOf(docking));
      time = docking.time + (onLap ? 0 : PAUSE_S);
    }
  }
}

function outcomeOf({ server, robot }: SimulatedDocking): string {
  const { y, yaw } = robot.truth;
  const truth = `${Math.abs(100 * y).toFixed(1)} cm aside, and ${Math.abs(degrees(yaw)).toFixed(1)}° askew`;
  return `the simulated robot ${server.state === 'docked' ? 'has docked' : `gave up (${server.state})`}: truly ${truth}`;
}
