/** Settings from one place. Later layers override earlier ones. */
export interface Layer {
  /** Names the place in messages. Undefined for flags. */
  readonly from?: string;
  readonly values: Readonly<Record<string, unknown>>;
  /** Other programs read it too, so a key that we do not know is no error. */
  readonly shared?: boolean | 'unless misspelt';
  /** Paths in it are relative to this. */
  readonly folder?: string;
  /** A recording's. They were checked and resolved when it was made, and must mean what they meant then. */
  readonly recorded?: boolean;
}
