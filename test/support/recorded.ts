// Recordings and bags that are written and read in this process.
import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import { McapWriter, TempBuffer } from '@mcap/core';
import fc from 'fast-check';
import { readRecording } from '../../src/app/files/recordings';
import { definitionsIn, schemaText } from '../../src/recording/schemas';
import { settingsOf } from './chain';
import { scratch } from './process';
import { readingOf } from '../../src/app/plan/sources';
import { Recorder } from '../../src/recording/recorder';
import { recordingOf } from '../../src/app/plan/plan';

/** Any text: of one to four bytes a character, with NULs and halves of surrogate pairs. */
export const anyText = fc.string({
  unit: fc.oneof(
    fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
    fc.constantFrom(...'aü°北🛬"\\\0', '\ud83d'),
  ),
  minLength: 1,
  maxLength: 20,
});

/** What a ROS string can hold of it. */
export const inRos = (text) => text.replace(/[\0\p{Surrogate}]/gu, '\ufffd');

export const frameOf = (time, names = {}) => ({
  kind: 'frame',
  frame: { time, frequencyMhz: 2440, phy: '1M', sampling: { slotUs: 1, pattern: [1, 2] }, iq: [1, 2], ...names },
});

/** Gives the path of a recording of these inputs, and of what `more` does to the recorder. */
export async function recorded(inputs, { values, clock = () => 100, more } = {}) {
  const path = scratch('flight.mcap');
  const recorder = await Recorder.create(recordingOf(await settingsOf(values), path), clock);
  for (const input of inputs) recorder.take({ time: clock(), input });
  more?.(recorder);
  await recorder.close();
  return path;
}

/** Gives the path of a bag by the MCAP library's writer, with one report and then these messages. */
export async function bagOf(messages) {
  const writable = new TempBuffer();
  const writer = new McapWriter({ writable });
  await writer.start({ profile: 'ros2', library: 'test' });
  const channels = new Map();
  const report = { topic: '/frames', type: 'bluebearing/msg/IqFrame', message: { phy: 1 } };
  for (const { topic, type, message, logS = 100, publishS = logS } of [report, ...messages]) {
    const text = schemaText(type);
    if (!channels.has(topic)) {
      const schemaId = await writer.registerSchema({ name: type, encoding: 'ros2msg', data: Buffer.from(text) });
      channels.set(
        topic,
        await writer.registerChannel({ topic, schemaId, messageEncoding: 'cdr', metadata: new Map() }),
      );
    }
    const [logTime, publishTime] = [logS, publishS].map((seconds) => BigInt(seconds) * 10n ** 9n);
    const data = new MessageWriter(definitionsIn(text)).writeMessage(message);
    await writer.addMessage({ channelId: channels.get(topic), sequence: 0, logTime, publishTime, data });
  }
  await writer.end();
  return scratch('bag.mcap', writable.get());
}

export async function contentsOf(path, values) {
  const [inputs, notes, warnings] = [[], [], []];
  const notify = (name, words) => name === 'unreadable-input' && warnings.push(words);
  const options = { onNote: (note) => notes.push(note), mayBeSilent: true };
  for await (const batch of readRecording(readingOf(await settingsOf(values), path), notify, options))
    inputs.push(...batch);
  const ofKind = (list) => (wanted) => list.filter(({ kind }) => kind === wanted);
  return { inputs: ofKind(inputs), notes: ofKind(notes), warnings };
}
