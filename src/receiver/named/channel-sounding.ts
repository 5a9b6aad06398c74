import type { RangeMeasurement } from '../../core/measurement';
import type { Line } from '../text/format';
import type { NamedContext, NamedFormat } from './format';

export const CHANNEL_SOUNDING = 'channel-sounding';

/** Versions of Nordic's `ras_initiator` differ in the first words, and name no antenna path where they have only `rtt`. */
const ESTIMATES = /istance estimates?(?: on antenna path (\d+):| (?=rtt:))/;
/** The best first. A number must have its decimals, so that one cut before them is not read. */
const METHODS = ['ifft', 'phase_slope', 'rtt'].map((name) => ({
  name,
  pattern: new RegExp(String.raw`\b${name}: ?(?:(-?\d+\.\d+)|(-?nan|-?inf))?(?=,| |$)`),
}));

/**
 * Nordic calls half a metre the best to expect, and one user's readings from 0.5 to 30 m were out by about that, plus
 * up to 70% (DevZone 125705). The time of flight, `rtt`, is several times noisier than the two that use phase.
 */
const ERROR = { noiseM: 0.3, noiseShare: 0.05, rttNoiseM: 2, offsetM: 1, scale: 0.25 };
/** The sample prints a median over several procedures. Assumed, not measured. */
const LAG_S = 0.3;

/** The console of Nordic's Bluetooth Channel Sounding sample. It names neither its array nor its tag. */
export class ChannelSounding implements NamedFormat {
  /** Each method has an offset of its own, so the one that the first line offers is kept to. */
  private method?: (typeof METHODS)[number];

  constructor(private readonly context: NamedContext) {}

  read(line: Line): boolean {
    const { context } = this;
    const start = ESTIMATES.exec(line.text);
    if (!start) return false;
    const values = line.text.slice(start.index);
    this.method ??= METHODS.find(({ pattern }) => pattern.test(values));
    const rangeM = Number(this.method?.pattern.exec(values)?.[1]);
    const { time, stale } = context.timeline.place({ sender: `path ${start.at(1) ?? 0}` }, line);
    const range: RangeMeasurement = { kind: 'range', source: CHANNEL_SOUNDING, time, rangeM };
    if (!this.method || !(rangeM > 0)) {
      context.reject({ ...range, rangeM: NaN }, 'a distance is cut, damaged or not a positive number');
      return true;
    }
    context.assume(`the range is Channel Sounding's ${this.method.name}`);
    const noiseM = this.method.name === 'rtt' ? ERROR.rttNoiseM : ERROR.noiseM;
    const errors = {
      sigmaM: noiseM + ERROR.noiseShare * rangeM,
      offsetSigmaM: ERROR.offsetM,
      scaleSigma: ERROR.scale,
      lagS: LAG_S,
    };
    // A range has no step to be rejected in, and the next is as good.
    if (!stale) context.emit({ ...range, ...errors });
    return true;
  }
}
