import { azimuthOf } from '../core/geometry/frames';
import { fromEuler, rotate } from '../core/geometry/rotation';
import { radians } from '../core/geometry/vector';
import type { Input } from '../core/input';
import { backsIn } from '../core/installation';
import type { DockPose } from '../core/position';
import { DockingServer, type Law } from './docking-server';
import { Random } from './random';
import { SimulatedReceivers } from './receivers';
import type { Scenario } from './scenario';
import { outOf, WheeledRobot, type Placed } from './wheeled-robot';

export const CONTROL_HZ = 50;
/** From the pad, and from its axis; the robot faces the pad within that angle too. */
const START = { leastM: 1.2, mostM: 3, angle: radians(45) };

/** One robot, from a random start until it has docked or given up. It steers by nothing but the poses that it is given. */
export class SimulatedDocking {
  readonly robot: WheeledRobot;
  readonly server: DockingServer;
  /** Its array faces backward, so it backs in. */
  readonly backward: boolean;
  private readonly receivers: SimulatedReceivers;
  private readonly padHeading: number;
  private tick = 0;
  private packet = 0;

  /** The robot's truth is in the pad's axes. */
  constructor(
    private readonly scenario: Scenario,
    private readonly startedAt = 0,
    law?: Law,
  ) {
    const random = new Random(104_729 + scenario.seed);
    const { installation } = scenario;
    this.backward = backsIn(installation);
    this.padHeading = installation.padHeading ?? 0;
    const [rangeM, aside] = [random.uniform(START.leastM, START.mostM), random.uniform(-START.angle, START.angle)];
    const outM = this.backward ? rangeM : -rangeM;
    const yaw = aside + random.uniform(-START.angle, START.angle);
    this.robot = new WheeledRobot({ x: outM * Math.cos(aside), y: outM * Math.sin(aside), yaw }, random);
    this.server = new DockingServer(startedAt, this.backward ? -1 : 1, law);
    this.receivers = new SimulatedReceivers(scenario);
  }

  get time(): number {
    return this.startedAt + this.tick / CONTROL_HZ;
  }

  /** What the robot's sensors give now: its odometry, and any reports that are due. */
  sense(): Input[] {
    const { robot, time } = this;
    const inputs: Input[] = [{ kind: 'odometry', source: 'simulation', ...robot.odometryAt(time) }];
    const { x, y, yaw } = outOf({ x: 0, y: 0, yaw: this.padHeading }, robot.truth);
    const truth = { vehicleNed: [x, y, 0], nedFromVehicle: fromEuler(0, 0, yaw) } as const;
    for (; this.packet * CONTROL_HZ <= this.tick * this.scenario.rateHz; this.packet++)
      inputs.push(...this.receivers.hear(time, time - this.startedAt, truth));
    return inputs;
  }

  /** Takes a pose that came of the last {@link sense}. */
  detect({ positionBody: [x, y], bodyFromDock }: DockPose): void {
    const dock: Placed = { x, y, yaw: azimuthOf(rotate(bodyFromDock, [1, 0, 0])) };
    this.server.detect(this.time, dock, this.robot.reckoned);
  }

  /** One step of control. */
  advance(): void {
    this.robot.drive(this.server.control(this.time, this.robot.reckoned), 1 / CONTROL_HZ);
    this.tick++;
  }
}
