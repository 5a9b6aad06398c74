import { BoundedMap } from '../../core/bounded-map';
import type { RangeMeasurement } from '../../core/measurement';
import { round } from '../../core/statistics';
import type { Line } from '../text/lines';
import type { NamedContext, NamedFormat } from './format';

export const CHANNEL_SOUNDING = 'channel-sounding';

/** Versions of Nordic's `ras_initiator` differ in the first words, and name no antenna path where they have only `rtt`. */
const ESTIMATES = /istance estimates?(?: on antenna path (\d+):| (?=rtt:)|: (?=median:))/;
/** The best first. `update` is the newest `ifft` of `ipt_initiator`, before its median. A number must have its decimals, so that one cut before them is not read. */
const METHODS = ['update', 'ifft', 'phase_slope', 'rtt'].map((name) => ({
  name,
  pattern: new RegExp(String.raw`\b${name}: ?(?:(-?\d+\.\d+)|(-?nan|-?inf))?m?(?=,| |$)`),
}));

/**
 * Nordic calls half a metre the best to expect, and one user's readings from 0.5 to 30 m were out by about that, plus
 * up to 70% (DevZone 125705). The time of flight, `rtt`, is several times noisier than the two that use phase.
 */
const ERROR = { noiseM: 0.3, noiseShare: 0.05, rttNoiseM: 2, offsetM: 1, scale: 0.25 };
/** `ras_initiator` prints the median of this many procedures. It prints it again after one that gave no distance. */
const WINDOW = 9;
const LAG_LINES = (WINDOW - 1) / 2;
/** Between procedures, until the lines show it. */
const ASSUMED_INTERVAL_S = 0.1;
/** Versions whose lines do not start with "Latest" may print by a timer, which shows nothing of their procedures. */
const LEAST_TIMER_S = 0.9;
const MAX_LAG_S = 5;

/** Works out how old the medians of one antenna path are. */
class MedianAge {
  /** The lines that stood for a procedure. */
  private recent: { readonly time: number; readonly rangeM: number }[] = [];
  private last = { values: '', repeats: 0, wasStill: false };

  /** Undefined if it is stale. */
  lagOf(values: string, rangeM: number, time: number, mayBeTimed: boolean): number | undefined {
    // A range that stands still repeats itself truly, for as long as one procedure stays in the window.
    if (values !== this.last.values) this.last = { values, repeats: 0, wasStill: this.isStill() };
    else if (this.last.wasStill) this.last.repeats++;
    else return undefined;
    const waitS = time - (this.recent.at(-1)?.time ?? -Infinity);
    if (waitS < 0) this.recent = [];
    if (waitS !== 0) this.recent = [...this.recent, { time, rangeM }].slice(-WINDOW);
    const seen = mayBeTimed && waitS > LEAST_TIMER_S ? 0 : Math.min(LAG_LINES, this.recent.length - 1);
    const intervalS = seen > 0 ? (time - this.recent[this.recent.length - 1 - seen].time) / seen : ASSUMED_INTERVAL_S;
    const lagS = round(LAG_LINES * intervalS, 3);
    return this.last.repeats < WINDOW && lagS <= MAX_LAG_S ? lagS : undefined;
  }

  private isStill(): boolean {
    const { recent } = this;
    const moves = recent.slice(1).filter(({ rangeM }, n) => rangeM !== recent[n].rangeM);
    return 2 * moves.length < Math.max(1, recent.length - 1);
  }
}

/** The console of Nordic's Bluetooth Channel Sounding samples. It names neither its array nor its tag. */
export class ChannelSounding implements NamedFormat {
  /** Each method has an offset of its own, so the one that the first line offers is kept to. */
  private method?: (typeof METHODS)[number];
  private readonly ages = new BoundedMap<string, MedianAge>(8);

  constructor(private readonly context: NamedContext) {}

  read(line: Line): boolean {
    const { context } = this;
    const start = ESTIMATES.exec(line.text);
    if (!start) return false;
    const values = line.text.slice(start.index);
    this.method ??= METHODS.find(({ pattern }) => pattern.test(values));
    const rangeM = Number(this.method?.pattern.exec(values)?.[1]);
    const sender = `path ${start.at(1) ?? 0}`;
    const intervalMs = /time_delta: (\d{1,7})ms/.exec(values)?.[1];
    const intervalS = intervalMs === undefined ? undefined : Number(intervalMs) / 1000;
    const { time, stale } = context.timeline.place({ sender, intervalS }, line);
    const range: RangeMeasurement = { kind: 'range', source: CHANNEL_SOUNDING, time, rangeM };
    if (!this.method || !(rangeM > 0)) {
      context.reject({ ...range, rangeM: NaN }, 'a distance is cut, damaged or not a positive number');
      return true;
    }
    context.assume(`the range is Channel Sounding's ${this.method.name}`);
    const age = this.ages.obtain(sender, () => new MedianAge());
    const lagS = this.method.name === 'update' ? 0 : age.lagOf(values, rangeM, time, !line.text.includes('Latest'));
    if (lagS === undefined) context.assume('ranges that the ranger only repeats, or that are too old, are left out');
    const noiseM = this.method.name === 'rtt' ? ERROR.rttNoiseM : ERROR.noiseM;
    const errors = {
      sigmaM: noiseM + ERROR.noiseShare * rangeM,
      offsetSigmaM: ERROR.offsetM,
      scaleSigma: ERROR.scale,
      lagS,
    };
    // A range has no step to be rejected in, and the next is as good.
    if (!stale && lagS !== undefined) context.emit({ ...range, ...errors });
    return true;
  }
}
