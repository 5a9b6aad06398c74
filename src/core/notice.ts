import { BoundedMap } from './bounded-map';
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

/** Passes each message on only the first time, and none after `most` different ones. */
export function once<Words extends string[]>(say: (...words: Words) => void, most = Infinity): typeof say {
  const told = new BoundedMap<string, true>(64);
  return (...words) => {
    const key = words.join();
    if (told.size >= most) return;
    if (!told.has(key)) say(...words);
    told.set(key, true);
  };
}

/** Says which file or link each message is about. */
export const about =
  (subject: string, notify: Notify): Notify =>
  (name, message) =>
    notify(name, `${subject}: ${message}`);
