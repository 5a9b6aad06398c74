// A receiver of angles on the pad, and what can go wrong with it and with the field.
import { DEG, dot, inBody, normalise, plus, times, toward } from '../geometry';

const FIELD_OF_VIEW_DEG = 80;

const anyWay = (random) => random.uniform(-Math.PI, Math.PI);
const sideways = (random, sigmaDeg) => [random.normal(sigmaDeg * DEG), random.normal(sigmaDeg * DEG), 0];

/** It lies face up, unless it has another `mount`. Its noise is 0.5° to 8°, and it has 2° to 4° of error that changes across its view. */
export class Receiver {
  /** Its roll, pitch and yaw, in degrees. */
  lie = [0, 0, 0];
  /** Each changes a direction in the array frame. */
  spoilers = [];

  constructor(random, mount = [0, 0, 0]) {
    this.mount = mount;
    this.random = random;
    this.noiseDeg = 0.5 * 16 ** random.uniform();
    const sizeDeg = random.uniform(2, 4);
    this.ripples = [0, 1, 2, 3].map(() => ({
      wave: toward(anyWay(random), random.uniform(2, 6)),
      phase: anyWay(random),
      error: toward(anyWay(random), sizeDeg * DEG),
    }));
  }

  /** Undefined for a tag that is out of its view. */
  hear(time, tagNed) {
    const line = inBody(this.mount, inBody(this.lie, normalise(tagNed)));
    if (-line[2] < Math.cos(FIELD_OF_VIEW_DEG * DEG)) return undefined;
    const bent = this.ripples.reduce(
      (sum, { wave, phase, error }) => plus(sum, times(error, Math.sin(dot(wave, line) + phase))),
      line,
    );
    return normalise(this.spoilers.reduce((direction, spoil) => spoil(direction, time), this.noisy(bent)));
  }

  noisy(direction) {
    return plus(direction, sideways(this.random, this.noiseDeg));
  }
}

function sticks(field, fromS, afresh) {
  let stuck;
  field.receiver.spoilers.push((direction, time) => (time < fromS ? direction : afresh((stuck ??= direction))));
}

const somewhereNear = (random) => plus(toward(anyWay(random), random.uniform(1, 6)), [0, 0, -random.uniform(1.2, 3)]);

/**
 * Each sets a fault in the field, which has the `receiver`, the `tags` by name, the `autopilot`, and `events` to come.
 * `fromS` is a time in the descent.
 */
export const FAULTS = {
  'Pad turned': ({ receiver }, random) => (receiver.lie = [0, 0, random.uniform(-180, 180)]),
  Mirrored: ({ receiver }) => receiver.spoilers.unshift(([top, right, back]) => [top, -right, back]),
  'Pad kicked': ({ receiver, events }, random, fromS) => {
    const lie = [random.normal(10), random.normal(10), random.uniform(-180, 180)];
    events.push({ time: fromS, happen: () => (receiver.lie = lie) });
  },
  Reflections: ({ receiver }, random, fromS) => {
    const [ghost, lastsS] = [toward(anyWay(random), random.uniform(0.3, 0.8)), random.uniform(0.3, 0.5)];
    receiver.spoilers.push((direction, time) => ((time + fromS) % 6 < lastsS ? plus(direction, ghost) : direction));
  },
  'Angles frozen': (field, _, fromS) => sticks(field, fromS, (direction) => direction),
  'Angles stuck, with fresh noise': (field, _, fromS) =>
    sticks(field, fromS, (direction) => field.receiver.noisy(direction)),
  'A spare tag, and ours silent': ({ tags }, random) => {
    const place = somewhereNear(random);
    tags.clear();
    tags.set('spare', () => place);
  },
  "Another vehicle's tag, and ours silent": ({ tags }, random) => {
    const [centre, heightM] = [toward(anyWay(random), random.uniform(0, 6)), random.uniform(6, 20)];
    const [phase, radiusM, rate] = [anyWay(random), random.uniform(1, 8), random.uniform(-0.4, 0.4)];
    tags.clear();
    tags.set('stranger', (time) => plus(plus(centre, toward(phase + rate * time, radiusM)), [0, 0, -heightM]));
  },
  'A second tag appears': ({ tags, events }, random, fromS) => {
    const place = somewhereNear(random);
    events.push({ time: fromS, happen: () => tags.set('second', () => place) });
  },
  'A roof under the rangefinder': ({ autopilot }, _, fromS) => {
    const isOverRoof = (heightM, time) => time > fromS && time < fromS + 4 && heightM > 4;
    autopilot.rangeAt = (heightM, time) => Math.max(0, isOverRoof(heightM, time) ? heightM - 3 : heightM);
  },
};
