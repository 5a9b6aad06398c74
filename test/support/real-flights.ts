// Real copters' logs, replayed into the GNSS backup. The bearings are made from each flight's own track.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Subject } from 'rxjs';
import { mount } from '../../src';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { fromEuler } from '../../src/core/geometry/rotation';
import { SimulatedRadio } from '../../src/simulation/radio';
import { settingsOf } from './chain';
import { DEG, distance, minus, plus, times, toward } from './geometry';
import { greatest, least } from './nonempty';
import { RECORDINGS, testPython } from './product';

/** By name: the log, and the stretch of it that is flown. */
export const REAL_FLIGHTS = {
  'quad.bin': { file: 'quad.bin', fromS: 68, toS: 226 },
  'quad.tlog, first flight': { file: 'quad.tlog', fromS: 230, toS: 490 },
  'quad.tlog, later flights': { file: 'quad.tlog', fromS: 550, toS: 785 },
};
/** As the node takes a receiver's lag to be. */
const LAG_S = 0.15;
const AIRBORNE_M = 0.7;

export function readFlight({ file, fromS, toS }) {
  const script = join(__dirname, '../python/read_flight.py');
  const log = JSON.parse(
    execFileSync(testPython, [script, join(RECORDINGS, 'flights', file)], { stdio: 'pipe', maxBuffer: 1e8 }),
  );
  const within = (rows) => rows.filter(([time]) => time >= fromS && time <= toS);
  return { attitudes: within(log.attitudes), fixes: within(log.fixes), track: within(log.track) };
}

/** The array stands 1 m up and faces `facingDeg`, far enough back to have the whole track within 55° of that. */
function arrayFor(places, facingDeg) {
  const [ahead, right] = [toward(facingDeg * DEG), toward((facingDeg + 90) * DEG)];
  const along = (axis) => places.map(([north, east]) => north * axis[0] + east * axis[1]);
  const middleM = (least(along(right)) + greatest(along(right))) / 2;
  const backM = least(along(ahead).map((aheadM, n) => aheadM - 0.7 * Math.abs(along(right)[n] - middleM))) - 10;
  return plus(times(ahead, backM), times(right, middleM));
}

function inputsOf({ attitudes, fixes, track }, facingDeg, cutAtS) {
  const places = track.map(([, north, east, heightM]) => [north, east, -heightM]);
  const pad = arrayFor(
    places.filter((_, n) => n % 10 === 0),
    facingDeg,
  );
  const truthAt = (time) => {
    const next = Math.max(
      1,
      track.findIndex(([at]) => at >= time),
    );
    const share = (time - track[next - 1][0]) / (track[next][0] - track[next - 1][0]);
    return minus(plus(places[next - 1], times(minus(places[next], places[next - 1]), share)), pad);
  };
  const source = 'log';
  const inputs = [
    ...attitudes.map(([time, ...angles]) => ({ kind: 'attitude', source, time, nedFromBody: fromEuler(...angles) })),
    ...track.flatMap(([time, , , heightM]) => [
      { kind: 'height', source, time, heightM },
      {
        kind: 'vehicle',
        source,
        time,
        motion: heightM > AIRBORNE_M ? 'copter' : 'surface',
        armed: true,
        hasGnss: time < cutAtS,
      },
    ]),
    ...fixes
      .filter(([time, fixType]) => time < cutAtS && fixType >= 3)
      .map(([time, , lat, lon, alt, speed, courseDeg]) => ({
        kind: 'gnss',
        source,
        arrivesAt: time,
        time: time - LAG_S,
        position: [lat, lon, alt],
        velocityNed: toward(courseDeg * DEG, speed),
      })),
  ];
  for (let time = track[0][0]; time < track.at(-1)[0]; time += 0.1) inputs.push({ kind: 'report', time });
  return { truthAt, inputs: inputs.sort((a, b) => (a.arrivesAt ?? a.time) - (b.arrivesAt ?? b.time)) };
}

/** GNSS is cut at `cutAtS`, and the positions that follow for `forS` are judged. The array is turned 10° from its settings. */
export async function replay(flight, { facingDeg = 0, cutAtS = Infinity, forS = 60, seed = 1, watch }) {
  const settings = await settingsOf({
    mavlink: 'udpin:127.0.0.1:1',
    wrap: 'spec',
    gnss_backup: true,
    boresight: [facingDeg - 10, 10],
    array_position_m: [0, 0, -1],
  });
  const { inputs, truthAt } = inputsOf(flight, facingDeg, cutAtS);
  const radio = new SimulatedRadio({ seed, snrDb: 7, elementErrorDeg: 3, ground: { reflection: 0.25, levelM: 0.1 } });
  const result = { states: new Set(), hasFailed: false, positions: 0, beyond: 0, worstM: 0 };
  const stream = new Subject();
  stream.pipe(navigate(pipelineOf(settings))).subscribe((update) => {
    const { time, backup, estimate } = update;
    if (backup) result.states.add(backup.state);
    result.hasFailed ||= backup?.failure !== undefined;
    watch?.(update, truthAt(time));
    if (!estimate || !result.hasFailed) return;
    const errorM = distance(estimate.positionNed, truthAt(estimate.time));
    result.positions++;
    result.beyond += Number(errorM > estimate.integrity.protectionLevelM);
    result.worstM = Math.max(result.worstM, errorM);
  });
  for (const input of inputs.filter(({ time }) => time < cutAtS + forS)) {
    const { kind, time } = input;
    const shot = kind === 'report' && {
      time,
      tagNed: truthAt(time),
      arrayNed: [0, 0, -1],
      nedFromArray: mount(facingDeg, 10),
    };
    const frame = shot && radio.receive(shot);
    if (frame) stream.next({ kind: 'frame', frame });
    stream.next(shot ? { kind: 'tick', time } : input);
  }
  return result;
}
