import { error, terse, warn } from '../entry';
import { UNHEARD } from './parts';

const LAYOUT =
  'put two tags 1.6 m apart, and two more between them, 0.3 m apart and 0.45 m nearer to the robot (docs/docking.md)';
const CALIBRATE = 'Run {command} on this recording, and use the file that it writes';
const TURNED = 'the array is {error} from where {believer} it';

/** What only `check` looks for. An error means that bearings, or a landing, should not be trusted. */
export const check = {
  'no-reports': error('none came', 'check that the tag is on and near, and that --tag names it'),
  unopened: error('{error}', 'mend that source', { as: 'no-reports', terse: true }),
  'slow-beacon': error(
    'reports come every {interval} s, too slow to land on',
    `use "bluebearing beacon", or set the tag's periodic interval to 100 ms`,
  ),
  dropouts: warn('reports stop for up to {gap} s at a time', 'move the tag nearer, or into view'),
  'many-rejections': warn('{share} of whole reports are rejected, mostly because {why}', 'mend that reason', terse),
  'several-tags': warn(
    '{tags} are all heard, and give no position',
    'choose one by address with --tag, or list them in tags',
  ),
  smoothing: warn(
    "the angles seem smoothed, and only the vehicle's odometry can make up for their lag",
    'turn that off on the receiver (u-blox: AT+UDFCFG=8,0), or give --angle-lag-s',
  ),
  'few-ranges': error('{share} of ranges are damaged or have no value', 'move the reflector nearer, or into view'),
  'targets-withheld': error('{summary}', 'mend the reasons that it gives', terse),

  orientation: warn(
    'angles cannot show which edge is the top, nor whether they are mirrored',
    'run "bluebearing check --orient" once for each kind of receiver',
  ),
  'wrong-orientation': error(
    'the settings say otherwise, so bearings would point the wrong way',
    'give {flags}, or put those in the configuration',
    { as: 'orientation' },
  ),
  'move-unseen': error(
    'step {step} was not seen',
    'run it again, move the tag further, and hold it still for 3 s at each place',
    { as: 'orientation' },
  ),
  'nothing-to-orient': error('no bearings came', 'run "bluebearing check" without --orient to see why', {
    as: 'orientation',
  }),

  'mirrored-mount': error('the mirror image of the bearings fits GNSS far better than they do', 'change --mirrored', {
    as: 'wrong-mount',
  }),
  'wrong-mount': error(`${TURNED}. In fact {heading}; {tilt}`, CALIBRATE),
  'wrong-boresight': error(`${TURNED}. In fact {heading}; {tilt}`, `${CALIBRATE}; or give {flags}`, {
    as: 'wrong-mount',
  }),
  'mount-in-doubt': warn(
    `either the pad was moving, or ${TURNED}`,
    'If the pad stood still, record a flight all round it, and run {command} on that',
  ),

  'one-tag': warn('one tag on a dock cannot show its yaw, so that is assumed', `to measure it, ${LAYOUT}`, {
    as: 'layout',
  }),
  'stacked-tags': error('seen from above, the tags are in one place, so they can show no yaw', LAYOUT, {
    as: 'layout',
  }),
  'yaw-unseen': error(
    'the tags do not show the yaw on a straight approach',
    `check their places and the boresight, or ${LAYOUT}`,
    { as: 'layout' },
  ),
  'weak-yaw': warn('the yaw may be out by more than 3°', LAYOUT, { as: 'layout' }),
  'over-clearance': warn(
    'the protection level would be more than dock_clearance_m, so the robot would be stopped short of the dock',
    'add two tags near to the docked array, or raise dock_clearance_m if the dock forgives more (docs/docking.md)',
    { as: 'layout' },
  ),
  'misplaced-tags': error(
    'the bearings do not fit the places in tags from in front of the dock',
    'check those, and the boresight',
    { as: 'layout' },
  ),
  'swapped-tags': error('the bearings fit only if {pairs} change places', 'swap them on the dock, or in tags'),
  'missing-tag': error('{tags} is listed in tags, and gave no bearing', UNHEARD),

  away: warn('vehicle {system} is not heard, and is not checked', 'switch it on, and check again', terse),
  parameters: error('the vehicle did not answer', 'check that the link works both ways, and any signing key'),
  'wrong-parameter': error('is {value}: {problem}', 'set it as the message says', {
    title: '{parameter}',
    terse: true,
  }),
  'absent-parameter': error('the vehicle did not give it', 'its firmware may be built without that feature', {
    title: '{parameter}',
  }),
  'no-applet': error(
    'the applet plane_precland.lua adds this, so it is not running, and nothing will steer',
    'install it, and reboot',
    { title: 'PLND_ALT_CUTOFF' },
  ),
  'landing-mode': warn('the ordinary Land ignores targets', 'use Precision Land, or Return'),
  'not-started': error('precision landing is not running', 'reboot the autopilot once its parameters are set'),
  reboot: warn(
    'it cannot be told whether the autopilot has been rebooted since its parameters were set',
    'if in doubt, do so',
  ),
};
