import { notices } from './faults/entries/notices';

export interface Notice {
  readonly name: keyof typeof notices;
  readonly level: 'info' | 'warn';
  /** For people. */
  readonly message: string;
}

export const noticeOf = (name: Notice['name'], message: string): Notice => ({
  name,
  level: notices[name].level,
  message,
});

export type Notify = (name: Notice['name'], message: string) => void;

/** Says which file or link each message is about. */
export const about =
  (subject: string, notify: Notify): Notify =>
  (name, message) =>
    notify(name, `${subject}: ${message}`);
