import { join } from 'node:path';
import { PNG } from 'pngjs';
import { FACING, jsonLines, series } from '../support/board';
import { phone } from '../support/browser';
import { ROOT, scratch, start, until } from '../support/process';
import { greatest, least, nonEmpty } from '../support/nonempty';
import { addressOf, serve, TAG } from '../support/view';

test('the page shows a recording in Chromium, on a phone too, with nothing from elsewhere', async () => {
  const { node, url } = await serve();
  expect(url.hostname).toBe('127.0.0.1');
  const page = await phone();
  const [origins, errors] = [new Set(), []];
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  page.on('pageerror', (error) => errors.push(error));
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(url.href);

  await page.getByText(/^azimuth -(89|90)\.\d°, elevation (59|60)\.\d°/).waitFor();
  await page.getByText(/-5\.[78]\d m east, 10\.00 m up/).waitFor();
  await page.getByText('receiver: ok').waitFor();
  expect(await page.locator('#verdict').textContent()).toMatch(/^not guiding.*nothing to steer.*give mavlink/);
  const map = await page.locator('#map').boundingBox();
  expect(map.y + map.height).toBeLessThan(740);
  expect(await page.locator('#report').textContent()).toContain(`${TAG}: ok, CFO 12.0 kHz`);
  expect([await page.title(), await page.locator('img').count()]).toEqual(['bluebearing', 0]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);

  const pixels = async (id) => {
    const { width, height, data } = PNG.sync.read(await page.locator(`#${id}`).screenshot());
    const all = Array.from({ length: width * height }, (_, n) => ({
      x: (n % width) - width / 2,
      y: Math.floor(n / width) - height / 2,
      rgb: [...data.subarray(4 * n, 4 * n + 3)],
    }));
    return { radius: Math.min(width, height) / 2, all };
  };
  const { radius, all } = await pixels('spectrum');
  const peak = all.filter(({ rgb: [red, green, blue] }) => red > 250 && green > 225 && blue < 120);
  expect(peak.length).toBeGreaterThan(20);
  for (const { x, y } of nonEmpty(peak)) expect(Math.hypot(x / radius - 0.5, y / radius)).toBeLessThan(0.15);
  for (const id of ['azimuthDeg', 'elevationDeg', 'map', 'raw', 'corrected']) {
    const coloured = (await pixels(id)).all.filter(({ rgb }) => greatest(rgb) - least(rgb) > 100);
    expect([id, coloured.length > 8]).toEqual([id, true]);
  }
  expect([[...origins], errors]).toEqual([[url.origin], []]);

  await node.stop();
  await page.getByText('not connected').waitFor();
});

test('each tag has a trace of its own colour', async () => {
  const reports = [
    [-5, 'west'],
    [5, 'east'],
  ].map(([east, tag]) => series(300, FACING.up([0, east, -10]), { tag }));
  const frames = scratch('frames.jsonl', jsonLines(reports.flat().sort((a, b) => a.time - b.time)));
  const node = start('run', '--source', frames, '--view', '--listen', 0, '--format', 'jsonl');
  const page = await phone();
  await page.goto(await addressOf(node));
  const seen = node.rows.length;
  await until(() => node.rows.length > seen + 40);
  const { width, height, data } = PNG.sync.read(await page.locator('#azimuthDeg').screenshot());
  const hues = (from, to) => {
    const colours = Array.from({ length: width * Math.floor((to - from) * height) }, (_, n) => {
      const at = 4 * (n + width * Math.floor(from * height));
      return [...data.subarray(at, at + 3)];
    }).filter((rgb) => greatest(rgb) - least(rgb) > 100);
    return [...new Set(colours.map((rgb) => rgb.indexOf(greatest(rgb))))];
  };
  const [upper, between, lower] = [hues(0, 0.35), hues(0.38, 0.5), hues(0.55, 1)];
  expect([upper.length, between.length, lower.length]).toEqual([1, 0, 1]);
  expect(upper).not.toEqual(lower);
});

