import { readdirSync } from 'node:fs';
import { FACING, asFrame, series } from '../support/board';
import { inBody, near, times } from '../support/geometry';
import { ROOT, scratch, succeed } from '../support/process';

/** Runs a program that has the library, and gives what it prints. It must end by itself. */
async function program(body, data) {
  const prelude = `const { startNode } = require(${JSON.stringify(ROOT)}); const rx = require('rxjs');
    const data = ${JSON.stringify(data)}; const show = (value) => console.log(JSON.stringify(value));`;
  const { rows, stderr } = await succeed(process.execPath, ['-e', `${prelude} (async () => { ${body} })()`], {
    cwd: ROOT,
  });
  expect(stderr).toBe('');
  return rows;
}

test("takes the caller's frames and attitude, and ends when the frames do", async () => {
  // Facing east and level, a quarter turn about down.
  const frames = series(5, FACING.down(inBody([0, 0, 90], times([3, -2, -10], -1)))).map(asFrame);
  const rows = await program(
    `const [frames, attitude] = [new rx.Subject(), new rx.Subject()];
    const settings = { array_on: 'Vehicle', boresight: [0, -90], height_m: 10, wrap: 'spec', max_frame_age_s: 60 };
    const node = await startNode(settings, { frames, attitude });
    node.steps.subscribe({ next: ({ fix }) => show(fix), complete: () => show({ ended: true }) });
    await rx.firstValueFrom(node.health);
    for (const frame of data) {
      const time = Date.now() / 1000;
      attitude.next({ time, nedFromBody: { w: Math.SQRT1_2, x: 0, y: 0, z: Math.SQRT1_2 } });
      frames.next({ ...frame, time });
    }
    frames.complete();`,
    frames,
  );
  expect(rows).toMatchObject([...Array(5).fill({ positionNed: near([3, -2, -10], 0) }), { ended: true }]);
});

test('names its warnings and troubles, and stop() leaves nothing running and the recording whole', async () => {
  const record = scratch();
  const rows = await program(
    `const node = await startNode({ source: '/dev/ttyNoSuchBoard', wait: true, record: data, view: true, listen: 0 });
    node.notices.subscribe(show);
    show({ parts: await rx.firstValueFrom(node.health) });
    await node.stop();
    show({ tail: require('fs').readFileSync(data + '/' + require('fs').readdirSync(data)[0], 'latin1').slice(-7) });`,
    record,
  );
  expect(rows.filter(({ name }) => name).map(({ name, level }) => `${name} ${level}`)).toEqual([
    'page info',
    'waiting warn',
  ]);
  expect(rows.find(({ parts }) => parts).parts.map(({ name, state }) => `${name} ${state}`)).toEqual([
    'receiver no-reports',
    'bearings starved',
    'position starved',
    'recording ok',
  ]);
  expect([readdirSync(record).length, rows.at(-1).tail]).toEqual([1, 'MCAP0\r\n']);
});

test('bad settings reject the start, and a failure later is an error of the steps', async () => {
  const rows = await program(
    `await startNode({ boresight: null }).catch(({ message }) => show({ message }));
    await (await startNode({ source: '/dev/ttyNoSuchBoard' })).steps.forEach(show).catch(({ message }) => show({ message }));`,
  );
  expect(rows).toEqual([
    { message: expect.stringMatching(/boresight is blank/) },
    { message: expect.stringMatching(/no such device/) },
  ]);
});
