import { fromEuler, type Quaternion } from '../core/geometry/rotation';
import { add, norm, subtract, type Vec3, radians, scale } from '../core/geometry/vector';
import { clamp } from '../core/statistics';

/** Where the vehicle truly is, from the pad. */
export interface Truth {
  readonly vehicleNed: Vec3;
  readonly nedFromVehicle: Quaternion;
}

export interface Scene {
  readonly durationS: number;
  readonly gnssLostAtS?: number;
  /** False if the vehicle says nothing of itself. */
  readonly hasSensors?: boolean;
  /** `progress` runs from 0 to 1. */
  truthAt(progress: number): Truth;
}

const sway = (amplitudeDeg: number, cycles: number, progress: number): number =>
  radians(amplitudeDeg) * Math.sin(2 * Math.PI * cycles * progress);

/** From 1 to 0, smoothly, between two times. */
const left = (time: number, fromS: number, toS: number): number =>
  (1 + Math.cos(Math.PI * clamp((time - fromS) / (toS - fromS), 0, 1))) / 2;

const WIND_NED: Vec3 = [-2, 3.5, 0];
const DRAG = { linear: 0.3, square: 0.02 };
const GRAVITY = 9.81;

/** A copter on this path, leaning as its acceleration and the wind require. */
function copterOn(pathAt: (time: number) => Vec3, time: number, yaw: number): Truth {
  const stepS = 0.05;
  const velocityAt = (at: number): Vec3 => scale(subtract(pathAt(at + stepS), pathAt(at - stepS)), 0.5 / stepS);
  const acceleration = scale(subtract(velocityAt(time + stepS), velocityAt(time - stepS)), 0.5 / stepS);
  const air = subtract(velocityAt(time), WIND_NED);
  const [north, east, down] = add(acceleration, scale(air, DRAG.linear + DRAG.square * norm(air)));
  const forward = north * Math.cos(yaw) + east * Math.sin(yaw);
  const right = east * Math.cos(yaw) - north * Math.sin(yaw);
  const up = GRAVITY - down;
  const nedFromVehicle = fromEuler(Math.atan2(right, Math.hypot(forward, up)), Math.atan2(-forward, up), yaw);
  return { vehicleNed: pathAt(time), nedFromVehicle };
}

/** Scripted motions. None faces north or stays level, so that a mistake in a frame shows. */
export const SCENES = {
  /** A copter comes down from 20 m up and 8 m off. */
  descent: {
    durationS: 15,
    truthAt(progress) {
      const offM = 8 * (1 - progress) ** 2;
      const bearing = radians(40 + 90 * progress);
      return {
        vehicleNed: [offM * Math.cos(bearing), offM * Math.sin(bearing), -(0.7 + 19.3 * (1 - progress))],
        nedFromVehicle: fromEuler(sway(6, 3, progress), sway(4, 2, progress), radians(120 + 40 * progress)),
      };
    },
  },
  /** A copter flies in from 12 m away to where GNSS has the pad, moves across to it, and comes down from 10 m, swaying. */
  landing: {
    durationS: 28,
    truthAt(progress) {
      const time = 28 * progress;
      const heightM = 0.3 + 9.7 * (1 - clamp((time - 8) / 20, 0, 1));
      const swayM = 0.06 + 0.02 * heightM;
      return {
        vehicleNed: [
          8 * left(time, -1, 5) + 1.2 * left(time, 5, 9) + swayM * Math.sin(1.3 * time),
          6 * left(time, -1, 5) - 1.6 * left(time, 5, 9) + swayM * Math.sin(0.9 * time + 1),
          -heightM,
        ],
        nedFromVehicle: fromEuler(sway(5, 6, progress), sway(4, 4, progress), radians(200 + 30 * progress)),
      };
    },
  },
  /** A ground robot drives north to its dock, from 3 m away and 30° off. */
  approach: {
    durationS: 15,
    truthAt(progress) {
      const toGo = 1 - progress;
      return {
        vehicleNed: [-2.6 * toGo, -1.5 * toGo ** 2, 0],
        nedFromVehicle: fromEuler(0, 0, Math.atan2(3 * toGo, 2.6) / 2),
      };
    },
  },
  /** A boat comes from the south-east, slowing, and turns to lie along a quay on its left. The tide is 0.5 m up. */
  berth: {
    durationS: 50,
    hasSensors: false,
    truthAt(progress) {
      const toGo = (1 - progress) ** 1.5;
      return {
        vehicleNed: [-16 * toGo, 18 * toGo ** 2, -0.5],
        nedFromVehicle: fromEuler(sway(3, 13, progress), sway(1, 9, progress), -Math.atan2(36 * toGo, 16)),
      };
    },
  },
  /** A copter circles twice, near and far, high and low: a flight to calibrate from. */
  survey: {
    durationS: 60,
    truthAt(progress) {
      const angle = 4 * Math.PI * progress + 0.6 * Math.sin(10 * Math.PI * progress);
      const radiusM = 9 + 5 * Math.sin(6 * Math.PI * progress);
      return {
        vehicleNed: [
          radiusM * Math.cos(angle),
          radiusM * Math.sin(angle),
          -(13 + 3 * Math.cos(2 * Math.PI * progress)),
        ],
        nedFromVehicle: fromEuler(sway(10, 13, progress), sway(8, 9, progress), angle / 3 + sway(30, 7, progress)),
      };
    },
  },
  /** A copter takes off, and flies 40 m out and 20 m up. GNSS is lost, and it comes home and lands. */
  return: {
    durationS: 45,
    gnssLostAtS: 18,
    truthAt(progress) {
      const pathAt = (time: number): Vec3 => {
        const outM = 40 * (left(time, 24, 35) - left(time, 3, 14));
        const heightM = 0.4 + 19.6 * (left(time, 29, 45) - left(time, 0, 8));
        return [0.8 * outM + 0.05 * Math.sin(1.3 * time), -0.6 * outM + 0.05 * Math.sin(0.9 * time), -heightM];
      };
      return copterOn(pathAt, 45 * progress, radians(200 + 30 * progress));
    },
  },
} satisfies Record<string, Scene>;
