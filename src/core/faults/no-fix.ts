/** Every reason for which a bearing gives no position, and what it means. */
export const NO_FIX = {
  outlier: 'the bearing is far from where the tag was expected',
  'unknown-tag': 'the tag is not listed in tags',
  'several-tags':
    'several tags or arrays are heard and their places are unknown; choose one by address with --tag, or list them in tags or arrays',
  'other-tag':
    'this is not the tag that gave the earlier positions; if it is meant, restart, or disarm the vehicle so that it is taken',
  'wrong-tag':
    "the tag does not move as the vehicle does, so it is on something else; name this vehicle's own in --tag, or list a fleet in --vehicles",
  'slow-beacon': 'the tag sends too seldom to steer by; shorten its periodic interval to 100 ms',
  'missing-tag': 'a tag that is listed in tags is not heard, and the others alone give no range',
  'no-height': 'one bearing gives no range, and no fresh height has arrived',
  'negative-height': 'the vehicle is said to be below the pad; check --pad-altitude-m',
  'no-vehicle-attitude': "the vehicle's attitude is missing or stale",
  'no-deck-attitude': "the deck's attitude is missing or stale",
  'weak-geometry':
    'the bearings are too shallow or too nearly parallel to give a range, or point away from it; check --boresight',
  inconsistent: 'the bearings and the height do not meet in one place; check the positions of tags and arrays',
  'dock-yaw-unclear':
    "the bearings do not yet show the dock's yaw; drive a little, or come nearer. If this lasts, run check to judge the tags' layout",
  'dock-misfit':
    'the bearings do not fit the tags from in front of the dock; two may be swapped, or a place or the boresight is wrong. Run check',
} as const;

export type NoFixReason = keyof typeof NO_FIX;
