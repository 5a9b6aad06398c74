// A board for tests: its reports begin from one seed in each, and may come over TCP.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { jsonLines, reseed } from './iq-reports';
import { every, later } from './process';

export * from './iq-reports';

beforeEach(reseed);

/** A remote array on TCP that prints whatever `reports` gives, 20 times a second. Resolves with its --source. */
export async function remoteArray(reports) {
  const clients = new Set();
  const server = createServer({ noDelay: true }, (client) =>
    clients.add(client.resume().on('error', () => clients.delete(client))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => (clients.forEach((client) => client.destroy()), server.close()));
  every(50, () => {
    const text = jsonLines(reports().map((each) => ({ ...each, time: performance.now() / 1000 })));
    clients.forEach((client) => client.write(text));
  });
  return `tcp:127.0.0.1:${server.address().port}`;
}
