import { readFileSync } from 'node:fs';
import { MessageReader } from '@foxglove/rosmsg2-serialization';
import fc from 'fast-check';
import { TYPES } from '../../src/core/messages/input-reader';
import { TOPICS } from '../../src/core/messages/outputs';
import { DIAGNOSTICS, LOG } from '../../src/core/messages/status';
import { withRosText } from '../../src/core/messages/text';
import { recordedLayer } from '../../src/app/config/recorded';
import { CutText } from '../../src/recording/cut-text';
import { messageEncoder } from '../../src/recording/message-encoder';
import { definitionsIn, LANDING_TARGET, schemaText } from '../../src/recording/schemas';
import { fixture } from '../support/process';
import { anyText, contentsOf, frameOf, inRos, recorded } from '../support/recorded';

const SEED = { seed: 28, numRuns: 25 };

describe('what is written', () => {
  test("a string's length is that of its bytes, with the NUL", () => {
    const bytes = messageEncoder(definitionsIn('string data'))({ data: '9°🛬' });
    expect(Buffer.from(bytes).toString('hex')).toBe(['00010000', '08000000', '39', 'c2b0', 'f09f9bac', '00'].join(''));
  });

  const others = [...Object.values(TOPICS), DIAGNOSTICS, LOG, LANDING_TARGET].map(({ type }) => type);
  const withText = [...new Set([...Object.values(TYPES), ...others])].filter((type) => type !== TYPES.float64);
  test.each(withText)('every string of a %s is kept, in a recording and on ROS', (type) => {
    const types = definitionsIn(schemaText(type));
    const filled = ({ definitions }, text) =>
      Object.fromEntries(
        definitions.flatMap(({ name, type: kind, isComplex, isArray, isConstant }) => {
          if (isConstant || !(isComplex || kind === 'string')) return [];
          const value = isComplex
            ? filled(
                types.find((each) => each.name === kind),
                text,
              )
            : text;
          return [[name, isArray ? [value, value] : value]];
        }),
      );
    expect(JSON.stringify(filled(types[0], 'mark'))).toContain('mark');
    const [encode, reader] = [messageEncoder(types), new MessageReader(types)];
    fc.assert(
      fc.property(anyText, (text) => {
        expect(reader.readMessage(encode(filled(types[0], text)))).toMatchObject(filled(types[0], inRos(text)));
        expect(withRosText(filled(types[0], text))).toEqual(filled(types[0], text.split('\0').join('\ufffd')));
      }),
      SEED,
    );
  });

  test('any name, path, notice and state comes back from a recording', async () => {
    await fc.assert(
      fc.asyncProperty(anyText, async (text) => {
        const range = { kind: 'range', source: 'test', time: 100, rangeM: 5, tag: text };
        const path = await recorded([frameOf(100, { tag: text, array: text }), range, { ...range, sigmaM: 1 }], {
          values: { record: `${text}.mcap` },
          more: (recorder) => {
            recorder.notice({ name: 'heading', level: 'warn', message: text });
            recorder.report([{ name: 'tag', level: 'ok', state: 'ok', message: text, values: { heard: text } }]);
          },
        });
        const { inputs, notes, warnings } = await contentsOf(path);
        const kept = inRos(text);
        expect(warnings).toEqual([]);
        expect(inputs('frame')).toMatchObject([{ frame: { tag: kept, array: kept } }]);
        expect(inputs('range')).toMatchObject([{ tag: kept }, { tag: text }]);
        expect(notes('settings')).toMatchObject([{ all: { record: `${text}.mcap` } }]);
        expect(notes('notice')).toMatchObject([{ message: kept }]);
        expect(notes('health')).toMatchObject([{ parts: [{ message: kept, values: { heard: kept } }] }]);
      }),
      SEED,
    );
  });
});

