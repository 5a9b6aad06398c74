import { norm, radians, type Vec3 } from '../../core/geometry/vector';
import type { Installation } from '../../core/installation';
import type { Scenario } from '../../simulation/scenario';
import { installationOf } from '../config/installation';
import type { Settings } from '../config/schema';
import { arrayOf, simulatedPatternOf } from './geometry';

/** A calibration has no part in it: that is what the node believes, and it may be wrong. */
function trueInstallationOf(settings: Settings): Installation {
  const { sim_boresight, sim_tags = settings.tags } = settings;
  return installationOf({
    ...settings,
    ...(sim_boresight && { boresight: sim_boresight, twist_deg: 0 }),
    tags: sim_tags,
    calibration: undefined,
    arrays: settings.arrays?.map((array) => ({ ...array, calibration: undefined })),
  });
}

const inRadians = ([roll, pitch]: readonly [number, number]): [number, number] => [radians(roll), radians(pitch)];

export function scenarioOf(settings: Settings): Scenario {
  const { scene, vehicles, calibration, arrays = [] } = settings;
  const padVelocityNed: Vec3 = [...settings.sim_pad_velocity, 0];
  const isAskew = settings.sim_boresight !== undefined || settings.sim_turn_deg !== 0;
  return {
    scene,
    seed: settings.sim_seed,
    hardwareSeed: settings.sim_hardware_seed,
    rateHz: settings.rate_hz,
    installation: trueInstallationOf(settings),
    ignoresCalibration: calibration !== undefined || arrays.some((array) => array.calibration),
    tag: settings.tag?.[0],
    fleet: vehicles && new Map(Object.entries(vehicles).map(([system, tag]) => [Number(system), tag])),
    receivers: settings.sim_receiver,
    ubloxAngle: settings.ublox_angle,
    hasRanges: settings.sim_ranges,
    latencyS: settings.sim_latency_s ?? settings.latency_s,
    silentS: settings.sim_silent_s,
    radio: {
      array: arrayOf(settings),
      pattern: simulatedPatternOf(settings),
      slotUs: settings.slot_us ?? 1,
      phy: settings.phy ?? '1M',
      wrap: settings.sim_wrap,
      snrDb: settings.sim_snr_db,
      elementErrorDeg: settings.sim_element_error_deg,
    },
    field: {
      reflection: settings.sim_reflection,
      bearingError: radians(settings.sim_bearing_error_deg),
      turn: radians(settings.sim_turn_deg),
      arrayTilt: inRadians(settings.sim_tilt_deg),
      padTilt: inRadians(settings.sim_pad_tilt_deg),
      rocking: radians(settings.sim_pad_rocking_deg),
      silentBelowM: settings.sim_silent_below_m,
      mirrored: settings.sim_mirrored,
    },
    pad: { origin: settings.origin, positionNed: settings.pad_position_m, velocityNed: padVelocityNed },
    sensors: {
      heightSigmaM: settings.height_std_m,
      baroErrorM: settings.sim_baro_error_m,
      // A field that is as configured needs no motion, and the plainer scenes show what is done without.
      odometry: scene === 'landing' || norm(padVelocityNed) > 0 || isAskew || settings.sim_baro_error_m !== 0,
      deckAttitude: settings.deck !== undefined,
      rawGnss: settings.gnss_backup,
    },
  };
}
