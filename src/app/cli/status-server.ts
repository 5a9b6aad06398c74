import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmod, mkdir, rm } from 'node:fs/promises';
import { createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../../core/errors';
import type { HealthPart } from '../../core/health-part';
import type { Output } from '../../core/output';
import {
  ANSWER_WITHIN_MS,
  ask,
  checkOwner,
  ownFolder,
  socketsIn,
  twinOf,
  type NodeStatus,
  type SocketKind,
} from './status-socket';
import { say } from './terminal';

const MAX_CALLERS = 16;
/** The system would cut a longer one short, in silence. */
const MAX_PATH_BYTES = 103;

/** Whoever connects is sent one line. */
function answering(answer: () => string): Server {
  const server = createServer({ pauseOnConnect: true }, (caller) => {
    const drop = (): void => void caller.destroy();
    caller.on('error', drop).setTimeout(ANSWER_WITHIN_MS, drop).unref();
    caller.end(`${answer()}\n`, drop);
  });
  server.maxConnections = MAX_CALLERS;
  // A caller that cannot be accepted is that caller's loss.
  return server.on('error', () => undefined).unref();
}

/** Answers `bluebearing status` with the node's latest health. The node never waits for it, and runs on if it fails. */
export class StatusServer implements Output {
  readonly name = 'status';
  private latest: readonly HealthPart[] = [];
  private closed = false;
  private readonly folder = ownFolder();
  private readonly stem = join(this.folder, `${process.pid}-${randomUUID().slice(0, 8)}`);
  private readonly servers: Server[] = [];

  constructor(config?: string) {
    this.serve('sock', 'status', () => {
      const status: NodeStatus = {
        pid: process.pid,
        config,
        uptimeS: Math.round(process.uptime()),
        parts: this.latest,
      };
      return JSON.stringify(status);
    });
  }

  /** Answers `bluebearing release` too. */
  serveRelease(release: () => string): void {
    this.serve('free', 'release', release);
  }

  report(parts: readonly HealthPart[]): void {
    this.latest = parts;
  }

  /** It removes the sockets too. */
  close(): void {
    this.closed = true;
    for (const server of this.servers) server.close();
  }

  private serve(kind: SocketKind, command: string, answer: () => string): void {
    this.listen(kind, answer).catch((error: unknown) =>
      say(
        `"bluebearing ${command}" will not find this node: ${this.folder}: ${messageOf(error)}; name another folder in BLUEBEARING_STATUS_DIR`,
      ),
    );
  }

  private async listen(kind: SocketKind, answer: () => string): Promise<void> {
    const path = `${this.stem}.${kind}`;
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw new Error('the path is too long for a socket');
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await checkOwner(this.folder);
    if (this.closed) return;
    const server = answering(answer);
    this.servers.push(server);
    // The folder's permissions decide who may ask for the status. Only the node's own user may release the pad.
    await once(server.listen({ path, writableAll: kind === 'sock' }), 'listening');
    await (kind === 'sock' ? removeStale(this.folder) : chmod(path, 0o600));
  }
}

/** A node that is killed leaves its sockets behind. */
async function removeStale(folder: string): Promise<void> {
  const sockets = await socketsIn(folder, 'sock').catch(() => []);
  await Promise.allSettled(
    sockets.map(async (socket) => {
      if ((await ask(socket)) !== undefined) return;
      await rm(twinOf(socket, 'free').path, { force: true });
      await rm(socket.path);
    }),
  );
}
