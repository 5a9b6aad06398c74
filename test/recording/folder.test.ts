import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecordingFolder } from '../../src/recording/folder';
import { scratch } from '../support/process';

const named = (number) => `bluebearing-00000${number}-20260101T000000Z.mcap`;

test.each([
  [2000e6, [2, 3, 4]],
  // An eighth is kept free for the next file, which leaves 2100 bytes.
  [2400, [3, 4]],
])('only our own recordings count toward a limit of %i bytes', async (limitBytes, kept) => {
  const path = scratch();
  const others = ['video.mp4', 'renamed.mcap', named(1)];
  for (const name of others) {
    writeFileSync(join(path, name), named(9));
    truncateSync(join(path, name), 2.1e9);
  }
  for (const name of [2, 3, 4].map(named)) writeFileSync(join(path, name), name.padEnd(1000));
  const folder = await RecordingFolder.at(path, limitBytes);
  await folder.makeRoom();
  await folder.makeRoom();
  expect(readdirSync(path).sort()).toEqual([...others, ...kept.map(named)].sort());
});
