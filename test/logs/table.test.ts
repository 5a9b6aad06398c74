import { isVehicleTable, VehicleTableDecoder } from '../../src/logs/vehicle-table';
import { near } from '../support/geometry';

const CLEAN = 'time_s,yaw_deg,height_m\n1.5,90,12.25\n';
const entriesIn = (bytes) => {
  const decoder = new VehicleTableDecoder();
  return [...[...bytes.keys()].flatMap((n) => (n % 2 ? [] : decoder.push(bytes.subarray(n, n + 2)))), ...decoder.end()];
};

test.each([
  ['clean', Buffer.from(CLEAN)],
  ['under a title', Buffer.from(`Flight 7\n\n${CLEAN}`)],
  ['from a German spreadsheet', Buffer.from('Time (ms);Heading (°);Height (m)\r\n1500;90;12,25\r\n')],
  ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['cut in its last row', Buffer.from(`${CLEAN}2.5,9`)],
])('a table that is %s gives the same attitude and height', (_, bytes) => {
  expect(isVehicleTable(bytes)).toBe(true);
  const [attitude, ...rest] = entriesIn(bytes);
  const { w, x, y, z } = attitude.nedFromBody;
  expect([attitude.time, w, x, y, z]).toEqual(near([1.5, Math.SQRT1_2, 0, 0, Math.SQRT1_2], 9));
  expect(rest).toEqual([{ kind: 'altitude', time: 1.5, heightM: 12.25 }]);
});

test("a receiver's table is no vehicle's, and a cell that is no number is named", () => {
  expect(isVehicleTable(Buffer.from('time,azimuth,elevation,height\n1,2,3,4\n'))).toBe(false);
  expect(() => entriesIn(Buffer.from(`${CLEAN}2,east,3\n`))).toThrow('line 3: its yaw is not a number');
});