test("the filter's range, height and heading are shown with their sigmas", async () => {
  const node = start('run', '--scene', 'landing', '--sim-turn-deg', 110, '--view', '--listen', 0);
  const page = await phone();
  await page.goto(await addressOf(node));
  await page.getByText(/pad heading is 1[01]\d°, not 0°/).waitFor();
  await page.getByText(/landing targets sent [6-9]\d/).waitFor();
  await page.locator('#verdict').getByText('guiding', { exact: true }).waitFor();
  expect(await page.locator('#health').textContent()).toContain('mavlink: ok');
  expect(await page.locator('#figures').textContent()).toMatch(/range [\d.]+ ± .*height [\d.]+ ± .*1[01]\d.* ± /);
});

test('the map shows each vehicle of a fleet, where GNSS has it, and the state of its backup', async () => {
  const fleet = ['--vehicles', '{1: red, 7: blue}'];
  const node = start('run', '--scene', 'return', '--gnss-backup', ...fleet, '--view', '--listen', 0);
  const page = await phone();
  await page.goto(await addressOf(node));
  await page.locator('#backup').getByText('vehicle 7: GNSS backup (needs-heading)').waitFor();
  await page.locator('#backup').getByText('vehicle 1: GNSS backup (ready)').waitFor();
  expect(await page.locator('#place').textContent()).toMatch(/vehicle 1: .* m up.*vehicle 7: .* m up/);
  expect(await page.locator('#health').textContent()).toContain('vehicle 7: position: ok');
  await page.waitForTimeout(600);
  const { data } = PNG.sync.read(await page.locator('#map').screenshot());
  expect(data.includes(Buffer.from([0xff, 0x7b, 0x39, 0xff]))).toBe(true);
});

const isStale = (page) => page.evaluate("document.body.className === 'stale'");

test('a frozen node is not shown as current, and a restart drops the old data', async () => {
  const { node, url } = await serve('--loop');
  const page = await phone();
  await page.goto(url.href);
  await page.getByText(/^azimuth -(89|90)/).waitFor();
  node.child.kill('SIGSTOP');
  await page.waitForTimeout(2000);
  expect([await isStale(page), await page.locator('#verdict b').textContent()]).toEqual([true, 'not connected']);
  node.child.kill('SIGCONT');
  await page.locator('#verdict').getByText('not guiding').waitFor();

  await node.stop();
  const frames = scratch('frames.jsonl', jsonLines(series(300, FACING.up([0, 5.77, -10]), { tag: 'next' })));
  start('run', '--source', frames, '--view', '--listen', url.port);
  await page
    .locator('#bearing')
    .getByText(/azimuth (89|90)/)
    .waitFor();
  expect(await page.locator('#bearing small').count()).toBe(1);
  await page
    .locator('#verdict')
    .getByText(/give the node a height/)
    .waitFor();
});

test('a ninth viewer is told why it waits, and is served when another leaves', async () => {
  const { url } = await serve('--loop');
  const leaving = new AbortController();
  for (let n = 0; n < 8; n++) await fetch(new URL('events', url), { signal: leaving.signal });
  const page = await phone();
  await page.goto(url.href);
  await page.getByText('8 browsers have this page open already').waitFor();
  leaving.abort();
  await page.getByText(/^azimuth -(89|90)/).waitFor();
  expect(await isStale(page)).toBe(false);
});

test("a dock's yaw and the protection level are shown, in the dark theme too", async () => {
  const node = start('run', join(ROOT, 'config/docking.yaml'), '--source', 'simulation', '--view', '--listen', 0);
  const page = await phone();
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto(await addressOf(node));
  await page.getByText(/within [\d.]+ m · the dock faces -?\d°/).waitFor();
  await page.locator('#verdict').getByText("the dock's pose is given").waitFor();
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(15, 20, 27)');
});

test('a slow browser skips ahead, and does not fall behind', async () => {
  const node = start('run', '--view', '--listen', 0, '--format', 'jsonl');
  const page = await phone();
  await page.goto(await addressOf(node));
  await page.locator('#verdict').getByText('landing targets are sent').waitFor();
  // Each drawing now takes twice as long as there is between two snapshots.
  await page.evaluate(`{
    const soon = requestAnimationFrame;
    const stall = (until) => { while (performance.now() < until); };
    requestAnimationFrame = (draw) => soon(() => { draw(); stall(performance.now() + 400); });
  }`);
  await page.waitForTimeout(8000);
  const taken = node.rows.length;
  const shown = Number(/· ok (\d+)/.exec(await page.locator('#health').textContent())[1]);
  expect(taken - shown).toBeLessThan(25);
});
