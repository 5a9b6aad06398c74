import { FACING_DOWN } from '../core/autopilot-sensors';
import { fault, graded, type Fault } from '../core/faults/fault';
import { LAG_TOLERANCE_S, lagAdvice, MAX_LAG_S } from '../core/faults/lag';
import { clamp } from '../core/statistics';
import { STEP_M } from './leash';
import type { Vehicle } from './vehicle';

const SOURCE = { gnss: 3, external: 6 };
const OPTION = { movingTarget: 1, fastDescent: 4 };
const EV_CTRL = { horizontal: 1, others: 0b1110 };
const HGT_REF = { gnss: 1, vision: 3 };
const SRC_OPTION = { allVelocities: 1, perCore: 8 };
const DISABLES_AIRSPEED = 1;
const RANGEFINDERS = Array.from('123456789A', (n) => `RNGFND${n}`);
const PX4_PORTS = ['MAV_0', 'MAV_1', 'MAV_2'];
/** Bytes a second: the streams that we ask of PX4, rounded up. */
const PX4_NEEDED_RATE = 4500;
/** ArduPilot hides the parameters of what is disabled, a board has only so many ports, and a plane may have no Q_ at all. */
const MAY_BE_ABSENT = /^(RNGFND|MAV_\d|Q_MAV_TYPE)/;

