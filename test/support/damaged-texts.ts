// Seeded damage to every shape of text. The tests take a little of each kind, and the benchmark a lot.
import { deepStrictEqual, ok } from 'node:assert';
import fc from 'fast-check';
import { decode } from './decode';
import { degreesBetween } from './geometry';
import { bearingsOf } from './product';

export const STRAYS = [
  'Qi charger: idle',
  'QI charger: idle',
  'motor q/i loop: order 2',
  'Q: I am here',
  'wifi: channel 6 rssi -40',
  'battery 3700 mV, 25 C',
  'pattern: 1,2,3,4',
  'PHY 1M',
  'slot 2 us',
  'samples count 45',
  'time=99999999',
  'q,i,volts',
  '1,5;2,5',
  '12,34',
  '{"status":"ok","phy":"1M"}',
  '{"iq":[1,2,3,4]}',
  '{"cut":',
  'DF_BEGIN',
  '-----',
  '',
];

/** The error in degrees of each bearing that is left of a cut and corrupted text. It must read alike in two pieces. */
export function errorsWhenCorrupted(text, flags, los, runs) {
  const place = fc.nat(text.length - 1);
  const added = fc.string({ unit: fc.constantFrom(...'09-,;:\n "{}[]x\0'), maxLength: 4 });
  const edits = fc.array(fc.tuple(place, fc.nat(40), added), { minLength: 1, maxLength: 4 });
  // Without its heading, a table may give nothing at all, so every other text keeps its start.
  return fc.sample(fc.tuple(edits, place, place), { ...runs, unbiased: true }).flatMap(([changes, from, split], n) => {
    const damaged = changes
      .reduce((all, [at, lost, more]) => all.slice(0, at) + more + all.slice(at + lost), text)
      .slice(n % 2 === 0 ? 0 : from >> 2);
    const { frames } = decode(damaged, flags);
    const inPieces = decode([damaged.slice(0, split), damaged.slice(split)], flags).frames;
    deepStrictEqual(JSON.stringify(inPieces), JSON.stringify(frames));
    return bearingsOf(frames).flatMap(({ status, losArray }) => (status === 'ok' ? degreesBetween(losArray, los) : []));
  });
}

/** All that the bearing of each sound report depends on. */
const inputsIn = (text, flags) =>
  decode(text, flags)
    .frames.filter(({ fault }) => !fault)
    .map(({ frequencyMhz, phy, sampling, iq }) => JSON.stringify([frequencyMhz, phy, sampling, iq]));

/** Of a text of `count` reports. Each throws unless damage costs only the reports that it touches. */
export function trialsOf(name, text, count, flags) {
  const whole = inputsIn(text, flags);
  deepStrictEqual(whole.length, count);
  const assertIntact = (damaged, touched) => {
    const inputs = inputsIn(damaged, flags);
    const intact = inputs.filter((each) => whole.includes(each)).length;
    ok(intact >= count - touched, `only ${intact} of ${count} reports are intact`);
    ok(inputs.length - intact <= 1, `${inputs.length - intact} reports are changed`);
  };
  return {
    strays(runs) {
      const lines = text.split('\n');
      const place = fc.oneof(fc.nat(2), fc.nat(lines.length));
      const insert = (at, stray) => assertIntact(lines.toSpliced(at, 0, stray).join('\n'), 1);
      fc.assert(fc.property(place, fc.constantFrom(...STRAYS), insert), runs);
    },
    cuts(runs) {
      const reportLength = Math.floor(text.length / count);
      // Without its heading a table is another text, and a document is one without the key of its first report.
      const hasHeading = /^CSV|document|array|by name/.test(name);
      const place = hasHeading
        ? fc.integer({ min: reportLength + 1000, max: text.length })
        : fc.oneof(fc.constant(0), fc.nat(text.length));
      const cut = (at, lost) => assertIntact(text.slice(0, at) + text.slice(at + lost), at === 0 ? 1 : 2);
      fc.assert(fc.property(place, fc.integer({ min: 1, max: reportLength >> 1 }), cut), { ...runs, unbiased: true });
    },
  };
}
