import { createSocket, type RemoteInfo } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, type AddressInfo, type Server } from 'node:net';
import { Subject } from 'rxjs';
import { codeOf, messageOf, UserError } from '../errors';
import type { Link, Peer } from './link';
import { streamLink } from './stream';

const CONNECT_TIMEOUT_MS = 2000;
const MAX_UNSENT_PACKETS = 16;

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export async function openTcp({ host, port }: Endpoint): Promise<Link> {
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 1000 });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  } catch (error) {
    socket.destroy();
    const cause = codeOf(error) === 'ABORT_ERR' ? 'no answer' : String(codeOf(error));
    throw new Error(`cannot connect (${cause}); check the address, and that the other end is running`, {
      cause: error,
    });
  }
  return streamLink(socket, () => Promise.resolve(void socket.destroy()));
}

function listenError({ host, port }: Endpoint, error: unknown): UserError {
  const cause =
    codeOf(error) === 'EADDRINUSE'
      ? 'another program is using that port; choose another, or if it is a running node, ask it with "bluebearing status"'
      : messageOf(error);
  return new UserError(`cannot listen on ${host}:${port}: ${cause}`);
}

/** Resolves with where the server has come to listen. */
export async function listenOn(server: Server, endpoint: Endpoint): Promise<AddressInfo> {
  await once(server.listen(endpoint), 'listening').catch((error: unknown) => {
    throw listenError(endpoint, error);
  });
  return server.address() as AddressInfo;
}

/** Listening, it hears anyone; otherwise it talks to the endpoint, and hears no one else. */
export async function openUdp(endpoint: Endpoint, listen: boolean): Promise<Link> {
  const { address, family } = await lookup(endpoint.host, { family: endpoint.host.includes(':') ? 6 : 4 });
  // Both ends are addresses by now. The default look-up would put every send off to a later turn of the event loop.
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    lookup: (host, _, done) => done(null, host, family),
  });
  const loopback = address.startsWith('127.') || address === '::1';
  const anyAddress = family === 6 ? '::' : '0.0.0.0';
  const local = listen ? { address, port: endpoint.port } : { address: loopback ? address : anyAddress };
  try {
    const listening = once(socket, 'listening');
    socket.bind(local);
    await listening;
  } catch (error) {
    socket.close();
    throw listenError(endpoint, error);
  }

  const received = new Subject<Buffer>();
  let sender: Peer | undefined;
  socket.on('error', (error) => received.error(error));
  socket.on('message', (bytes: Buffer, from: RemoteInfo) => {
    sender = from;
    if (listen || loopback || from.address === address) received.next(bytes);
  });
  return {
    received,
    byteTimeS: 0,
    close: () => new Promise((done) => socket.close(done)),
    sender: listen ? () => sender : undefined,
    send(bytes, to = listen ? undefined : { address, port: endpoint.port }) {
      if (!to || socket.getSendQueueCount() > MAX_UNSENT_PACKETS) return false;
      socket.send(bytes, to.port, to.address);
      return true;
    },
  };
}
