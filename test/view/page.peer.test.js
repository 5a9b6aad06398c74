const { execSync } = require('node:child_process');
const { chromium } = require('playwright-core');
const { PNG } = require('pngjs');
const { FACING, jsonLines, series } = require('../support/board');
const { later, scratch, start, until } = require('../support/process');

const TAG = '<img src=x onerror="document.title=1">';

async function serve(...flags) {
  // 30° to the right of boresight as the array sees it: west of a board that lies face up, top edge north.
  const frames = scratch('frames.jsonl', jsonLines(series(100, FACING.up([0, -5.77, -10]), { tag: TAG })));
  const node = start('run', '--source', frames, '--height-m', 10, '--view', '--listen', 0, '--format', 'jsonl', flags);
  return { node, url: new URL((await until(() => /http:\S+/.exec(node.stderr)))[0]) };
}

test('the page shows a recording in Chromium, on a phone too, with nothing from elsewhere', async () => {
  const { node, url } = await serve();
  expect(url.hostname).toBe('127.0.0.1');
  const browser = await chromium.launch({
    executablePath: execSync('command -v chromium', { encoding: 'utf8' }).trim(),
  });
  later(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 360, height: 740 }, isMobile: true });
  const [origins, errors] = [new Set(), []];
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  page.on('pageerror', (error) => errors.push(error));
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(url.href);

  await page.getByText(/^azimuth -(89|90)\.\d°, elevation (59|60)\.\d°/).waitFor();
  await page.getByText(/-5\.[78]\d m east, 10\.00 m up/).waitFor();
  await page.getByText('receiver: ok').waitFor();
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
  for (const { x, y } of peak) expect(Math.hypot(x / radius - 0.5, y / radius)).toBeLessThan(0.15);
  for (const id of ['azimuthDeg', 'elevationDeg', 'map', 'raw', 'corrected']) {
    const coloured = (await pixels(id)).all.filter(({ rgb }) => Math.max(...rgb) - Math.min(...rgb) > 100);
    expect([id, coloured.length > 8]).toEqual([id, true]);
  }
  expect([[...origins], errors]).toEqual([[url.origin], []]);

  await node.stop();
  await page.getByText('not connected: this is old').waitFor();
});
