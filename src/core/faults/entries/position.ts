import { terse, warn } from '../entry';

/** Every reason for which a bearing gives no position. */
export const position = {
  outlier: warn(
    'the bearing is far from where the tag was expected',
    'if many are, move the array away from metal and walls',
    terse,
  ),
  'unknown-tag': warn('the tag is not listed in tags', 'add it to tags, or to vehicles', terse),
  'several-tags': warn(
    'several tags or arrays are heard and their places are unknown',
    'choose one by address with --tag, or list them in tags or arrays',
  ),
  'other-tag': warn(
    'this is not the tag that gave the earlier positions',
    'if it is meant, restart, or disarm the vehicle so that it is taken',
  ),
  'wrong-tag': warn(
    "the bearings do not follow the vehicle's motion, so the tag is on something else, or the receiver is stuck",
    "name this vehicle's own in --tag, or list a fleet in --vehicles",
  ),
  stuck: warn(
    "the bearings followed the vehicle's motion, and now stand still",
    'restart the receiver, and check that the tag is still on its mount',
  ),
  'behind-array': warn(
    "the vehicle's motion shows that the tag is behind the array, which gives its mirror image",
    'keep in front of the array, or add one that faces the other way',
  ),
  'bad-array': warn(
    'this array disagrees with the others, and is left out',
    'check that it has not been knocked, and its entry in arrays',
  ),
  'slow-beacon': warn('the tag sends too seldom to steer by', 'shorten its periodic interval to 100 ms'),
  'missing-tag': warn(
    'a tag that is listed in tags is not heard, and the others alone give no range',
    'check its name or address, and its battery',
    terse,
  ),
  'no-height': warn(
    'one bearing gives no range, and no fresh height has arrived',
    'give the node a height: --mavlink, the topic height, or --height-m for a ground vehicle',
    terse,
  ),
  'negative-height': warn('the vehicle is said to be below the pad', 'check --pad-altitude-m'),
  'no-vehicle-attitude': warn(
    "the vehicle's attitude is missing or stale",
    'check that the attitude arrives at 20 Hz or more, from the autopilot or its topic',
    terse,
  ),
  'no-deck-attitude': warn(
    "the deck's attitude is missing or stale",
    'check the link or the topic that deck names',
    terse,
  ),
  'weak-geometry': warn(
    'the bearings are too shallow or too nearly parallel to give a range, or point away from it',
    'check --boresight',
  ),
  inconsistent: warn('the bearings and the height do not meet in one place', 'check the positions of tags and arrays'),
  'dock-yaw-unclear': warn(
    "the bearings do not yet show the dock's yaw",
    "drive a little, or come nearer. If this lasts, run check to judge the tags' layout",
  ),
  'dock-moved': warn(
    "all the bearings have stepped against the robot's own motion, so the dock was pushed or the odometry is wrong",
    'none: the dock is found anew. If this recurs, check the odometry',
  ),
  'bad-tag': warn(
    "one tag's bearings do not fit the others', so it has left its place or its reports are frozen",
    'put it back, or restart the receiver. The part dock of the health names it',
  ),
  'dock-misfit': warn(
    'the bearings do not fit the tags from in front of the dock',
    'two may be swapped, or a place or the boresight is wrong. Run check',
  ),
};
