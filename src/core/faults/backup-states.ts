/** Every state of the GNSS backup: how grave it is, what it means, and the same in few enough words for a ground station. */
export const BACKUP_STATES = {
  'needs-gnss': {
    level: 'warn',
    brief: 'backup needs GNSS to survey',
    meaning: 'not ready: the pad is not surveyed, and there is no GNSS to do that by',
  },
  'needs-tag': {
    level: 'warn',
    brief: 'backup needs to hear the tag',
    meaning: 'not ready: the tag has given no position yet; bring the vehicle in front of the array',
  },
  'needs-heading': {
    level: 'warn',
    brief: 'backup needs a flight past the pad',
    meaning: "not ready: the array's heading shows only once the vehicle is armed and moves; 20 m is enough",
  },
  'needs-place': {
    level: 'warn',
    brief: 'backup needs a pass nearer the pad',
    meaning: "not ready: the pad's place is not yet sure; pass nearer to it",
  },
  'pad-moved': {
    level: 'warn',
    brief: 'pad moved? No backup; GNSS is kept',
    meaning:
      'not ready: the bearings contradict the survey, so the pad may have been moved. The vehicle is left on GNSS, and the survey is being made again',
  },
  ready: { level: 'ok', brief: 'backup ready', meaning: 'backup ready: the pad is surveyed, and GNSS agrees with it' },
  'gnss-doubted': {
    level: 'warn',
    brief: undefined,
    meaning: 'GNSS is missing or disagrees; that may be only a glitch',
  },
  'gnss-lost': { level: 'warn', brief: 'GNSS is lost', meaning: 'GNSS is lost; the position comes from the bearings' },
  'gnss-jammed': {
    level: 'warn',
    brief: 'GNSS is jammed',
    meaning: 'GNSS gives wild fixes, as when it is jammed; the position comes from the bearings',
  },
  'gnss-wrong': {
    level: 'warn',
    brief: 'GNSS is wrong: spoofed?',
    meaning: 'GNSS has jumped or been dragged away, as by a spoof; the position comes from the bearings',
  },
  'no-position': {
    level: 'error',
    brief: 'backup has no position',
    meaning: 'the tag has not been heard well for so long that the position is too vague to fly by, and none is sent',
  },
} as const;

export type BackupState = keyof typeof BACKUP_STATES;
