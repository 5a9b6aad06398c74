import { NORDIC_PATCH_IDS } from '../../core/array/antenna-array';
import { channelAt } from '../../core/array/channels';
import { MAX_SAMPLES } from '../../core/array/frame';
import type { TextContext, TextParser } from './format';
import type { Line } from './lines';

const SAMPLE = /^IQ: ?(\d{1,5}), ?(\d{1,5}), ?(\d{1,3}), ?(-?\d{1,5}), ?(-?\d{1,5})$/;
/** Marks a sample taken while the antennas were switching. */
const DISCARD = 255;
const TICK_US = 0.125;

interface Unfinished {
  readonly time: number;
  readonly timesUs: number[];
  readonly elements: number[];
  readonly iq: number[];
  lines: number;
  frequencyMhz?: number;
}

export const isDfSample = ({ text }: Line): boolean => SAMPLE.test(text);
export const isDfMark = ({ text }: Line): boolean => /DF_(BEGIN|END)$/.test(text);

/** The frames of Nordic's 2020 demo, from DF_BEGIN to DF_END. They give each sample's time and patch, and Q before I. */
export class DfFrames implements TextParser {
  private frame?: Unfinished;

  constructor(private readonly context: TextContext) {}

  read({ text: line }: Line): void {
    if (line.endsWith('DF_BEGIN')) {
      if (this.frame?.lines) this.context.reject('the frame before this one has no DF_END');
      const frequencyMhz = this.frame?.lines === 0 ? this.frame.frequencyMhz : undefined;
      this.frame = { time: this.context.stamp(), timesUs: [], elements: [], iq: [], lines: 0, frequencyMhz };
      return;
    }
    const { frame } = this;
    if (!frame) return;
    if (line.startsWith('FR:')) frame.frequencyMhz = Number(line.slice(3));
    let problem: string | undefined;
    if (line.startsWith('IQ:')) problem = addSample(frame, line);
    if (line === 'DF_END') problem = this.finish(frame);
    if (problem) this.context.reject(problem);
    if (problem || line === 'DF_END') this.frame = undefined;
  }

  end(): void {
    if (this.frame) this.context.reject('it has no DF_END');
  }

  private finish({ time, timesUs, elements, iq, frequencyMhz = 0 }: Unfinished): string | undefined {
    if (!(frequencyMhz >= 2400 && frequencyMhz <= 2500)) return 'the frame has no FR: line with a frequency in MHz';
    const phy = this.context.options.phy ?? '1M';
    this.context.emit({
      time,
      frequencyMhz,
      channel: channelAt(frequencyMhz),
      phy,
      sampling: { timesUs, elements },
      iq,
    });
    return undefined;
  }
}

function addSample(frame: Unfinished, line: string): string | undefined {
  const fields = SAMPLE.exec(line);
  if (!fields) return 'expected IQ:index,time,patch,Q,I';
  const [, index, ticks, patch, q, i] = fields.map(Number);
  if (index !== frame.lines) return `expected sample ${frame.lines}, found ${index}; lines were lost`;
  if (++frame.lines > MAX_SAMPLES) return `the frame has more than ${MAX_SAMPLES} samples`;
  if (patch === DISCARD) return undefined;
  if (patch < 1 || patch > NORDIC_PATCH_IDS.length) return `expected a patch from 1 to 12, found ${patch}`;
  frame.timesUs.push(ticks * TICK_US);
  frame.elements.push(NORDIC_PATCH_IDS[patch - 1]);
  frame.iq.push(i, q);
  return undefined;
}
