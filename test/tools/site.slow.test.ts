import { readFileSync } from 'node:fs';
import { cli, scratch } from '../support/process';

test('site draws both maps, finds the two-ray fit better over reflecting ground, and overwrites nothing', async () => {
  const path = scratch('site.svg');
  const { lines } = await cli('site', '--array-height-m', 0.7, '--pitch-deg', 10, '--output', path);
  const [beamformer, twoRay] = lines
    .find((line) => line.startsWith('3° to 10°'))
    .match(/[\d.]+(?=° \()/g)
    .map(Number);
  expect(beamformer).toBeGreaterThan(3 * twoRay);
  expect(readFileSync(path, 'utf8').match(/<image /g).length).toBeGreaterThanOrEqual(2);
  expect(await cli('site', '--output', path)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('never overwritten'),
  });
});
