import { terse, warn } from '../entry';

const RADIUS = 'nothing, unless it was meant to land from there: then raise target_radius_m';

/** Why a position gives no landing target. A recording holds the message, and the flight report explains it by its words. */
export const withheld = {
  'no-heartbeat': warn("the autopilot's heartbeat is not heard", 'check the link'),
  'same-id': warn('two vehicles have the same system ID', 'give each its own'),
  'slow-link': warn("the link's delay is more than {limit} s", 'use a quicker link'),
  'link-down': warn('the link to the autopilot is down, or cannot keep up', 'check the link, and its speed', terse),
  off: warn('guidance is switched off', 'call set_guidance or toggle_guidance', terse),
  'not-live': warn('the vehicle is armed, and the source is {source}', 'give a live --source'),
  'not-armed': warn(
    'system {system} is behind the same address, so only the one that is armed is sent targets',
    'give each vehicle its own port',
    terse,
  ),
  'pad-taken': warn('{holder}', 'if it has been carried off, run "bluebearing release"'),
  'landing-elsewhere': warn('its landing is aimed more than {radius} m from the pad (target_radius_m)', RADIUS, {
    terse: true,
    brief: 'landing elsewhere: not guiding',
  }),
  'far-aside': warn('the pad is more than {radius} m aside (target_radius_m)', RADIUS, terse),
  unproven: warn(
    "short steps have not shown that the bearings follow the vehicle's motion",
    'fly a few metres across the pad, and try again. If this lasts, run check',
  ),
  'no-local-position': warn(
    'LOCAL_POSITION_NED is missing, stale, or has just jumped',
    'check that the autopilot has a position, and that the link is not full',
    terse,
  ),
  'orientation-unknown': warn('waiting for PLND_ORIENT', 'wait a second', terse),
  'wrong-orientation': warn('PLND_ORIENT must be 0, 4 or 25', 'set it to 0 to dock forward, or 4 in reverse', terse),
  'other-side': warn(
    'the pad is not on the side that PLND_ORIENT names',
    'turn the rover toward the dock, or change PLND_ORIENT',
    terse,
  ),
  'not-below': warn('the pad is not below the vehicle', 'if it is, check boresight and the height', terse),
};
