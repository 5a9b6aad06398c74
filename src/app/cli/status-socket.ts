import { lstat, readdir } from 'node:fs/promises';
import { connect } from 'node:net';
import { join } from 'node:path';
import { codeOf, fileError, UserError } from '../../core/errors';
import type { HealthPart } from '../../core/health-part';
import { say } from './terminal';

// Each running node has a Unix socket of its own. Whoever connects is sent one JSON object, and nothing is read.
// One that serves a fleet has a second. To connect to that is to release the pad.

/** Where the systemd unit has its node put the socket. */
const SERVICE_FOLDER = '/run/bluebearing';
/** A process ID alone is not enough, since containers repeat them. */
const SOCKET_NAME = /^(\d+)-[\da-f]{8}\.(sock|free)$/;
const MAX_ANSWER_LENGTH = 1 << 20;
export const ANSWER_WITHIN_MS = 2000;

export interface NodeStatus {
  readonly pid: number;
  /** Its configuration file. */
  readonly config?: string;
  readonly uptimeS: number;
  /** Empty until it has first judged its health. */
  readonly parts: readonly HealthPart[];
}

/** The ending of a socket's name: for the status, or to free the pad. */
export type SocketKind = 'sock' | 'free';

export interface NodeSocket {
  readonly path: string;
  readonly pid: number;
}

const chosenFolder = (): string | undefined => process.env.BLUEBEARING_STATUS_DIR || undefined;

/** Not by TMPDIR or XDG_RUNTIME_DIR, which differ between a login, cron and sudo. */
const userFolder = (): string => `/tmp/bluebearing-status-${process.getuid?.() ?? 0}`;

export const ownFolder = (): string => chosenFolder() ?? userFolder();

export function searchedFolders(): string[] {
  const chosen = chosenFolder();
  return chosen ? [chosen] : [SERVICE_FOLDER, userFolder()];
}

/** Anyone may make a folder in /tmp, so ours is trusted only if it is ours. */
export async function checkOwner(folder: string): Promise<void> {
  if (folder !== userFolder()) return;
  const found = await lstat(folder);
  if (!found.isDirectory() || found.uid !== process.getuid?.()) throw new Error('it is not a folder of this user');
}

export async function socketsIn(folder: string, kind: SocketKind): Promise<NodeSocket[]> {
  const entries = await readdir(folder, { withFileTypes: true });
  return entries.flatMap((entry) => {
    const match = SOCKET_NAME.exec(entry.name);
    return match?.[2] === kind && entry.isSocket() ? [{ path: join(folder, entry.name), pid: Number(match[1]) }] : [];
  });
}

/** Of every node, or of the one with this process ID. A folder that cannot be read is told of, and hides no other. */
export async function findSockets(kind: SocketKind, pid?: string): Promise<NodeSocket[]> {
  if (pid !== undefined && !/^\d+$/.test(pid)) throw new UserError(`bad --pid: expected a process ID, found "${pid}"`);
  const sockets: NodeSocket[] = [];
  for (const folder of searchedFolders()) {
    try {
      await checkOwner(folder);
      sockets.push(...(await socketsIn(folder, kind)));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') say(fileError('read', folder, error).message);
    }
  }
  return sockets.filter((socket) => pid === undefined || socket.pid === Number(pid));
}

/** The other socket of the same node. */
export const twinOf = ({ path, pid }: NodeSocket, kind: SocketKind): NodeSocket => ({
  pid,
  path: path.replace(/\w+$/, kind),
});

/** What the node says, or undefined if it has ended and left its socket behind. */
export function ask({ path }: NodeSocket): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    let answer = '';
    const socket = connect(path).setEncoding('utf8');
    const giveUp = (why: string): void => void socket.destroy(new Error(why));
    const timer = setTimeout(() => giveUp(`nothing came in ${ANSWER_WITHIN_MS / 1000} s`), ANSWER_WITHIN_MS).unref();
    socket.on('data', (text: string) => {
      answer += text;
      if (answer.length > MAX_ANSWER_LENGTH) giveUp('its answer is too long');
    });
    socket.on('end', () => resolve(answer));
    socket.on('error', (error) => {
      if (codeOf(error) === 'ECONNREFUSED' || codeOf(error) === 'ENOENT') resolve(undefined);
      else reject(error);
    });
    socket.on('close', () => clearTimeout(timer));
  });
}
