/** Everything that a running part tells of, by a name that stays the same whatever the wording. */
export const NOTICES = {
  'ignored-setting': 'warn',
  'unsafe-method': 'warn',
  simulation: 'info',
  waiting: 'warn',
  'link-down': 'warn',
  'link-up': 'info',
  'unreadable-input': 'warn',
  assumed: 'info',
  anchor: 'info',
  withheld: 'warn',
  'wrap-rule': 'info',
  scanning: 'info',
  following: 'info',
  'sync-lost': 'warn',
  'slow-beacon': 'warn',
  'no-tones': 'warn',
  'other-tag': 'warn',
  'tag-changed': 'warn',
  'tag-acquired': 'info',
  'tag-lost': 'warn',
  heading: 'warn',
  'backup-ready': 'info',
  backup: 'warn',
  'hand-over': 'warn',
  'other-vehicle': 'warn',
  component: 'info',
  fleet: 'info',
  traffic: 'warn',
  reboot: 'warn',
  'missing-type': 'warn',
  'no-transform': 'warn',
  'own-output': 'warn',
  guidance: 'info',
  page: 'info',
} as const;

export interface Notice {
  readonly name: keyof typeof NOTICES;
  readonly level: 'info' | 'warn';
  /** For people. */
  readonly message: string;
}

export type Notify = (name: Notice['name'], message: string) => void;

/** Says which file or link each message is about. */
export const about =
  (subject: string, notify: Notify): Notify =>
  (name, message) =>
    notify(name, `${subject}: ${message}`);
