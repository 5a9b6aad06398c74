import type { Finding } from '../health/finding';
import { clamp } from '../core/statistics';
import type { Vehicle } from './connection';
import { MAX_LAG_S } from './telemetry';

const LAG_TOLERANCE_S = 0.05;
const SOURCE = { gnss: 3, external: 6 };
const OPTION = { movingTarget: 1, fastDescent: 4 };
const EV_CTRL = { horizontal: 1, others: 0b1110 };
const FACING_DOWN = 25;

export interface Use {
  readonly kind: Vehicle['kind'];
  readonly aiding: boolean;
  readonly onDeck: boolean;
  readonly needsRangefinder: boolean;
  /** From the air to the autopilot. */
  readonly latencyS: number;
}

/** Given the parameter's value and a way to read others, says what is wrong with it and what to set. */
type Rule = (value: number, other: (name: string) => number | undefined) => string | { note: string } | false;

const mustBe =
  (wanted: number, why: string): Rule =>
  (value) =>
    value !== wanted && `${why}; set it to ${wanted}`;
const notExternal =
  (why: string): Rule =>
  (value) =>
    value === SOURCE.external && `${why}; choose another source`;
/** For one that only other rules look at. */
const READ: Rule = () => false;

const LACKS_FEATURE = 'the vehicle did not give it; its firmware may be built without that feature';
/** Those whose absence is a fault. */
const ESSENTIAL: Partial<Record<string, string>> = {
  PLND_ENABLED: LACKS_FEATURE,
  PLND_TYPE: LACKS_FEATURE,
  VISO_TYPE: LACKS_FEATURE,
  SCR_ENABLE: LACKS_FEATURE,
  PLND_ALT_CUTOFF:
    'the applet plane_precland.lua adds this, so it is not running, and nothing will steer; install it, and reboot',
};

function px4Rules({ aiding }: Use): Record<string, Rule> {
  return {
    RTL_PLD_MD: (value) => value === 0 && 'a return will not use the target; set it to 1 or 2',
    PLD_BTOUT: (value) => value < 0.5 && 'every target times out; set it to 5',
    PLD_HACC_RAD: (value) => value < 0.05 && 'the vehicle is never near enough to descend; set it to 0.2',
    ...(aiding && {
      EKF2_EV_CTRL: (value) =>
        (value & EV_CTRL.horizontal) === 0
          ? 'the position is ignored; set it to 1'
          : (value & EV_CTRL.others) !== 0 && 'no yaw or velocity is sent, and our height is its own; set it to 1',
    }),
  };
}

function copterRules({ onDeck, needsRangefinder }: Use): Record<string, Rule> {
  return {
    PLND_ALT_MIN: (value, other) =>
      value === 0 &&
      other('PLND_STRICT') !== 0 &&
      'a copter that loses the tag retries even after touchdown, and takes off again; set it to 0.75, and PLND_ALT_MAX to 8',
    PLND_STRICT: READ,
    PLND_OPTIONS: (value) =>
      onDeck && !(value & OPTION.movingTarget)
        ? "the deck's velocity is not followed; set it to 5"
        : !(value & OPTION.fastDescent) && {
            note: 'if the height is 1 m too great, it leans on the ground and does not disarm; add 4',
          },
    RNGFND1_TYPE: READ,
    RNGFND1_ORIENT: (value, other) => {
      const text = 'the rangefinder does not face down, so it gives no height, and no landing is retried';
      return value !== FACING_DOWN && Boolean(other('RNGFND1_TYPE')) && (needsRangefinder ? text : { note: text });
    },
  };
}

const AIDING_RULES: Record<string, Rule> = {
  VISO_TYPE: mustBe(1, 'position aiding is ignored'),
  VISO_SCALE: mustBe(1, 'every position is scaled by it'),
  VISO_POS_M_NSE: (value) =>
    value < 0.75 && { note: 'if the barometer reads high, the vehicle sways in the last metre; set it to 0.8' },
  EK3_SRC1_POSXY: mustBe(SOURCE.external, 'the estimator does not use the aiding'),
  EK3_SRC1_POSZ: notExternal('our height comes from the autopilot, and would be fed back to it'),
  ...Object.fromEntries(
    ['EK3_SRC1_VELXY', 'EK3_SRC1_VELZ'].map((name): [string, Rule] => [
      name,
      (value, other) =>
        value === SOURCE.gnss && (other('GPS1_TYPE') ?? other('GPS_TYPE')) === 0
          ? 'it waits for a GNSS that is turned off, and will not arm; set it to 0'
          : notExternal('no velocity is sent')(value, other),
    ]),
  ),
  EK3_SRC1_YAW: notExternal('no yaw is sent'),
  GPS1_TYPE: READ,
  GPS_TYPE: READ,
};

function rulesFor(use: Use): Record<string, Rule> {
  const { kind, aiding, onDeck, latencyS } = use;
  if (kind === 'PX4') return px4Rules(use);
  const lagS = clamp(latencyS, 0.02, MAX_LAG_S);
  const leverArm = mustBe(
    0,
    'the lever arm counts twice, since targets are already from the vehicle (array_position_m, tag_position_m)',
  );
  const offset = mustBe(0, 'the vehicle lands that many centimetres from the pad');
  return {
    PLND_ENABLED: mustBe(1, 'precision landing is off, and takes a reboot to start'),
    PLND_TYPE: mustBe(1, 'targets over MAVLink are ignored, until after a reboot'),
    PLND_YAW_ALIGN: mustBe(0, "the mount's heading counts twice, since targets are already in body axes (boresight)"),
    PLND_CAM_POS_X: leverArm,
    PLND_CAM_POS_Y: leverArm,
    PLND_CAM_POS_Z: leverArm,
    PLND_LAND_OFS_X: offset,
    PLND_LAND_OFS_Y: offset,
    PLND_LAG: (value) =>
      Math.abs(value - lagS) > LAG_TOLERANCE_S &&
      `the measured latency is ${latencyS.toFixed(3)} s; set it to ${lagS.toFixed(2)} and reboot`,
    ...(onDeck && { PLND_EST_TYPE: mustBe(1, "only the Kalman estimator follows a deck's velocity") }),
    ...(kind === 'Copter' && copterRules(use)),
    ...(kind === 'QuadPlane' && {
      Q_ENABLE: (value) => value === 0 && 'this plane cannot land vertically; set it to 1',
      SCR_ENABLE: mustBe(1, 'plane_precland.lua does the steering, and cannot run'),
      PLND_ALT_CUTOFF: READ,
      ...(onDeck && {
        PLND_OPTIONS: (value) => !(value & OPTION.movingTarget) && "the deck's velocity is not followed; set it to 1",
      }),
    }),
    ...(kind === 'Rover' && {
      PLND_ORIENT: (value) =>
        value !== 0 &&
        value !== 4 &&
        'a dock level with the rover is not seen that way; set it to 0 to dock forward, or 4 in reverse',
    }),
    ...(aiding && AIDING_RULES),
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
    const essential = ESSENTIAL[name];
    if (value === undefined && essential) return [{ level: 'fault', name, text: essential }];
    // ArduPilot hides a disabled sensor's other parameters.
    if (value === undefined)
      return rule === READ || name === 'RNGFND1_ORIENT' ? [] : [{ level: 'note', name, text: LACKS_FEATURE }];
    const problem = rule(value, (other) => values.get(other));
    if (!problem) return [];
    const [level, text] =
      typeof problem === 'string' ? (['fault', problem] as const) : (['note', problem.note] as const);
    return [{ level, name, text: `is ${Number(value.toPrecision(4))}: ${text}` }];
  });
}
