// A radio's log to go with a real copter's. Its IQ reports are made from the track that pymavlink reads.
import { mount } from '../../src';
import { toJsonLine } from '../../src/receivers/text/json-lines';
import { SimulatedRadio } from '../../src/simulation/radio';
import { minus, plus, times } from './geometry';

/** `pad` is from where the track begins. `offsetS` is what the radio's clock has more than the vehicle's. */
export function radioLogOf(
  { track },
  { pad = [8, -6, 0], boresight = [140, 88], offsetS = 0, ppm = 0, seed = 1 } = {},
) {
  const placeOf = ([, north, east, heightM]) => [north - track[0][1], east - track[0][2], -heightM];
  const radio = new SimulatedRadio({ seed, snrDb: 12, elementErrorDeg: 3, ground: { reflection: 0.25, levelM: 0.1 } });
  const nedFromArray = mount(...boresight);
  const [lines, places] = [[], []];
  for (let time = track[0][0] + 0.01, next = 1; time < track.at(-1)[0]; time += 0.1) {
    while (track[next][0] < time) next++;
    const [from, to] = [track[next - 1], track[next]];
    const place = plus(placeOf(from), times(minus(placeOf(to), placeOf(from)), (time - from[0]) / (to[0] - from[0])));
    const stamp = offsetS + time + 1e-6 * ppm * (time - track[0][0]);
    const frame = radio.receive({ time: stamp, tagNed: minus(place, pad), arrayNed: [0, 0, 0], nedFromArray });
    if (frame) lines.push(toJsonLine(frame));
    places.push([stamp, ...minus(place, pad)]);
  }
  return { text: `${lines.join('\n')}\n`, places };
}
