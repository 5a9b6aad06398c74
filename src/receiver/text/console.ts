import { NORDIC_SAMPLE_PATTERN } from '../../array/antenna-array';
import { channelFrequencyMhz } from '../../array/channels';
import { MAX_SAMPLES, type FrameFault, type Phy } from '../../array/frame';
import { BoundedMap } from '../../bounded-map';
import { messageOf } from '../../errors';
import { addressIn, guessPhy, matchTag } from '../decoder';
import { MID_BAND_MHZ, type TextContext, type TextFormat } from './format';
import { isChannel, parseObject, samplesIn } from './json-lines';
import { columnsNamedIn, rowIn, SampleLayout, type Row } from './samples';

const SYNC = /PER_ADV_SYNC\[(\d+)\]/;
const DEVICE = /\b(?:addr(?:ess)?|mac|tag|device|from|beacon)\b/i;
const HEADER = /(?:samples count|Samp:) (\d+),.{0,60}slot(?: durations)?: ([12]) \[us\]/;
const MAX_HEADER_LENGTH = 300;
const MAX_NUMBERS = 16 * MAX_SAMPLES;
/** This many reports with no samples, and never one with, is the sample as Nordic ships it. */
const STOCK_REPORTS = 3;

interface Report {
  readonly time: number;
  readonly sync: number;
  readonly address?: string;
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
  private readonly layout: SampleLayout;
  private open?: Omit<Report, 'iq'> & { count: number; rows: Row[]; numbers: number };
  /** From a line of its own, for the report that follows. */
  private address?: string;
  private emptyReports = 0;

  constructor(private readonly context: TextContext) {
    this.layout = new SampleLayout(context);
  }

  get busy(): boolean {
    return this.open !== undefined;
  }

  read(line: string): boolean {
    if (line.startsWith('${')) {
      this.readJson(line.slice(1));
      return true;
    }
    const start = line.slice(0, MAX_HEADER_LENGTH);
    const [sync, header, address] = [SYNC.exec(start), HEADER.exec(start), addressIn(start)];
    if (header) this.begin(start, Number(header[1]), header[2] === '1' ? 1 : 2);
    else if (address && sync) {
      const phy = (/PHY LE ([12]M)/.exec(start)?.[1] as Phy | undefined) ?? this.syncs.get(Number(sync[1]))?.phy;
      this.syncs.set(Number(sync[1]), { address, phy });
    } else if (address && DEVICE.test(start) && !start.includes('AD evt')) {
      // Between a header and its samples, it is that report's.
      if (this.open?.rows.length === 0) this.open = { ...this.open, address };
      else this.address = address;
    }
    const { open } = this;
    const row = open && rowIn(header ? (/RSSI:? -?\d+([,\s].*)/.exec(line)?.[1] ?? '') : line);
    if (!row) this.layout.named = columnsNamedIn(start) ?? this.layout.named;
    if (!open) return address !== undefined;
    if (row && row.values.length > 1) {
      open.rows.push(row);
      open.numbers += row.values.length;
    }
    if (open.numbers >= 2 * open.count) this.finish(open.numbers > MAX_NUMBERS);
    return true;
  }

  private finish(ended: boolean): void {
    const { open } = this;
    const iq = open && (open.count > 0 ? this.layout.samplesIn(open.rows, open.count, ended) : []);
    if (!iq) return;
    this.open = undefined;
    if (iq.length === 2 * open.count) this.emit({ ...open, iq });
    else
      this.context.reject(
        `expected ${open.count} samples${ended ? ' in the report before this one' : ''}, found ${iq.length / 2}`,
      );
  }

  private begin(line: string, count: number, slotUs: 1 | 2): void {
    const { open, context } = this;
    if (open && (open.rows.length > 0 || this.emptyReports < 0)) {
      this.finish(true);
    } else if (open && ++this.emptyReports === STOCK_REPORTS - 1) {
      context.refuse(
        "Nordic's stock receiver sample prints no IQ values; flash Zephyr's hci_uart instead (docs/hardware.md), or add IQ prints",
      );
    }
    this.open = undefined;
    if (count > MAX_SAMPLES) return context.reject(`the report has more than ${MAX_SAMPLES} samples`);
    const number = (pattern: RegExp): number | undefined => pattern.exec(line)?.map(Number)[1];
    this.open = {
      time: context.stamp(),
      sync: number(/CTE\[(\d+)\]/) ?? 0,
      count,
      slotUs,
      address: addressIn(line) ?? this.address,
      rows: [],
      numbers: 0,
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
    address: stated,
    pattern,
    channel,
    rssiTenths = Infinity,
    fault,
  }: Report): void {
    const { options } = this.context;
    const known = this.syncs.get(sync);
    const address = stated ?? known?.address;
    const phy = address === known?.address ? known?.phy : undefined;
    if (iq.length > 0 && !options.pattern && !pattern)
      this.context.assume(
        `no pattern is given, so that of Nordic's sample is assumed, ${NORDIC_SAMPLE_PATTERN.join()}; if the firmware has another, give --pattern`,
      );
    if (iq.length > 0) this.emptyReports = -1;
    this.context.emit({
      time,
      ...(isChannel(channel)
        ? { channel, frequencyMhz: channelFrequencyMhz(channel) }
        : { frequencyMhz: MID_BAND_MHZ }),
      phy: options.phy ?? phy ?? guessPhy(iq),
      sampling: { slotUs: options.slotUs ?? slotUs, pattern: options.pattern ?? pattern ?? NORDIC_SAMPLE_PATTERN },
      iq,
      tag: address && (matchTag(options.tags, address) ?? address),
      address,
      rssiDbm: Math.abs(rssiTenths) < 1270 ? rssiTenths / 10 : undefined,
      fault,
    });
  }
}
