import type { Settings } from '../app/config/schema';
import { readRecording } from '../app/files/recordings';
import type { IqFrame } from '../core/array/frame';
import { UserError } from '../core/errors';
import type { Notify } from '../core/notice';
import { INTERVAL_UNIT_S } from '../receivers/hci/commands';
import { worldOf } from './receivers';
import { truthAt } from './scripted-flight';
import type { Firmware, VirtualTag } from './virtual-controller';

const MAX_RECORDED_FRAMES = 100_000;
/** Zephyr's default, and the most that an nRF radio can hold. */
const PATTERN_LIMIT = { stock: 12, greatest: 38 };

/** What a virtual controller can hear, the firmware that it needs for that, and the flags that a host then needs. */
export interface Air {
  readonly tags: readonly VirtualTag[];
  readonly firmware: Firmware;
  readonly flags: string;
}

const addressOf = (n: number): string => `C0:00:00:00:00:${(n + 1).toString(16).padStart(2, '0').toUpperCase()}`;

export async function virtualAir(settings: Settings, notify: Notify): Promise<Air> {
  const intervalS = Math.round(1 / settings.rate_hz / INTERVAL_UNIT_S) * INTERVAL_UNIT_S;
  if (settings.source) return recordedAir(settings, settings.source, intervalS, notify);
  const world = worldOf(settings);
  const tags = [...world.tags.keys()].map((name, n): VirtualTag => ({
    name,
    address: addressOf(n),
    phy: settings.phy ?? '1M',
    intervalS,
    inRange: () => true,
    sample: (time, sampling) => world.frames(time, truthAt(settings, time), name, sampling).at(0),
  }));
  const maxPatternLength = Math.max(PATTERN_LIMIT.stock, settings.pattern?.length ?? 0);
  return { tags, firmware: { maxSyncs: tags.length, maxPatternLength }, flags: '' };
}

/** One recorded report for each periodic event, in order. The tag is gone when they run out. */
async function recordedAir(settings: Settings, path: string, intervalS: number, notify: Notify): Promise<Air> {
  const frames: IqFrame[] = [];
  for await (const inputs of readRecording(path, settings, notify)) {
    for (const input of inputs)
      if (input.kind === 'frame' && input.frame.fault !== 'malformed') frames.push(input.frame);
    if (frames.length >= MAX_RECORDED_FRAMES) break;
  }
  const first = frames.at(0);
  if (!first || !('pattern' in first.sampling) || frames.some(({ iq }) => iq.length > 2 * 82)) {
    throw new UserError(
      `${path} cannot be played as HCI reports, which need a switch pattern and at most 82 samples; replay it with "run --source"`,
    );
  }
  const { pattern, slotUs } = first.sampling;
  const flags = ` --pattern ${pattern.join()} --slot-us ${slotUs}`;
  let next = 0;
  const tag: VirtualTag = {
    name: 'recording',
    address: addressOf(0),
    phy: first.phy,
    intervalS,
    inRange: () => settings.loop === true || next < frames.length,
    accepts(asked) {
      const same = asked.slotUs === slotUs && asked.pattern.join() === pattern.join();
      if (!same) notify('simulation', `the host asks for sampling that the recording does not have; give it${flags}`);
      return same;
    },
    sample: () => frames[next++ % frames.length],
  };
  return { tags: [tag], firmware: { maxSyncs: 1, maxPatternLength: PATTERN_LIMIT.greatest }, flags };
}
