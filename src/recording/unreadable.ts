/** Why the rest of a file cannot be read. What came before it stands. */
export class Unreadable extends Error {}

const MAX_CAUSE_LENGTH = 120;

export const damaged = (cause: string): Unreadable =>
  new Unreadable(`the rest is damaged (${cause.slice(0, MAX_CAUSE_LENGTH)})`);

export const megabytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MB`;
