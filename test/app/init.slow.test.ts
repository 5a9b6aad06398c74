import { existsSync, readFileSync } from 'node:fs';
import { JOBS, RECEIVERS } from '../../src/app/config/starter';
import { nonEmpty } from '../support/nonempty';
import { cli, scratch } from '../support/process';

const LANDING = ['--job', 'land', '--vehicle', 'copter', '--receiver', 'nordic'];
const STARTERS = Object.entries(JOBS).flatMap(([job, vehicles]) =>
  Object.keys(vehicles).map((vehicle) => [job, vehicle]),
);

test.each(STARTERS)('to %s with a %s, each receiver gets a short file that check passes', async (job, vehicle) => {
  for (const receiver of nonEmpty(Object.keys(RECEIVERS))) {
    const path = scratch('node.yaml');
    const { lines } = await cli('init', path, '--job', job, '--vehicle', vehicle, '--receiver', receiver);
    const named = lines.join(' ').match(/\S+\/config\/\S+/g);
    expect(named.map(existsSync)).toEqual(JOBS[job][vehicle].files.map(() => true));
    expect(readFileSync(path, 'utf8').split('\n').length).toBeLessThan(20);
    expect(await cli('check', '--config', path, '--dry-run')).toMatchObject({ code: 0 });
  }
});

test('nothing is overwritten, and a choice that is missing or wrong is named', async () => {
  const [taken, free] = [scratch('node.yaml', 'mine'), scratch('node.yaml')];
  expect(await cli('init', taken, ...LANDING)).toMatchObject({ code: 1, stderr: expect.stringContaining('exists') });
  expect(readFileSync(taken, 'utf8')).toBe('mine');
  expect((await cli('init', free)).stderr).toContain('give --job: land, dock or come-home');
  expect((await cli('init', free, ...LANDING.with(3, 'rover'))).stderr).toContain('for --job land: expected copter');
  expect(existsSync(free)).toBe(false);
});
