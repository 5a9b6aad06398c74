import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { FACING, jsonLines, series } from '../support/board';
import { kept, later, scratch, start, until } from '../support/process';

const TAG = '<img src=x onerror="document.title=1">';

async function serve(...flags) {
  // 30° to the right of boresight as the array sees it: west of a board that lies face up, top edge north.
  const frames = scratch('frames.jsonl', jsonLines(series(100, FACING.up([0, -5.77, -10]), { tag: TAG })));
  const node = start('run', '--source', frames, '--height-m', 10, '--view', '--listen', 0, '--format', 'jsonl', flags);
  return { node, url: new URL((await until(() => /http:\S+/.exec(node.stderr)))[0]) };
}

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
