import type { Finding } from '../health/finding';
import { clamp } from '../statistics';
import type { Vehicle } from './connection';

const LAG_TOLERANCE_S = 0.05;
const EXTERNAL_NAVIGATION = 6;

export interface Use {
  readonly kind: Vehicle['kind'];
  readonly aiding: boolean;
  /** From the air to the autopilot. */
  readonly latencyS: number;
}

/** Given the parameter's value and a way to read others, says what is wrong with it and what to set. */
type Rule = (value: number, other: (name: string) => number | undefined) => string | false;

const mustBe =
  (wanted: number, why: string): Rule =>
  (value) =>
    value !== wanted && `${why}; set it to ${wanted}`;
const notExternal =
  (why: string): Rule =>
  (value) =>
    value === EXTERNAL_NAVIGATION && `${why}; choose another source`;

function rulesFor({ kind, aiding, latencyS }: Use): Record<string, Rule> {
  if (kind === 'PX4') {
    return {
      RTL_PLD_MD: (value) => value === 0 && 'a return will not use the target; set it to 1 or 2',
      ...(aiding && { EKF2_EV_CTRL: (value) => value === 0 && 'position aiding is ignored; set bit 0' }),
    };
  }
  const lagS = clamp(latencyS, 0.02, 0.25);
  const leverArm = mustBe(
    0,
    'the lever arm counts twice, since targets are already from the vehicle (array_position_m, tag_position_m)',
  );
  const band: Rule = (value, other) =>
    value !== 0 &&
    other('RNGFND1_TYPE') === 0 &&
    other('PLND_STRICT') !== 0 &&
    'with no rangefinder the vehicle is never inside this band, so it lands blind and does not retry when the tag is lost; set it to 0';
  return {
    PLND_ENABLED: mustBe(1, 'precision landing is off, and takes a reboot to start'),
    PLND_TYPE: mustBe(1, 'targets over MAVLink are ignored, until after a reboot'),
    PLND_YAW_ALIGN: mustBe(0, "the mount's heading counts twice, since targets are already in body axes (boresight)"),
    PLND_CAM_POS_X: leverArm,
    PLND_CAM_POS_Y: leverArm,
    PLND_CAM_POS_Z: leverArm,
    PLND_LAG: (value) =>
      Math.abs(value - lagS) > LAG_TOLERANCE_S &&
      `the measured latency is ${latencyS.toFixed(3)} s; set it to ${lagS.toFixed(2)} and reboot`,
    ...(kind === 'Copter' && {
      PLND_ALT_MIN: band,
      PLND_ALT_MAX: band,
      PLND_STRICT: () => false,
      RNGFND1_TYPE: () => false,
    }),
    ...(kind === 'QuadPlane' && { SCR_ENABLE: mustBe(1, 'plane_precland.lua does the steering, and cannot run') }),
    ...(kind === 'Rover' && {
      PLND_ORIENT: (value) =>
        value !== 0 &&
        value !== 4 &&
        'a dock level with the rover is not seen that way; set it to 0 to dock forward, or 4 in reverse',
    }),
    ...(aiding && {
      VISO_TYPE: mustBe(1, 'position aiding is ignored'),
      EK3_SRC1_POSXY: mustBe(EXTERNAL_NAVIGATION, 'the estimator does not use the aiding'),
      EK3_SRC1_POSZ: notExternal('our height comes from the autopilot, and would be fed back to it'),
      EK3_SRC1_VELXY: notExternal('no velocity is sent'),
      EK3_SRC1_YAW: notExternal('no yaw is sent'),
    }),
  };
}

export const parametersToRead = (use: Use): string[] => Object.keys(rulesFor(use));

/** Each parameter that would defeat a landing. */
export function checkParameters(use: Use, values: ReadonlyMap<string, number>): Finding[] {
  if (values.size === 0)
    return [
      {
        level: 'fault',
        name: 'parameters',
        text: 'the vehicle did not answer; check that the link works both ways, and any signing key',
      },
    ];
  return Object.entries(rulesFor(use)).flatMap(([name, rule]): Finding[] => {
    const value = values.get(name);
    if (value === undefined) {
      const essential = ['PLND_ENABLED', 'PLND_TYPE', 'VISO_TYPE', 'SCR_ENABLE'].includes(name);
      return [
        {
          level: essential ? 'fault' : 'note',
          name,
          text: 'the vehicle did not give it; its firmware may be built without that feature',
        },
      ];
    }
    const problem = rule(value, (other) => values.get(other));
    return problem ? [{ level: 'fault', name, text: `is ${Number(value.toPrecision(4))}: ${problem}` }] : [];
  });
}
