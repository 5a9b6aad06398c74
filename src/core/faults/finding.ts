/** Something that `check` found. A fault means that bearings, or a landing, should not be trusted. */
export interface Finding {
  readonly level: 'fault' | 'note';
  readonly name: string;
  /** The evidence, then the fix. */
  readonly text: string;
}

export const percent = (share: number): string => `${Math.round(100 * share)}%`;
