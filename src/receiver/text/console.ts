import { NORDIC_SAMPLE_PATTERN } from '../../array/antenna-array';
import { channelFrequencyMhz } from '../../array/channels';
import { MAX_SAMPLES, type FrameFault, type Phy } from '../../array/frame';
import { BoundedMap } from '../../bounded-map';
import { messageOf } from '../../errors';
import { guessPhy, matchTag } from '../decoder';
import { MID_BAND_MHZ, type TextContext, type TextFormat } from './format';
import { isChannel, parseObject, samplesIn } from './json-lines';

const SYNCED = /PER_ADV_SYNC\[(\d+)\]: \[DEVICE\]: ([\dA-F:]{17}).{0,80} synced,.{0,80}PHY LE ([12]M)/;
const HEADER = /(?:samples count|Samp:) (\d+),.{0,60}slot(?: durations)?: ([12]) \[us\]/;
const MAX_HEADER_LENGTH = 300;
/** This many reports with no samples, and never one with, is the sample as Nordic ships it. */
const STOCK_REPORTS = 3;

interface Report {
  readonly time: number;
  readonly sync: number;
  readonly slotUs: 1 | 2;
  readonly iq: number[];
  readonly pattern?: readonly number[];
  readonly channel?: number;
  readonly rssiTenths?: number;
  readonly fault?: FrameFault;
}

/** The console of Nordic's direction_finding_connectionless_rx sample, with the IQ prints that users add to it. */
export class SampleConsole implements TextFormat {
  private readonly syncs = new BoundedMap<number, { address: string; phy?: Phy }>(16);
  private open?: Report & { count: number };
  private emptyReports = 0;

  constructor(private readonly context: TextContext) {}

  get busy(): boolean {
    return this.open !== undefined;
  }

  read(line: string): boolean {
    if (line.startsWith('${')) {
      this.readJson(line.slice(1));
      return true;
    }
    const start = line.slice(0, MAX_HEADER_LENGTH);
    const [synced, header] = [SYNCED.exec(start), HEADER.exec(start)];
    if (synced) this.syncs.set(Number(synced[1]), { address: synced[2], phy: synced[3] as Phy });
    if (header) this.begin(start, Number(header[1]), header[2] === '1' ? 1 : 2);
    const { open } = this;
    if (!open) return synced !== null;
    open.iq.push(...pairsIn(header ? (/RSSI:? -?\d+([,\s].*)/.exec(line)?.[1] ?? '') : line));
    if (open.iq.length < 2 * open.count) return true;
    this.open = undefined;
    if (open.iq.length === 2 * open.count) this.emit(open);
    else this.context.reject(`expected ${open.count} samples, found ${open.iq.length / 2}`);
    return true;
  }

  private begin(line: string, count: number, slotUs: 1 | 2): void {
    const { open, context } = this;
    this.open = undefined;
    if (open && (open.iq.length > 0 || this.emptyReports < 0)) {
      context.reject(`expected ${open.count} samples in the report before this one, found ${open.iq.length / 2}`);
    } else if (open && ++this.emptyReports === STOCK_REPORTS - 1) {
      context.refuse(
        "Nordic's stock receiver sample prints no IQ values; flash Zephyr's hci_uart instead (docs/hardware.md), or add IQ prints",
      );
    }
    if (count > MAX_SAMPLES) return context.reject(`the report has more than ${MAX_SAMPLES} samples`);
    const number = (pattern: RegExp): number | undefined => pattern.exec(line)?.map(Number)[1];
    this.open = {
      time: context.stamp(),
      sync: number(/CTE\[(\d+)\]/) ?? 0,
      count,
      slotUs,
      iq: [],
      channel: number(/\bch(?:an(?:nel)?)?(?:[ _]i(?:nde|d)x)?[:= ]+(\d+)/i),
      rssiTenths: number(/RSSI:? (-?\d+)/),
      fault: line.includes('No resources')
        ? 'no-resources'
        : line.includes('CRC not OK')
          ? 'bad-crc'
          : line.includes('type AOD')
            ? 'angle-of-departure'
            : undefined,
    };
  }

  private readJson(line: string): void {
    let report: Report;
    try {
      const fields = parseObject(line);
      const { Addr, PHY, Pattern, Slot, Channel, RSSI } = fields;
      if (typeof Addr === 'string')
        this.syncs.set(0, {
          address: Addr.slice(0, 17),
          phy: PHY === 'LE 2M' ? '2M' : PHY === 'LE 1M' ? '1M' : undefined,
        });
      if (!('IQ' in fields)) return;
      if (typeof Pattern !== 'string' || !/^[\da-f]{1,75}$/i.test(Pattern))
        throw new Error('"Pattern" must be hex digits');
      const slot = typeof Slot === 'string' || typeof Slot === 'number' ? /^[12]/.exec(String(Slot)) : null;
      if (!slot) throw new Error('"Slot" must be 1us or 2us');
      report = {
        iq: samplesIn(fields, 'IQ'),
        time: this.context.stamp(),
        sync: 0,
        slotUs: slot[0] === '1' ? 1 : 2,
        pattern: Array.from(Pattern, (digit) => parseInt(digit, 16)),
        channel: isChannel(Channel) ? Channel : undefined,
        rssiTenths: typeof RSSI === 'number' ? RSSI : undefined,
      };
    } catch (error) {
      return this.context.reject(messageOf(error));
    }
    this.emit(report);
  }

  private emit({
    time,
    sync,
    slotUs,
    iq,
    pattern = NORDIC_SAMPLE_PATTERN,
    channel,
    rssiTenths = Infinity,
    fault,
  }: Report): void {
    const { options } = this.context;
    const { address, phy } = this.syncs.get(sync) ?? {};
    if (iq.length > 0) this.emptyReports = -1;
    this.context.emit({
      time,
      ...(isChannel(channel)
        ? { channel, frequencyMhz: channelFrequencyMhz(channel) }
        : { frequencyMhz: MID_BAND_MHZ }),
      phy: options.phy ?? phy ?? guessPhy(iq),
      sampling: { slotUs: options.slotUs ?? slotUs, pattern: options.pattern ?? pattern },
      iq,
      tag: address && (matchTag(options.tags, address) ?? address),
      rssiDbm: Math.abs(rssiTenths) < 1270 ? rssiTenths / 10 : undefined,
      fault,
    });
  }
}

/** I and Q from lines such as `9,-4`, `IQ[0]: -5, -30`, `#0,I:-12,Q:-7` and `-5+-30i`; none from any other line. */
function pairsIn(line: string): number[] {
  const words = line
    .replace(/^#\d+[,:]|\b(?:IQ|I|Q|[Ss]ample) ?(?:\[\d{1,4}\])? ?[:=]|(?<=\d)[ij]\b/g, ' ')
    .split(/[\s,;+()[\]]+|(?<=\d)(?=-)/, 2 * MAX_SAMPLES + 4)
    .filter((word) => word !== '');
  return words.length % 2 === 0 && words.every((word) => /^-?\d{1,5}$/.test(word)) ? words.map(Number) : [];
}
