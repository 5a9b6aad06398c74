import { withoutCredentials } from './credentials';

/** A failure that the user can put right. Its message names the cause and the fix, and is shown with no stack trace. */
export class UserError extends Error {}

/** A library's or a caller's error may quote an address of its own. */
export function messageOf(error: unknown): string {
  return withoutCredentials(error instanceof Error ? error.message : String(error));
}

export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}

const FILE_PROBLEMS: Partial<Record<string, string>> = {
  ENOENT: 'no such file or folder; check the path',
  EACCES: 'permission denied; check who owns it',
  EISDIR: 'it is a folder; name a file',
  EEXIST: 'it already exists and is never overwritten; choose another name',
  ENOSPC: 'the disk is full',
  EFBIG: 'it has reached the greatest size that a file may have there',
};

export function fileError(action: 'read' | 'write', path: string, error: unknown): UserError {
  if (error instanceof UserError) return new UserError(`${path}: ${error.message}`);
  return new UserError(`cannot ${action} ${path}: ${FILE_PROBLEMS[String(codeOf(error))] ?? messageOf(error)}`);
}

/** The secret itself may have been typed in place of its file, so only what is plainly a file's name is shown. */
export function secretFileError(flag: string, path: string, error: unknown): UserError {
  const name = /\.(key|txt)$/.test(path) ? path : `the file of ${flag}`;
  const code = codeOf(error);
  // The system's own message quotes the path.
  return fileError('read', name, typeof code === 'string' ? Object.assign(new Error(code), { code }) : error);
}

/** Makes text from the air or a file safe for a terminal: one line, with no control or direction characters. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '?');
}
