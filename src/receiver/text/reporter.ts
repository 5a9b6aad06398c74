import { NORDIC_SAMPLE_PATTERN } from '../../array/antenna-array';
import { channelAt } from '../../array/channels';
import { MAX_SAMPLES } from '../../array/frame';
import { fullSampleCount } from '../../array/schedule';
import { guessPhy, matchTag } from '../decoder';
import type { Facts, Role } from './facts';
import { MID_BAND_MHZ, type TextContext } from './format';

const TOLD: Partial<Record<Role, string>> = {
  frequencyMhz: 'channel',
  address: 'address',
  tag: 'tag',
  rssiDbm: 'RSSI',
  slotUs: 'slot',
  phy: 'PHY',
  pattern: 'pattern',
  time: 'time',
};
/** A stream may hold both angles and samples, so this many angles come before it is given up. */
const MAX_ANGLES = 30;
const ANGLES =
  'it holds angles, and no samples: the receiver (u-blox and Silicon Labs do this) has already worked the bearing out; have it log its IQ reports instead';

/** A bare number is from 1970 if it can be, and a whole number of some size is a board's milliseconds. */
const unitsOf = (value: number): number =>
  [1e9, 1e6, 1e3].find((each) => value > 1e8 * each) ??
  (Number.isInteger(value) && value >= 100 && value < 1e9 ? 1e3 : 1);

export interface Found {
  readonly facts: Facts;
  readonly iq: readonly number[];
  /** Where the samples were, in words. */
  readonly origin: string;
  /** It is a console's text, which may well be that of Nordic's sample. */
  readonly console?: boolean;
}

/** Makes frames of what the readers find, with the flags over it and assumptions under it, and says which it used. */
export class Reporter {
  /** Whether any report has had samples. */
  sampled = false;
  private angles = 0;
  private perSecond?: number;

  constructor(private readonly context: TextContext) {}

  /** In seconds. */
  timeIn({ time }: Facts): number | undefined {
    if (time && time.value > 0) this.perSecond ??= time.perSecond ?? unitsOf(time.value);
    return time && time.value / (time.perSecond ?? this.perSecond ?? 1);
  }

  hearAngle(): void {
    if (++this.angles === MAX_ANGLES) this.end();
  }

  end(): void {
    if (this.angles > 0 && !this.sampled) this.context.refuse(ANGLES);
  }

  report(found: Found, time: number): void {
    const { context } = this;
    const { options } = context;
    const { facts, iq } = found;
    const count = iq.length / 2;
    if (count > MAX_SAMPLES) return context.reject(`a report can have at most ${MAX_SAMPLES} samples`);
    if (!Number.isInteger(count) || !iq.every(Number.isFinite))
      return context.reject(`expected pairs of I and Q, found ${iq.length} values`);

    const { board } = options;
    const nordic =
      !board && ((found.console ?? false) || count === fullSampleCount(2)) ? NORDIC_SAMPLE_PATTERN : undefined;
    const pattern = options.pattern ?? facts.pattern ?? board?.pattern ?? nordic;
    const rates = board?.timed ? [1, 2, 3, 4] : [1];
    const counted = ([2, 1] as const).find((us) => rates.includes(count / fullSampleCount(us)));
    const slotUs = options.slotUs ?? facts.slotUs ?? counted ?? (count === 0 ? 1 : undefined);
    if (!pattern)
      return context.refuse(
        'the input does not say in which order the antennas were sampled; give --pattern, or --array',
      );
    if (!slotUs)
      return context.refuse(
        `the input does not say how long a slot is, and ${count} samples do not show it; give --slot-us`,
      );
    const timed = board?.timed?.(iq, slotUs, pattern);
    if (board?.timed && !timed)
      return context.reject(`this board gives no ${count} samples with ${slotUs} µs slots; check --slot-us`);
    if (!timed && count > fullSampleCount(1))
      return context.reject(
        `${count} samples are more than a tone has, one a slot; for a TI board, give --array boostxl-aoa`,
      );
    const phy = options.phy ?? facts.phy ?? guessPhy(timed?.reference ?? iq);
    const { address, frequencyMhz = MID_BAND_MHZ } = facts;

    if (!this.sampled && count > 0) {
      const taken = Object.entries(facts.names ?? {}).flatMap(([role, name]) =>
        role in TOLD ? `${TOLD[role as Role] ?? ''} from "${name}"` : [],
      );
      const assumed = [
        !facts.frequencyMhz && `${MID_BAND_MHZ} MHz`,
        !(options.slotUs ?? facts.slotUs) && `${slotUs} µs slots, by the count of samples (--slot-us)`,
        !(options.phy ?? facts.phy) && `the ${phy} PHY, by the tone (--phy)`,
        facts.time &&
          !facts.time.perSecond &&
          `times in ${{ 1e3: 'ms', 1e6: 'µs', 1e9: 'ns' }[this.perSecond ?? 1] ?? 'seconds'}`,
      ].filter(Boolean);
      context.assume(
        `read: ${[found.origin, ...taken].join('; ')}${assumed.length > 0 ? `. Assumed: ${assumed.join('; ')}` : ''}`,
      );
    }
    if (count > 0 && !options.pattern && !facts.pattern)
      context.assume(
        `no pattern is given, so that of ${board ? 'the board' : "Nordic's sample"} is assumed, ${pattern.join()}; if the firmware has another, give --pattern`,
      );
    this.sampled ||= count > 0;
    context.emit({
      time,
      frequencyMhz,
      channel: facts.frequencyMhz && channelAt(frequencyMhz),
      phy,
      sampling: timed?.sampling ?? { slotUs, pattern },
      iq: timed?.iq ?? iq,
      tag: (address && matchTag(options.tags, address)) ?? facts.tag ?? address,
      address,
      rssiDbm: facts.rssiDbm,
      fault: facts.fault,
    });
  }
}
