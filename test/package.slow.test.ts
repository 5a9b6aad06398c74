import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { testPython } from './support/product';
import { jsonLines, series } from './support/board';
import { ROOT, kept, scratch, succeed } from './support/process';
import { nonEmpty } from './support/nonempty';

jest.setTimeout(400_000);

/** A machine that has no ROS. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(ROS_|AMENT_|npm_(?!config_(registry|cache)))/.test(name)),
);

async function install(from) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await succeed('npm', ['install', from, '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env });
  const bluebearing = (...args) => succeed(join(cwd, 'node_modules/.bin/bluebearing'), args, { cwd, env });
  const { stderr } = await bluebearing('run', '--duration-s', 3, '--record', 'descent.mcap', '--view', '--listen', 0);
  expect(stderr).toMatch(/[1-9]\d* landing targets sent/);
  expect(kept((await bluebearing('estimate', 'descent.mcap')).rows).length).toBeGreaterThan(3);
  return cwd;
}

test("the tarball installs and runs, and the manual's examples compile against its types and give bearings", async () => {
  const folder = scratch();
  const { lines } = await succeed('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], {
    cwd: ROOT,
    env,
  });
  const cwd = await install(join(folder, lines.at(-1)));
  const { overrides } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const { packages } = JSON.parse(readFileSync(join(cwd, 'package-lock.json'), 'utf8'));
  // The dependencies of node-mavlink ask for a compiler twice. Naming mavlink-mappings-gen first lets one serve both.
  expect(Object.keys(packages).filter((path) => path.endsWith('/typescript'))).toHaveLength(1);
  expect(packages['node_modules/mavlink-mappings'].version).toBe(overrides['mavlink-mappings']['.']);
  const examples = [...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/```ts\n([^]*?)```/g)];
  ['example', 'node', 'inputs'].forEach((name, n) => writeFileSync(join(cwd, `${name}.mts`), examples[n][1]));
  writeFileSync(join(cwd, 'capture.btsnoop'), jsonLines(series(3, [-1, 0, 1], { noise: 0 })));
  await succeed(
    join(ROOT, 'node_modules/.bin/tsc'),
    ['--strict', '--module', 'node20', 'example.mts', 'node.mts', 'inputs.mts'],
    {
      cwd,
    },
  );
  expect((await succeed(process.execPath, ['example.mjs'], { cwd })).lines.at(-1)).toBe('azimuth 0.79 rad');
  const { lines: said } = await succeed(process.execPath, ['node.mjs'], { cwd });
  expect([said[0], said.at(-1)]).toEqual([
    expect.stringMatching(/^info simulation: /),
    expect.stringMatching(/^[12]\d\.\d m above the pad$/),
  ]);
  expect((await succeed(process.execPath, ['inputs.mjs'], { cwd })).lines).toEqual(['range: unused']);
});

test('a git URL installs globally, by the command in the manual, and runs', async () => {
  const cwd = scratch();
  for (const name of readdirSync(ROOT).filter((each) => !['.git', '.test-env', 'node_modules', 'dist'].includes(each)))
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  await succeed(
    'bash',
    ['-ec', 'git init -q; git add .; git -c user.name=test -c user.email=test@test.invalid commit -qm all'],
    { cwd },
  );
  const [command] = /^npm install -g .*git\+URL.*/m.exec(readFileSync(join(ROOT, 'docs/service.md'), 'utf8'));
  const prefix = scratch();
  await succeed('bash', ['-ec', command.replace('git+URL', `git+file://${cwd}`)], {
    cwd: prefix,
    env: { ...env, npm_config_prefix: prefix, npm_config_prefer_offline: 'true' },
  });
  expect((await succeed(join(prefix, 'bin/bluebearing'), ['run', '--duration-s', 3], { env })).stderr).toMatch(
    /[1-9]\d* landing targets sent/,
  );
});

test('the Dockerfile passes hadolint and is not root, and the compose file names launch files that exist', async () => {
  const dockerfile = join(ROOT, 'docker/Dockerfile');
  await succeed(join(testPython, '../hadolint'), [dockerfile]);
  expect(readFileSync(dockerfile, 'utf8').match(/^USER .*/gm)).toEqual(['USER 10001']);
  const { services } = parse(readFileSync(join(ROOT, 'docker/compose.yaml'), 'utf8'));
  for (const { command } of nonEmpty(Object.values(services)))
    expect(readdirSync(join(ROOT, 'launch'))).toContain(command[3]);
});
