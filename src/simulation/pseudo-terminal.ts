import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Duplex } from 'node:stream';
import { UserError } from '../core/errors';
import { packagePath } from '../core/root';

export interface PseudoTerminal {
  /** The device for a host to open. */
  readonly path: string;
  /** The board's end. Destroying it unplugs the device. */
  readonly stream: Duplex;
}

export async function openPseudoTerminal(): Promise<PseudoTerminal> {
  const relay = spawn('python3', [packagePath('dist/pseudo-terminal.py')]);
  await once(relay, 'spawn').catch(() => {
    throw new UserError('a pseudo-terminal needs python3; install it, or use --listen PORT');
  });
  const [path] = (await once(createInterface(relay.stderr), 'line')) as [string];
  const stream = Duplex.from({ readable: relay.stdout, writable: relay.stdin });
  stream.on('error', () => undefined).on('close', () => relay.kill());
  return { path, stream };
}
