import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, rm } from 'node:fs/promises';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../core/errors';
import type { HealthPart } from '../core/health-part';
import type { Output } from '../pipeline/update';
import { ANSWER_WITHIN_MS, ask, checkOwner, ownFolder, socketsIn, type NodeStatus } from './status-socket';
import { say } from './terminal';

const MAX_CALLERS = 16;
/** The system would cut a longer one short, in silence. */
const MAX_PATH_BYTES = 103;

/** Answers `bluebearing status` with the node's latest health. The node never waits for it, and runs on if it fails. */
export class StatusServer implements Output {
  readonly name = 'status';
  private latest: readonly HealthPart[] = [];
  private closed = false;
  private readonly server = createServer({ pauseOnConnect: true }, (caller) => this.answer(caller));

  constructor(private readonly config?: string) {
    const folder = ownFolder();
    this.server.maxConnections = MAX_CALLERS;
    // A caller that cannot be accepted is that caller's loss.
    this.server.on('error', () => undefined).unref();
    this.listen(folder).then(
      () => removeStale(folder),
      (error: unknown) =>
        say(
          `"bluebearing status" will not find this node: ${folder}: ${messageOf(error)}; name another folder in BLUEBEARING_STATUS_DIR`,
        ),
    );
  }

  report(parts: readonly HealthPart[]): void {
    this.latest = parts;
  }

  /** It removes the socket too. */
  close(): void {
    this.closed = true;
    this.server.close();
  }

  private async listen(folder: string): Promise<void> {
    const path = join(folder, `${process.pid}-${randomUUID().slice(0, 8)}.sock`);
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw new Error('the path is too long for a socket');
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await checkOwner(folder);
    if (this.closed) return;
    // The folder's permissions decide who may ask.
    await once(this.server.listen({ path, writableAll: true }), 'listening');
  }

  private answer(caller: Socket): void {
    const { config, latest: parts } = this;
    const status: NodeStatus = { pid: process.pid, config, uptimeS: Math.round(process.uptime()), parts };
    const drop = (): void => void caller.destroy();
    caller.on('error', drop).setTimeout(ANSWER_WITHIN_MS, drop).unref();
    caller.end(`${JSON.stringify(status)}\n`, drop);
  }
}

/** A node that is killed leaves its socket behind. */
async function removeStale(folder: string): Promise<void> {
  const sockets = await socketsIn(folder).catch(() => []);
  await Promise.allSettled(
    sockets.map(async (socket) => {
      if ((await ask(socket)) === undefined) await rm(socket.path);
    }),
  );
}
