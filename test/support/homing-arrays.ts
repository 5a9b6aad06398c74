// The arrays of a flight home. Each function gives another, which says what is heard at a time.
import { mount } from '../../src';
import { steadyClock } from '../../src/core/clock';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { DEG, distance, inNed, minus, plus, times } from './geometry';
import { FAULTS, Receiver } from './integrity/faults';

const arraysOf = (settings) =>
  settings.arrays ?? [{ position_m: settings.array_position_m, boresight: settings.boresight }];
const tagOf = ({ body }, place) => plus(body.position, inNed(body.angles, place));
const placeOf = ({ tiltDeg, turnDeg }, position) => inNed([...tiltDeg, 0], inNed([0, 0, turnDeg], position));

/** IQ boards over reflecting ground, and with `ranges` a ranger. */
export function framesOn(field, settings, { seed, ranges }) {
  const ground = { reflection: 0.25, levelM: 0.1 };
  const random = new Random(-seed);
  const boards = arraysOf(settings).map((array, n) => ({
    ...array,
    radio: new SimulatedRadio({ seed: seed + n, snrDb: 7, elementErrorDeg: 3, ground }),
  }));
  const tags = settings.tags ? Object.entries(settings.tags) : [[undefined, settings.tag_position_m]];
  const paths = boards.flatMap((board) => tags.map(([tag, place]) => ({ ...board, tag, place })));
  return () =>
    paths.flatMap(({ name: array, position_m, boresight = [180, 90], radio, tag, place }) => {
      const [time, tagNed, arrayNed] = [steadyClock(), tagOf(field, place), placeOf(field, position_m)];
      const tilt = fromEuler(...times([...field.tiltDeg, 0], DEG));
      const nedFromArray = compose(compose(tilt, fromEuler(0, 0, field.turnDeg * DEG)), mount(...boresight));
      const frame = radio.receive({ time, tagNed, arrayNed, nedFromArray });
      if (!frame) return [];
      const range = {
        kind: 'range',
        source: 'test',
        time,
        tag,
        rangeM: distance(tagNed, arrayNed) + random.normal(0.1),
      };
      return [...(ranges ? [range] : []), { kind: 'frame', frame: { ...frame, array, tag } }];
    });
}

/** Receivers of angles. `ownFaults` has the time at which each named fault begins, in the first of them. */
export function anglesOn(field, settings, { seed, ownFaults }) {
  const random = new Random(-seed);
  const receivers = arraysOf(settings).map((array) => {
    const [headingDeg, elevationDeg] = array.boresight ?? [180, 90];
    const receiver = new Receiver(random, [0, 90 - elevationDeg, headingDeg + 180]);
    receiver.lie = [...field.tiltDeg, field.turnDeg];
    return { ...array, receiver };
  });
  const tags = new Map([['ours', () => tagOf(field, settings.tag_position_m)]]);
  const spoilt = { receiver: receivers[0].receiver, tags, autopilot: field.autopilot, events: [] };
  for (const [name, fromS] of Object.entries(ownFaults)) FAULTS[name](spoilt, random, fromS);
  return (time) => {
    for (const event of spoilt.events) if (time >= event.time) event.happen();
    spoilt.events = spoilt.events.filter((event) => time < event.time);
    return receivers.flatMap(({ name: array, position_m, receiver }) =>
      [...tags].flatMap(([tag, placeAt]) => {
        const losArray = receiver.hear(time, minus(placeAt(time), placeOf(field, position_m)));
        return losArray ? [{ kind: 'angle', source: 'test', time: steadyClock(), array, tag, losArray }] : [];
      }),
    );
  };
}