export interface Use {
  readonly kind: Vehicle['kind'];
  /** What its heartbeat says, if that is not what it is. */
  readonly posesAs?: Vehicle['kind'];
  readonly aiding: boolean;
  readonly backup: boolean;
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
const OWN_LEVER_ARM = mustBe(0, 'the lever arm counts twice, since the position is already that of the vehicle');
const needsNoQuality: Rule = (value) => value > 0 && 'our position states no quality, and is ignored; set it to 0';
/** For one that only other rules look at. */
const READ: Rule = () => false;

/** Those whose absence defeats a landing. */
const ESSENTIAL = ['PLND_ENABLED', 'PLND_TYPE', 'VISO_TYPE', 'SCR_ENABLE'];

/** PX4 does not say which of its ports we are on, so these are notes, of each port that is in use. */
function px4PortRules(port: string): [string, Rule][] {
  const inUse =
    (rule: Rule): Rule =>
    (value, other) =>
      Boolean(other(`${port}_CONFIG`)) && rule(value, other);
  const rate: Rule = (value) =>
    value > 0 &&
    value < PX4_NEEDED_RATE && {
      note: `if bluebearing is on this port, the attitude comes too slowly; set it to ${PX4_NEEDED_RATE} or more, and reboot`,
    };
  const forward: Rule = (value) =>
    value === 0 && {
      note: 'if bluebearing or the ground station is on this port, and the other is not, the pilot sees none of our messages; set it to 1, and reboot',
    };
  return [
    [`${port}_CONFIG`, READ],
    [`${port}_RATE`, inUse(rate)],
    [`${port}_FORWARD`, inUse(forward)],
  ];
}

function px4Rules({ aiding, backup }: Use): Record<string, Rule> {
  return {
    RTL_PLD_MD: (value) => value === 0 && 'a return will not use the target; set it to 1 or 2',
    PLD_BTOUT: (value) => value < 0.5 && 'every target times out; set it to 5',
    PLD_HACC_RAD: (value) => value < 0.05 && 'the vehicle is never near enough to descend; set it to 0.2',
    ...Object.fromEntries(PX4_PORTS.flatMap(px4PortRules)),
    ...((aiding || backup) && {
      EKF2_EV_POS_X: OWN_LEVER_ARM,
      EKF2_EV_POS_Y: OWN_LEVER_ARM,
      EKF2_EV_POS_Z: OWN_LEVER_ARM,
      EKF2_EV_QMIN: needsNoQuality,
      EKF2_EV_DELAY: (value) =>
        value / 1000 > LAG_TOLERANCE_S && {
          note: 'each position states its own time, so this makes it older than it is; set it to 0, and reboot',
        },
      EKF2_HGT_REF: (value) =>
        (value === HGT_REF.vision && 'our height is its own, and would be fed back to it; set it to 0, and reboot') ||
        (value === HGT_REF.gnss && backup && 'the height would follow a spoofed GNSS; set it to 0, and reboot'),
      EKF2_EV_CTRL: (value) =>
        (value & EV_CTRL.horizontal) === 0
          ? 'the position is ignored; set it to 1'
          : (value & EV_CTRL.others) !== 0 && 'no yaw or velocity is sent, and our height is its own; set it to 1',
    }),
  };
}

function copterRules({ backup, onDeck, needsRangefinder }: Use): Record<string, Rule> {
  return {
    PLND_ALT_MIN: (value, other) =>
      value === 0 &&
      other('PLND_STRICT') !== 0 &&
      'a copter that loses the tag retries even after touchdown, and takes off again; set it to 0.75, and PLND_ALT_MAX to 8',
    PLND_STRICT: READ,
    PLND_XY_DIST_MAX: (value) =>
      !(value > 0 && value < STEP_M) && {
        note: 'it descends while the bearings are not yet proven, and may touch down beside the pad; set it to 0.8',
      },
    PLND_OPTIONS: (value) =>
      (onDeck || backup) && !(value & OPTION.movingTarget)
        ? `${onDeck ? "the deck's velocity" : 'the drift that follows jamming'} is not followed; set it to 5`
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

/** What plane_precland.lua needs in order to steer and to descend. */
const APPLET_RULES: Record<string, Rule> = {
  SCR_ENABLE: mustBe(1, 'plane_precland.lua does the steering, and cannot run'),
  PLND_ALT_CUTOFF: (value, other) =>
    value > 0 &&
    !RANGEFINDERS.some((name) => other(`${name}_TYPE`) && other(`${name}_ORIENT`) === FACING_DOWN) &&
    'the applet then steers only while a downward rangefinder reads, and there is none; set it to 0',
  PLND_XY_DIST_MAX: (value) =>
    value <= 0 && 'the applet holds the descent while the pad is further aside than this, so for ever; set it to 2.5',
  ...Object.fromEntries(RANGEFINDERS.flatMap((name) => [`${name}_TYPE`, `${name}_ORIENT`]).map((name) => [name, READ])),
};

/** The node knows a vehicle by its heartbeat alone. */
function poseRule({ posesAs, backup }: Use): Rule {
  const text = `this plane calls itself a ${posesAs ?? ''}, and the node treats it as one; set it to 0`;
  // A copter's targets suit a QuadPlane. A copter's model of motion does not, nor do a rover's axes.
  return () => posesAs !== undefined && (posesAs === 'Copter' && !backup ? { note: text } : text);
}

/** For a position that we give ArduPilot, as aiding or as the GNSS backup. */
function positionRules({ latencyS }: Use): Record<string, Rule> {
  const delayS = clamp(latencyS, 0, MAX_LAG_S);
  return {
    VISO_TYPE: mustBe(1, 'our position is ignored'),
    VISO_SCALE: mustBe(1, 'every position is scaled by it'),
    VISO_POS_X: OWN_LEVER_ARM,
    VISO_POS_Y: OWN_LEVER_ARM,
    VISO_POS_Z: OWN_LEVER_ARM,
    VISO_QUAL_MIN: needsNoQuality,
    VISO_DELAY_MS: (value) =>
      Math.abs(value / 1000 - delayS) > LAG_TOLERANCE_S && {
        note: `the measured latency is ${(1000 * latencyS).toFixed(0)} ms, so each position is fused at the wrong time; set it to ${(1000 * delayS).toFixed(0)} and reboot`,
      },
    VISO_POS_M_NSE: (value) =>
      value < 0.75 && { note: 'if the barometer reads high, the vehicle sways in the last metre; set it to 0.8' },
  };
}

const AIDING_RULES: Record<string, Rule> = {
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

function backupRules(use: Use): Record<string, Rule> {
  const { kind } = use;
  const onGnss: Rule = (value) => value !== SOURCE.gnss && `source set 1 must fly on GNSS; set it to ${SOURCE.gnss}`;
  return {
    AHRS_EKF_TYPE: mustBe(3, 'only EKF3 can switch its source'),
    ...positionRules(use),
    VISO_VEL_M_NSE: (value) =>
      value < 0.7 && 'our velocity is trusted too far, which brings on a failsafe; set it to 1.2',
    EK3_SRC1_POSXY: onGnss,
    EK3_SRC1_VELXY: notExternal('our velocity would be fused while it rests on GNSS'),
    EK3_SRC1_POSZ: (value) => value === SOURCE.gnss && 'the height would fail with GNSS; set it to 1',
    EK3_SRC2_POSXY: mustBe(SOURCE.external, 'after a hand-over there would be no position'),
    EK3_SRC2_VELXY: mustBe(SOURCE.external, "a jammed receiver's last velocity would bring on a failsafe"),
    EK3_SRC2_POSZ: mustBe(1, 'after a hand-over the height must come from the barometer'),
    EK3_SRC2_VELZ: mustBe(0, 'neither we nor a failed GNSS measure a vertical velocity'),
    EK3_SRC2_YAW: mustBe(1, 'after a hand-over the heading must come from the compass'),
    EK3_SRC_OPTIONS: (value) =>
      ((value & SRC_OPTION.perCore) !== 0 &&
        'each core keeps to its own source set, so a hand-over does nothing; set it to 0') ||
      ((value & SRC_OPTION.allVelocities) !== 0 && "a failed GNSS's velocity would still be fused; set it to 0"),
    COMPASS_USE: (value) => value === 0 && { note: 'with no GNSS the heading needs a compass; use at least one' },
    ...(kind !== 'Copter' && {
      AHRS_OPTIONS: (value) =>
        (value & 3) !== 3 && 'it would fall back to DCM, which ignores our position; set it to 3',
    }),
    ...(kind === 'QuadPlane' && {
      Q_ENABLE: READ,
      ARSPD_TYPE: (value) => value === 0 && 'with no airspeed sensor, nothing but GNSS gives the speed; fit one',
      ARSPD_OPTIONS: (value) =>
        (value & DISABLES_AIRSPEED) !== 0 &&
        `a jammed or spoofed GNSS would switch the airspeed sensor off; set it to ${value - DISABLES_AIRSPEED}`,
      ARSPD_USE: (value) => value === 0 && 'the airspeed that it reports would rest on our own position; set it to 1',
    }),
  };
}

/** `other` is left out while the parameters have yet to be read. */
function rulesFor(use: Use, other?: (name: string) => number | undefined): Record<string, Rule> {
  if (use.kind === 'PX4') return px4Rules(use);
  const pose = { Q_MAV_TYPE: poseRule(use) };
  if (!use.backup) return { ...pose, ...landingRules(use) };
  // A plane that lands on a runway takes no landing target.
  const hovers = use.kind !== 'QuadPlane' || other?.('Q_ENABLE') !== 0;
  return { ...pose, ...backupRules(use), ...(hovers && landingRules(use)) };
}

function landingRules(use: Use): Record<string, Rule> {
  const { kind, aiding, onDeck, latencyS } = use;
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
    PLND_LAG: (value) => lagAdvice(value, latencyS) ?? false,
    ...(onDeck && { PLND_EST_TYPE: mustBe(1, "only the Kalman estimator follows a deck's velocity") }),
    ...(use.backup &&
      kind === 'Copter' && {
        PLND_EST_TYPE: mustBe(1, 'only the Kalman estimator follows the drift that comes after jamming'),
      }),
    ...(kind === 'Copter' && copterRules(use)),
    ...(kind === 'QuadPlane' && {
      Q_ENABLE: (value) => value === 0 && 'this plane cannot land vertically; set it to 1',
      ...APPLET_RULES,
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
    ...(aiding && { ...positionRules(use), ...AIDING_RULES }),
  };
}

export const parametersToRead = (use: Use): string[] => Object.keys(rulesFor(use));

function absence(parameter: string): Fault {
  if (parameter === 'PLND_ALT_CUTOFF') return fault('check/no-applet');
  return graded(fault('check/absent-parameter', { parameter }), ESSENTIAL.includes(parameter));
}

/** Each parameter that would defeat a landing, or the GNSS backup. */
export function checkParameters(use: Use, values: ReadonlyMap<string, number>): Fault[] {
  if (values.size === 0) return [fault('check/parameters')];
  const other = (name: string): number | undefined => values.get(name);
  return Object.entries(rulesFor(use, other)).flatMap(([name, rule]): Fault[] => {
    const value = values.get(name);
    if (value === undefined) return rule === READ || MAY_BE_ABSENT.test(name) ? [] : [absence(name)];
    const found = rule(value, other);
    if (!found) return [];
    const isGrave = typeof found === 'string';
    const evidence = { parameter: name, value: Number(value.toPrecision(4)), problem: isGrave ? found : found.note };
    return [graded(fault('check/wrong-parameter', evidence), isGrave)];
  });
}
