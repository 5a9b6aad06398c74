import { ROOT, later, launch, until } from './process';
import { claimDomain } from './ros-domain';

async function claimIds(count) {
  const domains = await Promise.all(Array.from({ length: count }, claimDomain));
  for (const { release } of domains) later(release);
  return domains.map(({ id }) => id);
}

test('claims made at the same moment get different domains', async () => {
  expect(new Set(await claimIds(5)).size).toBe(5);
});

test('a domain that another process holds is not given out', async () => {
  const program = `
    require('./test/support/ros-domain').claimDomain().then(({ id }) => console.log(JSON.stringify({ id })));
    process.stdin.resume();`;
  const other = launch(process.execPath, ['--require', 'tsx/cjs', '--eval', program], { cwd: ROOT });
  const { id } = await until(() => other.rows[0]);
  expect(await claimIds(5)).not.toContain(id);
});