describe('what release 0.1.0 cut short', () => {
  test('its settings, traces and tags are read, even tags that were cut alike or to nothing', async () => {
    const path = fixture('recording-v4-cut-tags.mcap');
    const tags = { 'Süd-1': [0.3, 0, 0], 'Süd-2': [-0.3, 0, 0], 北: [0, 0.3, 0] };
    const { inputs, notes, warnings } = await contentsOf(path);
    expect(warnings).toEqual([]);
    expect((await recordedLayer(path, [], () => undefined)).values.tags).toEqual(tags);
    expect(notes('settings')).toMatchObject([{ all: { tags, sim_ranges: true } }]);
    expect(inputs('frame').map(({ frame }) => frame.tag)).toEqual(Object.keys(tags));
    expect(notes('trace').flatMap(({ trace }) => trace.report?.tag ?? [])).toEqual(Object.keys(tags));
    // Nothing in the file says which of the first two tags a range was to.
    expect(inputs('range').map(({ tag }) => tag)).toEqual(['Süd-\ufffd', 'Süd-\ufffd', '北']);
  });

  test('its angles are read, at their times, and its notices as far as they go', async () => {
    const path = fixture('recording-v4-cut-angles.mcap');
    expect(readFileSync(path).includes('"time":1798782914\0')).toBe(true);
    const { inputs, notes, warnings } = await contentsOf(path);
    const angles = inputs('angle');
    expect(warnings).toEqual([]);
    expect(angles.map(({ tag }) => tag)).toEqual(['Süd', '着陆点一', 'Süd']);
    expect(angles.map(({ time }) => (time - angles[0].time).toFixed(4))).toEqual(['0.0000', '0.1250', '0.2500']);
    expect(notes('notice')).toMatchObject([{ message: expect.stringMatching(/^Flüge\/angles.csv: .* time_ms$/) }]);
  });

  /** As that release wrote it. */
  function cut(text) {
    const room = new Uint8Array(text.length);
    new TextEncoder().encodeInto(text, room);
    return new TextDecoder().decode(room);
  }

  test.each([
    [{ tag: 'ü', system: 12 }, { system: 12 }],
    [{ tag: 'üü', system: 12 }, {}],
    [{ tag: 'üü', at: [1, 2] }, { at: [1, 2] }],
    [{ tag: 'üüü', at: [[1], [2]] }, { at: [[1], [2]] }],
    [{ tag: 'üüüü', at: [[1], [23]] }, {}],
    [{ tag: 'üü', fault: 'stale' }, { fault: 'stale' }],
    [{ tag: 'üüü', fault: 'stale' }, { fault: 'stal\ufffd' }],
    [{ tag: 'üüü', gate: { kind: 'a', sigma: 25 } }, { gate: { kind: 'a' } }],
    [{ tag: 'üüüüüü', system: 1 }, {}],
  ])('of %j, no part of a number or a list is taken for the whole', (whole, rest) => {
    expect(new CutText().parse(cut(JSON.stringify(whole))).value).toEqual({ tag: whole.tag, ...rest });
  });

  test('a name at the end of its JSON is completed from the settings', () => {
    const text = new CutText();
    text.parse(cut(JSON.stringify({ tags: { 'Süd-着陆': 1 }, other: 'a'.repeat(9) })));
    expect(text.parse(cut(JSON.stringify({ rangeM: 5, tag: 'Süd-着陆' }))).value).toEqual({
      rangeM: 5,
      tag: 'Süd-着陆',
    });
  });

  test('any JSON gives all that was before the cut', () => {
    fc.assert(
      fc.property(anyText, fc.jsonValue({ maxDepth: 3 }), fc.nat(60), (tag, value, spare) => {
        const whole = JSON.stringify({ tag, padding: ' '.repeat(3 * tag.length), value, spare: 'x'.repeat(spare) });
        expect(new CutText().parse(cut(whole)).value).toMatchObject({ tag });
      }),
      { ...SEED, numRuns: 300 },
    );
  });
});
