import { error, ok, warn } from '../entry';

/** A want is told once it has lasted so long. */
const afterS = 2;
/** The ground station may have missed a failure, or been off. */
const remindS = 15;
const FIND_THE_CAUSE = 'find out why GNSS failed: look at its antenna and cable, and for transmitters near it';

/** Every state of the GNSS backup. */
export const backup = {
  'needs-gnss': warn('not ready: the pad is not surveyed, and there is no GNSS to do that by', 'wait for a GNSS fix', {
    brief: 'backup needs GNSS to survey',
    terse: true,
    afterS,
  }),
  'needs-tag': warn('not ready: the tag has not been heard yet', 'bring the vehicle in front of the array', {
    brief: 'backup needs to hear the tag',
    afterS,
  }),
  'needs-heading': warn(
    "not ready: the array's heading shows only once the vehicle is armed and moves",
    '20 m is enough',
    { brief: 'backup needs a flight past the pad', afterS },
  ),
  'needs-place': warn("not ready: the pad's place is not yet sure", 'pass nearer to it', {
    brief: 'backup needs a pass nearer the pad',
    afterS,
  }),
  'pad-moved': warn(
    'not ready: the bearings contradict the survey, so the pad may have been moved, or the receiver may be stuck. The vehicle is left on GNSS, and the survey is being made again',
    'fix the pad in place, and fly past it',
    { brief: 'pad moved? No backup; GNSS is kept', terse: true },
  ),
  ready: ok('backup ready: the pad is surveyed, and GNSS agrees with it', 'none is needed', {
    brief: 'backup ready',
    terse: true,
  }),
  'gnss-doubted': warn('GNSS is missing or has stepped; that may be only a glitch', 'wait for the verdict', {
    terse: true,
  }),
  'gnss-disputed': warn(
    'GNSS and the bearings disagree, and either may be wrong. The vehicle is left on GNSS',
    'fly a curve, which shows which is wrong; and be ready to fly by hand',
    { brief: 'GNSS and bearings disagree', terse: true, afterS },
  ),
  'gnss-lost': warn('GNSS is lost; the position comes from the bearings', FIND_THE_CAUSE, {
    brief: 'GNSS is lost',
    terse: true,
    remindS,
  }),
  'gnss-jammed': warn(
    'GNSS gives wild fixes, as when it is jammed; the position comes from the bearings',
    FIND_THE_CAUSE,
    { brief: 'GNSS is jammed', terse: true, remindS },
  ),
  'gnss-frozen': warn(
    'the GNSS receiver repeats one fix while the vehicle moves; the position comes from the bearings',
    'restart the receiver, and look at its power and its cable',
    { brief: 'GNSS is frozen', terse: true, remindS },
  ),
  'gnss-wrong': warn(
    'GNSS has jumped or been dragged away, as by a spoof; the position comes from the bearings',
    FIND_THE_CAUSE,
    { brief: 'GNSS is wrong: spoofed?', terse: true, remindS },
  ),
  'no-position': error(
    'the tag has not been heard well for so long that the position is too vague to fly by, and none is sent',
    "bring the vehicle back into the array's view",
    { brief: 'backup has no position', terse: true, remindS },
  ),
};
