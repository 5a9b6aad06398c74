import type { IqFrame } from '../core/array/frame';
import { UserError } from '../core/errors';
import type { Input } from '../core/input';
import type { Notify } from '../core/notice';
import { INTERVAL_UNIT_S } from '../receivers/hci/commands';
import type { Scenario } from './scenario';
import { truthAt } from './scripted-flight';
import type { Firmware, VirtualTag } from './virtual-controller';
import { World } from './world';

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

const intervalOf = (rateHz: number): number => Math.round(1 / rateHz / INTERVAL_UNIT_S) * INTERVAL_UNIT_S;

export function sceneAir(scenario: Scenario): Air {
  const world = new World(scenario);
  const tags = [...world.tags.keys()].map((name, n): VirtualTag => ({
    name,
    address: addressOf(n),
    phy: scenario.radio.phy,
    intervalS: intervalOf(scenario.rateHz),
    inRange: () => true,
    sample: (time, sampling) => world.frames(time, truthAt(scenario, time), name, sampling).at(0),
  }));
  const maxPatternLength = Math.max(PATTERN_LIMIT.stock, scenario.radio.pattern.length);
  return { tags, firmware: { maxSyncs: tags.length, maxPatternLength }, flags: '' };
}

/** One recorded report for each periodic event, in order. The tag is gone when they run out. */
export async function recordedAir(
  path: string,
  recorded: AsyncIterable<Input[]>,
  { rateHz, repeats }: { rateHz: number; repeats: boolean },
  notify: Notify,
): Promise<Air> {
  const frames: IqFrame[] = [];
  for await (const inputs of recorded) {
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
    intervalS: intervalOf(rateHz),
    inRange: () => repeats || next < frames.length,
    accepts(asked) {
      const same = asked.slotUs === slotUs && asked.pattern.join() === pattern.join();
      if (!same) notify('simulation', `the host asks for sampling that the recording does not have; give it${flags}`);
      return same;
    },
    sample: () => frames[next++ % frames.length],
  };
  return { tags: [tag], firmware: { maxSyncs: 1, maxPatternLength: PATTERN_LIMIT.greatest }, flags };
}
