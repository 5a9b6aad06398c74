import { execFileSync } from 'node:child_process';
import { cli, fixture, scratch } from '../support/process';

const dryRun = (text) => cli('check', '--dry-run', '--config', scratch('pad.yaml', `version: 1\n${text}`));

test.each([
  ['source: /dev/ttyNONE\ngnss_backup: true', '--gnss-backup needs --mavlink'],
  ['source: udpout:127.0.0.1:9', 'a remote array is tcp:HOST:PORT'],
  ['source: missing.mcap', 'missing.mcap: no such file'],
  ['source: /dev/ttyNONE\nrecord: /no/such/folder/flight.mcap', 'cannot write /no/such/folder/flight.mcap'],
  ['source: /dev/ttyNONE\nmavlink: udpin:127.0.0.1:9\nmavlink_key_file: missing.key', 'missing.key'],
])('a dry run refuses what run would refuse: %j', async (text, words) => {
  expect(await dryRun(text)).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
});

test('a dry run does not wait for a source that is a pipe', async () => {
  const pipe = scratch('reports.fifo');
  execFileSync('mkfifo', [pipe]);
  expect(await dryRun(`source: ${pipe}`)).toMatchObject({ code: 0, lines: ['the settings are valid'] });
});

test('--mavlink given twice is two links, which is for a fleet', async () => {
  const links = ['--mavlink', 'udpin:127.0.0.1:8', '--mavlink', 'udpin:127.0.0.1:9'];
  expect((await cli('check', '--dry-run', ...links)).stderr).toContain('is for a fleet');
  expect((await cli('check', '--dry-run', ...links, '--vehicles', '{1: red, 7: blue}')).code).toBe(0);
});

test('a source as an argument beside --source is refused, and neither is dropped', async () => {
  const { code, stderr } = await cli('check', fixture('recording-v1.mcap'), '--source', fixture('recording-v2.mcap'));
  expect([code, stderr]).toEqual([1, expect.stringContaining('both as an argument and with --source')]);
});
