import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { kept, later, until } from '../support/process';
import { serve } from '../support/view';

test('tabs that never read, or ask without end, do not hold up navigation', async () => {
  const { node, url } = await serve();
  const request = (path) => `GET ${path} HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`;
  for (let n = 0; n < 60; n++) {
    const socket = connect(url.port, url.hostname).on('error', () => undefined);
    socket.write([request('/events'), request('/').repeat(500), 'GET /'][n % 3]);
    later(() => socket.destroy());
  }
  const before = kept(node.rows).length;
  await until(() => kept(node.rows).length > before + 28);
  expect((await node.stop()).code).toBe(0);
});

test('only the page is served, and only under a name of this computer', async () => {
  const { url } = await serve();
  const status = async (options) => (await once(get(url, options), 'response'))[0].resume().statusCode;
  const asked = [{}, { path: '/../../package.json' }, { method: 'POST' }, { headers: { host: 'rebound.invalid' } }];
  expect(await Promise.all(asked.map(status))).toEqual([200, 404, 405, 403]);
});
