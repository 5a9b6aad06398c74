import { FACING, jsonLines, report, series } from '../support/board';
import { near, towards } from '../support/geometry';
import { cli, fixture, scratch } from '../support/process';

const frameFile = (reports = series(10, FACING.forward(towards(25, 10)))) => scratch('frames.txt', jsonLines(reports));
const angles = ({ azimuthDeg, elevationDeg }) => [azimuthDeg, elevationDeg];

describe('configuration', () => {
  const YAML = '# Déjà vu\nversion: 1\nboresight: [100, 0]\nwrap: spec\n';

  test.each([
    ['UTF-8 with a byte-order mark and CRLF', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${YAML.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['Windows-1252', Buffer.from(YAML, 'latin1')],
  ])('is read from %s', async (_, content) => {
    const { rows } = await cli('estimate', frameFile(), '--config', scratch('c.yaml', content));
    expect(angles(rows[0])).toEqual(near([125, 10], 0));
  });

  test('takes a choice in any letter case', async () => {
    const yaml = 'array_on: Ground\nwrap: SPEC\nphy: 1m\nboresight: [100, 0]';
    const { rows } = await cli('estimate', frameFile(), '--config', scratch('c.yaml', yaml));
    expect(angles(rows[0])).toEqual(near([125, 10], 0));
  });

  test('gives way to flags', async () => {
    const { rows } = await cli('estimate', frameFile(), '--config', scratch('c.yaml', YAML), '--boresight', '-30,0');
    expect(angles(rows[0])).toEqual(near([-5, 10], 0));
  });

  test('and calibration of version 1 still open', async () => {
    // The calibration faces the board east, and takes 0.05 off y on this channel: 2.87° toward the south.
    const frames = frameFile([report([0, 0, 1], { channel: 17, time: 1, tag: 'pad', noise: 0.2 })]);
    const { rows } = await cli('estimate', frames, '--config', fixture('configuration-v1.yaml'));
    expect([...angles(rows[0]), rows[0].time]).toEqual([...near([92.87, 0], 1), 0.95]);
  });
});
