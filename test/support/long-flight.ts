// A flight of any length that never repeats, as a DataFlash log and a radio's log on another clock.
import { appendFileSync } from 'node:fs';
import { Random } from '../../src/simulation/random';
import { plus } from './geometry';
import { radioLogOf } from './logged-flights';

const HOME = { lat: -35.36, lon: 149.16, metresPerDegree: [110_948, 90_885] };
/** From 2026-01-04 00:00:00 GPS time, which was 18 s ahead of UTC. */
const WEEK = { number: 2400, unixS: 1_767_484_800 - 18 };
const BOOT = { s: 40, weekS: 5000 };
/** What to add to the time since boot to get UTC. */
export const UTC_OFFSET_S = WEEK.unixS + BOOT.weekS;
const GNSS_LAG_S = 0.12;

const WRITERS = {
  B: [1, 'writeUInt8'],
  H: [2, 'writeUInt16LE'],
  I: [4, 'writeUInt32LE'],
  L: [4, 'writeInt32LE', (value) => Math.round(1e7 * value)],
  f: [4, 'writeFloatLE'],
  Q: [8, 'writeBigUInt64LE', (seconds) => BigInt(Math.round(1e6 * seconds))],
};
const TYPES = {
  ATT: ['Qfff', 'TimeUS,Roll,Pitch,Yaw'],
  GPS: ['QBBIHLLffff', 'TimeUS,I,Status,GMS,GWk,Lat,Lng,Alt,Spd,GCrs,VZ'],
  XKF1: ['QBffffff', 'TimeUS,C,VN,VE,VD,PN,PE,PD'],
  BARO: ['QBf', 'TimeUS,I,Alt'],
  IMU: ['QBffffffff', 'TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ,T,Hz'],
};
const typeOf = (name) => Object.keys(TYPES).indexOf(name) + 1;
const sizeOf = (name) => [...TYPES[name][0]].reduce((bytes, letter) => bytes + WRITERS[letter][0], 3);

function formatOf(name) {
  const bytes = Buffer.alloc(89);
  bytes.set([0xa3, 0x95, 0x80, typeOf(name), sizeOf(name)]);
  [name, ...TYPES[name]].forEach((text, n) => bytes.write(text, [5, 9, 25][n]));
  return bytes;
}

function recordOf(name, ...values) {
  const bytes = Buffer.alloc(sizeOf(name));
  bytes.set([0xa3, 0x95, typeOf(name)]);
  let at = 3;
  for (const [n, letter] of [...TYPES[name][0]].entries()) {
    const [, write, convert = (value) => value] = WRITERS[letter];
    at = bytes[write](convert(values[n] ?? 0), at);
  }
  return bytes;
}

/** It takes off from home, and wanders within 40 m of it: at about 2 m/s, or `pace` times that. */
function courseOf(random, pace) {
  const axis = (size) => {
    const waves = [23, 61, 170].map((s) => [(2 * Math.PI * pace) / random.uniform(s, 1.3 * s), random.uniform(0, 7)]);
    return (time) => waves.reduce((total, [rate, phase]) => total + size * Math.sin(rate * time + phase), 0);
  };
  const [north, east, up] = [axis(8), axis(8), axis(2)];
  return (time) => {
    const share = 1 - Math.exp(-((Math.max(0, time - BOOT.s - 3) / 10) ** 2));
    return [share * north(time), share * east(time), -share * (20 + up(time))];
  };
}

/**
 * Writes `flight.bin` and `radio.jsonl` in a folder. Other records bring the log up to `megabytes`. GNSS lags, and its error
 * wanders by `gnssM`; the autopilot's estimate follows that within 2 s. The other options are the radio's.
 */
export function writeFlight(folder, { durationS, megabytes = 0, gnssM = 0.3, pace = 2.5, seed = 1, ...radio }) {
  const random = new Random(seed);
  const placeAt = courseOf(random, pace);
  const velocityAt = (time) => placeAt(time + 1e-3).map((part, n) => 1e3 * (part - placeAt(time)[n]));
  const filler = Array(Math.ceil((1e5 * megabytes) / durationS / sizeOf('IMU'))).fill(recordOf('IMU'));
  const [track, padding] = [[], Buffer.concat(filler)];
  let [records, error] = [Object.keys(TYPES).map(formatOf), [0, 0, 0]];
  let followed = error;
  for (let tick = 0; tick <= 10 * durationS; tick++) {
    const time = BOOT.s + tick / 10;
    const [north, east, down] = placeAt(time);
    track.push([time, north, east, -down]);
    records.push(
      recordOf('ATT', time),
      recordOf('XKF1', time, 0, ...velocityAt(time), ...plus(placeAt(time), followed)),
    );
    records.push(recordOf('BARO', time, 0, random.normal(0.15) - down), padding);
    error = error.map((part) => 0.995 * part + random.normal(0.1 * gnssM));
    followed = followed.map((part, axis) => part + 0.05 * (error[axis] - part));
    const fixS = time - GNSS_LAG_S;
    const [[n, e, d], [vn, ve, vd]] = [placeAt(fixS).map((part, axis) => part + error[axis]), velocityAt(fixS)];
    const position = [HOME.lat + n / HOME.metresPerDegree[0], HOME.lon + e / HOME.metresPerDegree[1], 580 - d];
    const motion = [Math.hypot(vn, ve), (180 / Math.PI) * Math.atan2(ve, vn), vd];
    const when = [Math.round(1000 * (BOOT.weekS + fixS)), WEEK.number];
    if (tick % 2 === 0) records.push(recordOf('GPS', time, 0, 3, ...when, ...position, ...motion));
    if (tick % 100 > 0) continue;
    appendFileSync(`${folder}/flight.bin`, Buffer.concat(records));
    records = [];
  }
  const { text, places } = radioLogOf({ track }, { seed, ...radio });
  appendFileSync(`${folder}/radio.jsonl`, text);
  return { radio: `${folder}/radio.jsonl`, log: `${folder}/flight.bin`, track, places };
}
