import { pathToFileURL } from 'node:url';
import { PNG } from 'pngjs';
import { browserPage, phone } from '../support/browser';
import { cli, scratch } from '../support/process';
import { greatest } from '../support/nonempty';

const TAG = '</script><img src=x onerror=document.title=1>';

async function open(page, ...flags) {
  const [recording, output] = [scratch('flight.mcap'), scratch('flight.html')];
  await cli('simulate', '--scene', 'return', '--gnss-backup', '--record', recording, ...flags);
  expect((await cli('report', recording, '--output', output)).code).toBe(0);
  const [requests, errors] = [[], []];
  page.on('request', (request) => requests.push(new URL(request.url()).protocol));
  page.on('pageerror', (error) => errors.push(error));
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(pathToFileURL(output).href);
  return { requests, errors };
}

/** Where a plot has the first series' blue, each from 0 to 1 across and down. */
async function blueIn(page, id) {
  const { width, height, data } = PNG.sync.read(await page.locator(`#${id} .u-over`).screenshot());
  return Array.from({ length: width * height }, (_, n) => n)
    .filter((n) => data[4 * n] < 70 && Math.abs(data[4 * n + 1] - 114) < 35 && data[4 * n + 2] > 150)
    .map((n) => [(n % width) / width, Math.floor(n / width) / height]);
}

const secondsShown = async (page) => {
  const [from, to] = (await page.locator('#shown').textContent()).match(/\d\d:\d\d:\d\d/g);
  return ((Date.parse(`2030-01-01T${to}Z`) - Date.parse(`2030-01-01T${from}Z`)) / 1000 + 86_400) % 86_400;
};

test('every plot is drawn with nothing from elsewhere, and a drag zooms them all', async () => {
  const page = await browserPage({ viewport: { width: 1000, height: 800 } });
  const { requests, errors } = await open(page, '--sim-silent-s', '30,36');
  for (const id of ['above', 'side', 'height', 'azimuth', 'elevation', 'innovations', 'signal'])
    expect([id, (await blueIn(page, id)).length > 100]).toEqual([id, true]);
  const inSilence = ([x]) => x > 30.5 / 45 && x < 35.5 / 45;
  expect((await blueIn(page, 'elevation')).filter(inSilence)).toEqual([]);
  expect(await secondsShown(page)).toBeGreaterThan(43);

  const plot = page.locator('#states .u-over');
  await plot.scrollIntoViewIfNeeded();
  const { x, y, width } = await plot.boundingBox();
  await page.mouse.move(x + (15 / 45) * width, y + 20);
  await page.getByText('backup ready: the pad is surveyed').waitFor();
  await page.mouse.move(x + (26 / 45) * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + (34 / 45) * width, y + 20, { steps: 4 });
  await page.mouse.up();
  expect(await page.locator('#states-read').textContent()).toMatch(/positionnone: nothing came.*GNSS is lost/);
  expect(Math.abs((await secondsShown(page)) - 8)).toBeLessThanOrEqual(1);
  const across = (await blueIn(page, 'elevation')).map(([each]) => each);
  expect(Math.abs(greatest(across) - 0.5)).toBeLessThan(0.05);
  await page.getByRole('button', { name: 'All' }).click();
  expect(await secondsShown(page)).toBeGreaterThan(43);
  expect([requests, errors]).toEqual([['file:'], []]);
});

test("on a phone it fits, zooms by its buttons and shows each of a fleet; and a tag's name stays text", async () => {
  const page = await phone();
  const { errors } = await open(page, '--vehicles', JSON.stringify({ 1: 'red', 7: TAG }));
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect(await page.locator('#story').textContent()).toContain(`reports came from ${TAG}`);
  await page.getByLabel('Vehicle').selectOption('Vehicle 7');
  expect(await page.locator('#azimuth .u-legend').textContent()).toContain(TAG);
  expect((await blueIn(page, 'above')).length).toBeGreaterThan(100);
  await page.getByRole('button', { name: 'Zoom in' }).tap();
  expect(Math.abs((await secondsShown(page)) - 24.5)).toBeLessThan(1);
  await page.locator('#states .u-over').tap({ position: { x: 240, y: 20 } });
  expect(await page.locator('#states-read').textContent()).toContain('GNSS is lost');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect([await page.title(), await page.locator('img').count(), errors]).toEqual([
    expect.stringMatching(/^Flight report: [\d:]{8} on /),
    0,
    [],
  ]);
});

test('two fingers zoom it, it follows the dark theme, and Back shows the vehicle that is named', async () => {
  const page = await phone();
  await page.emulateMedia({ colorScheme: 'dark' });
  await open(page, '--vehicles', '{1: red, 7: blue}');
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(15, 20, 27)');
  const plot = page.locator('#azimuth .u-over');
  await plot.scrollIntoViewIfNeeded();
  const [{ x, y, width }, wholeS] = [await plot.boundingBox(), await secondsShown(page)];
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...shares) =>
    screen.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: shares.map((share) => ({ x: x + share * width, y: y + 30 })),
    });
  await touch('touchStart', 0.4, 0.6);
  await touch('touchMove', 0.3, 0.7);
  await touch('touchMove', 0.1, 0.9);
  await touch('touchEnd');
  await page.waitForTimeout(300);
  expect(Math.abs((await secondsShown(page)) - wholeS / 4)).toBeLessThan(2);

  await page.getByLabel('Vehicle').selectOption('Vehicle 7');
  await page.goto('about:blank');
  await page.goBack();
  const tag = { 'Vehicle 1': 'red', 'Vehicle 7': 'blue' }[await page.getByLabel('Vehicle').inputValue()];
  expect(await page.locator('#azimuth .u-legend').textContent()).toContain(tag);
});
