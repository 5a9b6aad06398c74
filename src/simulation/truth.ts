import type { Settings } from '../app/config/schema';
import { installationOf } from '../app/plan/derive';
import type { Installation } from '../core/installation';
import type { Notify } from '../core/notice';

/**
 * Where the simulated arrays and tags truly are, before they are turned and tilted. A calibration has no part in it:
 * that is what the node believes, and it may be wrong.
 */
export function trueInstallationOf(settings: Settings): Installation {
  const { sim_boresight, sim_tags = settings.tags } = settings;
  return installationOf({
    ...settings,
    ...(sim_boresight && { boresight: sim_boresight, twist_deg: 0 }),
    tags: sim_tags,
    calibration: undefined,
    arrays: settings.arrays?.map((array) => ({ ...array, calibration: undefined })),
  });
}

/** A real array's calibration does not fit the simulated one, and its user should know why the bearings are off. */
export function tellOfCalibration({ calibration, arrays = [] }: Settings, notify: Notify): void {
  if (calibration ?? arrays.some((array) => array.calibration))
    notify(
      'simulation',
      'the node uses the calibration, but the simulated array stays where boresight and the sim_ settings put it',
    );
}
