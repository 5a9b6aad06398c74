import { error, ok, terse, warn } from '../entry';

export const UNHEARD = 'check its name or address, and its battery, and that the firmware can follow that many tags';
const EARLIER = 'mend the earlier part';
const starved = { as: 'starved', terse: true } as const;

/** The states of those parts of the node's health that have only a few. */
export const parts = {
  receiver: {
    'no-reports': error(
      'no reports from {source}',
      'check that the tag is on and near, and that --tag names it',
      terse,
    ),
    slow: warn(
      'under {rate} reports a second, too slow to land on',
      "set the tag's periodic interval to 100 ms",
      terse,
    ),
  },
  sources: {
    silent: warn('{source} is silent', 'check its power and its link', terse),
    failed: warn('{source} has failed: {error}', 'mend that, and restart the node', { terse: true, isCause: true }),
  },
  starved: {
    bearings: error('none, for want of reports', EARLIER, starved),
    position: warn('none, for want of bearings', EARLIER, starved),
    dock: warn('no pose, for want of a position', EARLIER, starved),
  },
  attitude: {
    waiting: error('waiting for {source}', 'check that it is sent', terse),
    stale: error('stale, or stamped by another clock; waiting for {source}', 'check its rate and its clock', terse),
    unusable: error('{source} {why}', 'use the topic of a filter that gives one'),
  },
  measurements: {
    // Now and then a good sample is gated too.
    gated: warn(
      '{what} is refused: it was too far from the estimate, and was not used',
      'check that source, its place and its sigma',
      { terse: true, times: 3 },
    ),
    impossible: warn(
      '{what} is refused: it is of the wrong shape, or its value is one that no vehicle of ours can have',
      'check its fields and units',
      terse,
    ),
    unplaced: warn(
      '{what} is refused: it is a range that names no array or tag where there are several, or one that is not listed',
      'name its array and tag, and list them',
      terse,
    ),
  },
  heading: {
    turned: warn(
      '{carrier} heading is {found}°, not {configured}°, and that is used',
      'to make it so, add {turn}° to the heading in boresight',
      { brief: '{carrier} heading is {found}, not {configured}' },
    ),
    mirrored: warn(
      'the array has left and right the wrong way round, and that is corrected',
      'change the setting mirrored, and confirm it with check --orient',
      { brief: 'array is mirrored, and corrected' },
    ),
    'left-out': warn(
      'the array {array} disagrees with the others, and is left out',
      'check that it has not been knocked, and its entry in arrays',
      { brief: 'array {array} is left out' },
    ),
    restored: warn('{carrier} heading is {found}°, as configured', 'none is needed', {
      as: 'turned',
      brief: '{carrier} heading is {found}, as configured',
      terse: true,
    }),
  },
  dock: {
    carried: ok('carried on by odometry', 'none is needed', terse),
    'bad-tag': error(
      '{tag} has left its place, or its reports are frozen, so it is not used',
      'put it back, or restart the receiver',
      { isCause: true },
    ),
    unsure: warn(
      "near the dock, the protection level is more than dock_clearance_m, so the dock's pose is withheld",
      'back off and try again. If this recurs, teach the approach, or run check to judge the layout',
    ),
    unproven: warn(
      "near the dock, the bearings have not been seen to follow the robot's motion, so the dock's pose is withheld",
      'back off a metre, and try again',
    ),
    aside: warn("the robot is too far aside to arrive, so the dock's pose is withheld", 'back off, and try again'),
    'yaw-unmeasured': warn(
      "the dock's yaw is not measured, so {assumption}",
      "to measure it, give the robot's odometry, or add a third tag",
    ),
    'no-baseline': warn(
      "the dock's yaw is not measured, so {assumption}",
      'to measure it, list two or three tags that stand side by side',
      { as: 'yaw-unmeasured' },
    ),
    'missing-tag': warn('{tags} is listed in tags, and has never been heard', UNHEARD),
  },
  topic: {
    'wrong-type': warn(
      '{topic} is published as {found}, but {type} is expected',
      'remap {input} to a topic of that type',
    ),
    'other-type': warn('{topic} is published as {found}, but {type} is expected', 'set {setting}', {
      as: 'wrong-type',
    }),
    'other-clock': warn(
      "the stamps on {topic} are {skew} this node's time, so they are of another clock or much delayed",
      'synchronise the clocks, or set stamp_on_arrival. With a simulator or a bag, check use_sim_time',
    ),
    'reports-clock': warn(
      "the stamps on {topic} are {skew} this node's time, so they are of another clock or much delayed",
      'synchronise the clocks. With a simulator or a bag, check use_sim_time',
      { as: 'other-clock' },
    ),
    'own-output': warn('{topic} is not used, since this node makes it', "remap odom to the wheels' or the IMU's own"),
    'relayed-output': warn(
      '{topic} is not used, since {relay} makes it and listens to our positions',
      "remap odom to the wheels' or the IMU's own, or set trust_odom if it does not rest on them",
      { as: 'own-output' },
    ),
  },
  tf: {
    clash: warn(
      'another node publishes the frame {frames}',
      "Give each node its own frame_prefix; or, if the robot's description has the array, set mount_frame",
    ),
  },
  guidance: {
    off: warn(
      'off: no landing target or dock pose until set_guidance or toggle_guidance is called',
      'call either',
      terse,
    ),
  },
  robot: {
    'not-live': error(
      "a real robot's odometry is heard, and the source is {source}, so the dock's pose is withheld",
      'give a live --source',
    ),
  },
  survey: {
    failed: warn('a restart in flight would lose the backup: {error}', 'give --survey-file'),
  },
  recording: {
    failed: error('nothing is being written: {error}', 'free the disk, or record to another', terse),
    stopped: error('stopped, and what is written is kept: {error}', 'free the disk, or record to another', {
      as: 'failed',
      terse: true,
    }),
    dropping: warn('the disk is too slow, and messages are left out', 'record to a quicker disk', terse),
  },
  terminal: {
    dropping: warn('nothing is reading the output, and lines are left out', 'read it, or send it to a file', terse),
  },
  page: {
    full: warn('{most} browsers have this page open already', 'close one, and this one will take its place'),
    'nothing-to-steer': ok(
      'there is a position, and nothing to steer by it',
      'to land, give mavlink; to dock, give ros',
    ),
    nobody: ok('no vehicle is heard', 'none is needed', terse),
    dropping: warn('a browser is behind, and is skipped', 'give it a better link, or close it', terse),
  },
  output: {
    failing: warn('it is failing: {error}', 'mend the output that the part names', { as: 'dropping', terse: true }),
  },
};
