import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Duplex } from 'node:stream';
import { UserError } from '../errors';

/** Node.js cannot open a pseudo-terminal, so Python holds one and copies bytes. What nobody reads is dropped, as on a UART. */
const RELAY = `
import os, select, signal, sys, tty
signal.signal(signal.SIGINT, signal.SIG_IGN)
master, slave = os.openpty()
tty.setraw(slave)
os.set_blocking(master, False)
print(os.ttyname(slave), file=sys.stderr, flush=True)
while True:
    for ready in select.select([0, master], [], [])[0]:
        try:
            data = os.read(ready, 4096)
            if not data:
                sys.exit()
            os.write(master if ready == 0 else 1, data)
        except BlockingIOError:
            pass
`;

export interface PseudoTerminal {
  /** The device for a host to open. */
  readonly path: string;
  /** The board's end. Destroying it unplugs the device. */
  readonly stream: Duplex;
}

export async function openPseudoTerminal(): Promise<PseudoTerminal> {
  const relay = spawn('python3', ['-c', RELAY]);
  await once(relay, 'spawn').catch(() => {
    throw new UserError('a pseudo-terminal needs python3; install it, or use --listen PORT');
  });
  const [path] = (await once(createInterface(relay.stderr), 'line')) as [string];
  const stream = Duplex.from({ readable: relay.stdout, writable: relay.stdin });
  stream.on('error', () => undefined).on('close', () => relay.kill());
  return { path, stream };
}
