import { azimuthOf } from '../core/geometry/frames';
import { fromEuler, rotate } from '../core/geometry/rotation';
import { radians } from '../core/geometry/vector';
import type { Input } from '../core/input';
import { backsIn } from '../core/installation';
import type { DockPose } from '../core/position';
import { DockingServer } from './docking-server';
import { shippedParameters, type Nav2Parameters } from './nav2-parameters';
import { Random } from './random';
import { SimulatedReceivers } from './receivers';
import type { Scenario } from './scenario';
import { into, outOf, WheeledRobot, type Placed } from './wheeled-robot';

export const CONTROL_HZ = 50;
/** From the pad, and from its axis; the robot faces the pad within that angle too. */
const START = { leastM: 1.2, mostM: 3, angle: radians(45) };
const TAUGHT_START = { outM: 2.2, aside: radians(25) };
/** A person steers by the truth, and stops right on the pad. */
const BY_HAND = { docking_threshold: 0.004, use_collision_detection: false, k_delta: 12, k_phi: 5, v_linear_max: 0.15 };
/** The sigmas of the robot's place on its map; and a costmap's cell, up to two of which the dock seems nearer by. */
const MAP = { sigmaM: 0.05, sigma: radians(2), cellM: 0.05 };
const PAD: Placed = { x: 0, y: 0, yaw: 0 };

/**
 * One robot, from a random start until it has docked or given up. It steers by nothing but the poses that it is given; or,
 * in the scene `teach`, it is driven by hand.
 */
export class SimulatedDocking {
  readonly robot: WheeledRobot;
  readonly server: DockingServer;
  readonly receivers: SimulatedReceivers;
  /** Its array faces backward, so it backs in. */
  readonly backward: boolean;
  /** Where the map has the pad, from the dock as it is stored. */
  padOnMap: Placed;
  private readonly faceM: number;
  private readonly isByHand: boolean;
  private tick = 0;
  private packet = 0;

  /** The robot's truth is in the pad's axes. `changed` replaces some of the parameters that we ship. */
  constructor(
    private readonly scenario: Scenario,
    private readonly startedAt = 0,
    changed?: Partial<Nav2Parameters>,
  ) {
    const random = new Random(104_729 + scenario.seed);
    this.backward = backsIn(scenario.installation);
    this.isByHand = scenario.scene === 'teach';
    const [rangeM, aside] = this.isByHand
      ? [TAUGHT_START.outM, TAUGHT_START.aside]
      : [random.uniform(START.leastM, START.mostM), random.uniform(-START.angle, START.angle)];
    const outM = this.backward ? rangeM : -rangeM;
    const yaw = aside + (this.isByHand ? 0 : random.uniform(-START.angle, START.angle));
    this.robot = new WheeledRobot({ x: outM * Math.cos(aside), y: outM * Math.sin(aside), yaw }, random);
    const parameters = { ...shippedParameters(this.backward), ...(this.isByHand && BY_HAND), ...changed };
    this.server = new DockingServer(startedAt, parameters);
    this.receivers = new SimulatedReceivers(scenario);
    const turn = random.normal(MAP.sigma) + (this.backward ? Math.PI : 0);
    this.padOnMap = { x: random.normal(MAP.sigmaM), y: random.normal(MAP.sigmaM), yaw: turn };
    this.faceM = -random.uniform(0, 2 * MAP.cellM);
  }

  get time(): number {
    return this.startedAt + this.tick / CONTROL_HZ;
  }

  /** What the robot's sensors give now: its odometry, and any reports that are due. */
  sense(): Input[] {
    const { robot, time, scenario } = this;
    const inputs: Input[] = [{ kind: 'odometry', source: 'simulation', ...robot.odometryAt(time) }];
    const { x, y, yaw } = outOf({ ...PAD, yaw: scenario.installation.padHeading ?? 0 }, robot.truth);
    const truth = { vehicleNed: [x, y, 0], nedFromVehicle: fromEuler(0, 0, yaw) } as const;
    for (; this.packet * CONTROL_HZ <= this.tick * scenario.rateHz; this.packet++)
      inputs.push(...this.receivers.hear(time, time - this.startedAt, truth));
    return inputs;
  }

  /** Takes a pose that came of the last {@link sense}. As on ROS, one with no yaw does not reach the controller. */
  detect({ positionBody: [x, y], bodyFromDock, yaw }: DockPose): void {
    if (this.isByHand || yaw === 'unknown') return;
    this.server.detect(this.time, { x, y, yaw: azimuthOf(rotate(bodyFromDock, [1, 0, 0])) }, this.robot.reckoned);
  }

  /** One step of control. */
  advance(): void {
    const { robot, server, time, backward, faceM } = this;
    const { reckoned, truth } = robot;
    // Guides take up the last millimetres.
    if (this.isByHand)
      server.detect(time, into(truth, { ...PAD, y: Math.abs(truth.x) < 0.02 ? truth.y : 0 }), reckoned);
    const isBlocked = (pose: Placed): boolean => (backward ? -1 : 1) * outOf(truth, pose).x > faceM;
    robot.drive(server.control(time, { reckoned, located: outOf(this.padOnMap, truth), isBlocked }), 1 / CONTROL_HZ);
    this.tick++;
  }
}
