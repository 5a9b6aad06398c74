import type { IqFrame, Phy, SwitchedSampling } from '../core/array/frame';
import { addressBytes, bitMask, FEATURES, INTERVAL_UNIT_S, OPCODES, STATUS, u16 } from '../receivers/hci/commands';
import { addressAt, EVENTS, SUBEVENTS } from '../receivers/hci/events';
import { VirtualAdvertiser } from './virtual-advertiser';

/** A beacon on the virtual air. */
export interface VirtualTag {
  readonly name: string;
  readonly address: string;
  readonly phy: Phy;
  readonly intervalS: number;
  /** Of its events. By default, tags keep clear of each other. */
  readonly phaseS?: number;
  inRange(time: number): boolean;
  /** Whether it can be sampled that way. A recording has only the one. */
  accepts?(sampling: SwitchedSampling): boolean;
  /** The report of the event at this time, unless it is missed. */
  sample(time: number, sampling: SwitchedSampling): IqFrame | undefined;
}

export interface Firmware {
  readonly maxSyncs: number;
  readonly maxPatternLength: number;
  /** The most tones that it samples in an event; by default 16. */
  readonly maxTones?: number;
  /** The chip's own. Without it, the firmware lacks Zephyr's vendor commands. */
  readonly address?: string;
}

interface Sync {
  readonly tag: VirtualTag;
  readonly timeoutS: number;
  event: number;
  heardAt: number;
  /** The share of an event that the scan has taken so far. */
  owed: number;
  sampling?: SwitchedSampling;
}

const ADVERTISING_INTERVAL_S = 0.1;
const CANCELLED_AFTER_S = 0.002;
const OVERLAP_S = 0.0012;
/** The share of a synced tag's events lost while scanning, as measured on Zephyr's link layer at 10, 20 and 50 Hz. */
function takenByScan(windowS: number, intervalS: number): number {
  const [at10Hz, at20Hz, at50Hz] = windowS > 0.0101 ? [0.3, 0.46, 0.48] : [0.01, 0.03, 0.1];
  if (intervalS > 0.07) return at10Hz;
  return intervalS > 0.03 ? at20Hz : at50Hz;
}

/** An IQ report's packet status. Angle of departure shows in its CTE type instead. */
function packetStatus(fault: IqFrame['fault']): number {
  if (fault === undefined || fault === 'angle-of-departure') return 0;
  return fault === 'no-resources' ? 0xff : 1;
}

const LE_META_BIT = 61;
const LEGACY_OPCODES = [0x2006, 0x2008, 0x2009, 0x200a, 0x200b, 0x200c];
const PARAMETER_LENGTHS: Partial<Record<number, number>> = {
  [OPCODES.setEventMask]: 8,
  [OPCODES.setLeEventMask]: 8,
  [OPCODES.setScanParameters]: 8,
  [OPCODES.enableScan]: 6,
  [OPCODES.createSync]: 14,
  [OPCODES.terminateSync]: 2,
  [OPCODES.enableSampling]: 6,
};

/** Zephyr's hci_uart with direction finding, as its source describes it, from power-on to the next reset. It does no I/O. */
export class VirtualController {
  private input = Buffer.alloc(0);
  private time = 0;
  private state = VirtualController.afterReset();

  constructor(
    private readonly tags: readonly VirtualTag[],
    private readonly firmware: Firmware,
    private readonly send: (packet: Buffer) => void,
  ) {}

  private static afterReset(): {
    mask: bigint;
    leMask: bigint;
    scanning: boolean;
    windowS: number;
    cancelledAt?: number;
    extended: boolean;
    advertisedAt: number;
    pending?: { address: string; timeoutS: number };
    syncs: Map<number, Sync>;
    advertiser: VirtualAdvertiser;
  } {
    return {
      mask: 0n,
      leMask: 0x1fn,
      scanning: false,
      windowS: 0.01,
      extended: false,
      advertisedAt: -Infinity,
      syncs: new Map(),
      advertiser: new VirtualAdvertiser(),
    };
  }

  get idle(): boolean {
    return !this.state.scanning && this.state.syncs.size === 0 && !this.state.advertiser.advertising;
  }

  /** Takes bytes from the host. */
  receive(bytes: Buffer): void {
    this.input = Buffer.concat([this.input, bytes]);
    for (;;) {
      const start = this.input.indexOf(0x01);
      this.input = this.input.subarray(start < 0 ? this.input.length : start);
      if (this.input.length < 4 || this.input.length < 4 + this.input[3]) return;
      const opcode = this.input.readUInt16LE(1);
      const parameters = this.input.subarray(4, 4 + this.input[3]);
      this.input = this.input.subarray(4 + parameters.length);
      const [status, ...values] =
        parameters.length < (PARAMETER_LENGTHS[opcode] ?? 0) ? [STATUS.badParameter] : this.execute(opcode, parameters);
      if (opcode === OPCODES.createSync || status === STATUS.unknownCommand)
        this.event(EVENTS.commandStatus, [status, 1, ...u16(opcode)]);
      else this.event(EVENTS.commandComplete, [1, ...u16(opcode), status, ...values]);
    }
  }

  /** Lets the air catch up with this time. */
  advance(time: number): void {
    const { state } = this;
    this.time = time;
    if (state.cancelledAt !== undefined && time - state.cancelledAt >= CANCELLED_AFTER_S) {
      state.cancelledAt = undefined;
      this.leEvent(SUBEVENTS.synced, [STATUS.cancelled, ...Array<number>(10).fill(0), 1, ...u16(6), 0]);
    }
    if (state.scanning && time - state.advertisedAt >= ADVERTISING_INTERVAL_S) {
      state.advertisedAt = time;
      for (const tag of this.tags) if (tag.inRange(time)) this.hear(tag, time);
    }
    for (const [handle, sync] of state.syncs) {
      const { tag, sampling } = sync;
      const due = Math.floor(time / tag.intervalS);
      for (sync.event = Math.max(sync.event, due - 16); sync.event < due;) {
        const eventTime = ++sync.event * tag.intervalS;
        if (!tag.inRange(eventTime)) continue;
        sync.heardAt = eventTime;
        sync.owed += state.scanning ? takenByScan(state.windowS, tag.intervalS) : 0;
        if (sync.owed >= 1 && sync.owed--) continue;
        if ([...state.syncs.values()].some((other) => this.overlaps(other.tag, tag, sync.event))) continue;
        const frame = sampling && tag.sample(eventTime, sampling);
        if (frame) this.report(handle, sync.event, sampling.slotUs, frame);
      }
      if (time - sync.heardAt <= sync.timeoutS) continue;
      state.syncs.delete(handle);
      this.leEvent(SUBEVENTS.syncLost, u16(handle));
    }
  }

  /** Two tags whose events meet take turns to lose. */
  private overlaps(other: VirtualTag, tag: VirtualTag, event: number): boolean {
    const phaseOf = (each: VirtualTag): number => each.phaseS ?? 2 * OVERLAP_S * this.tags.indexOf(each);
    const events = (event * tag.intervalS + phaseOf(tag) - phaseOf(other)) / other.intervalS;
    const meet = other !== tag && Math.abs(events - Math.round(events)) * other.intervalS < OVERLAP_S;
    return meet && event % 2 === Number(this.tags.indexOf(tag) < this.tags.indexOf(other));
  }

  /** The status, then the values. */
  private execute(opcode: number, p: Buffer): number[] {
    const { state, firmware } = this;
    // Zephyr keeps to the family of commands that it saw first.
    if (LEGACY_OPCODES.includes(opcode)) return [state.extended ? STATUS.disallowed : STATUS.unknownCommand];
    state.extended ||= opcode >= OPCODES.setAdvertisingAddress && opcode <= OPCODES.terminateSync;
    switch (opcode) {
      case OPCODES.reset:
        this.state = VirtualController.afterReset();
        return [STATUS.success];
      case OPCODES.setEventMask:
      case OPCODES.setLeEventMask:
        state[opcode === OPCODES.setEventMask ? 'mask' : 'leMask'] = p.readBigUInt64LE();
        return [STATUS.success];
      case OPCODES.readFeatures:
        return [STATUS.success, ...bitMask(...Object.values(FEATURES))];
      case OPCODES.readAntennas:
        return [STATUS.success, 0b111, 10, firmware.maxPatternLength, 20];
      case OPCODES.readStaticAddresses:
        if (!firmware.address) return [STATUS.unknownCommand];
        return [STATUS.success, 1, ...addressBytes(firmware.address), ...Array<number>(16).fill(0)];
      case OPCODES.setScanParameters:
        if (state.scanning) return [STATUS.disallowed];
        state.windowS = p.readUInt16LE(6) * 0.625e-3;
        return [STATUS.success];
      case OPCODES.enableScan:
        if (state.scanning === (p[0] === 1)) return [STATUS.disallowed];
        state.scanning = p[0] === 1;
        return [STATUS.success];
      case OPCODES.createSync: {
        const address = addressAt(p, 3);
        const timeout = p.readUInt16LE(11);
        if (state.pending) return [STATUS.disallowed];
        if (timeout < 0x0a || timeout > 0x4000) return [STATUS.badParameter];
        if ([...state.syncs.values()].some(({ tag }) => tag.address === address)) return [STATUS.alreadySynced];
        if (state.syncs.size >= firmware.maxSyncs) return [STATUS.noFreeSync];
        state.pending = { address, timeoutS: timeout / 100 };
        return [STATUS.success];
      }
      case OPCODES.cancelSync:
        if (!state.pending) return [STATUS.disallowed];
        state.pending = undefined;
        state.cancelledAt = this.time;
        return [STATUS.success];
      case OPCODES.terminateSync:
        return [state.syncs.delete(p.readUInt16LE()) ? STATUS.success : STATUS.unknownHandle];
      case OPCODES.enableSampling:
        return [this.enableSampling(p), p[0], p[1]];
      default:
        return state.advertiser.execute(opcode, p);
    }
  }

  private enableSampling(p: Buffer): number {
    const sync = this.state.syncs.get(p.readUInt16LE());
    const [on, slotUs, maxCtes, length] = p.subarray(2);
    if (!sync) return STATUS.unknownHandle;
    if (!on) sync.sampling = undefined;
    else if (
      (slotUs !== 1 && slotUs !== 2) ||
      maxCtes > (this.firmware.maxTones ?? 16) ||
      length < 2 ||
      length > this.firmware.maxPatternLength
    )
      return STATUS.unsupportedValue;
    else if (sync.tag.accepts?.({ slotUs, pattern: [...p.subarray(6)] }) === false) return STATUS.unsupportedValue;
    else sync.sampling = { slotUs, pattern: [...p.subarray(6)] };
    return STATUS.success;
  }

  private hear(tag: VirtualTag, time: number): void {
    const { state } = this;
    const address = addressBytes(tag.address);
    const name = [...Buffer.from(tag.name)];
    const phy = tag.phy === '2M' ? 2 : 1;
    const interval = u16(Math.round(tag.intervalS / INTERVAL_UNIT_S));
    const data = [name.length + 1, 0x09, ...name];
    this.leEvent(SUBEVENTS.advertising, [
      1,
      0,
      0,
      1,
      ...address,
      1,
      phy,
      0,
      127,
      -60,
      ...interval,
      0,
      0,
      0,
      0,
      0,
      0,
      0,
      data.length,
      ...data,
    ]);
    if (state.pending?.address !== tag.address) return;
    let handle = 0;
    while (state.syncs.has(handle)) handle++;
    state.syncs.set(handle, {
      tag,
      timeoutS: state.pending.timeoutS,
      event: Math.floor(time / tag.intervalS),
      heardAt: time,
      owed: 0,
    });
    state.pending = undefined;
    this.leEvent(SUBEVENTS.synced, [STATUS.success, ...u16(handle), 0, 1, ...address, phy, ...interval, 0]);
  }

  private report(
    handle: number,
    event: number,
    slotUs: number,
    { channel = 0, rssiDbm = -127, fault, iq }: IqFrame,
  ): void {
    const cteType = fault === 'angle-of-departure' ? 2 : 0;
    const status = packetStatus(fault);
    const samples = Array.from(iq, (part) => (Math.abs(part) > 127 ? -128 : part));
    this.leEvent(SUBEVENTS.iq, [
      ...u16(handle),
      channel,
      ...u16(rssiDbm * 10),
      0,
      cteType,
      slotUs,
      status,
      ...u16(event),
      iq.length / 2,
      ...samples,
    ]);
  }

  private leEvent(subevent: number, fields: readonly number[]): void {
    const unmasked = (this.state.mask >> BigInt(LE_META_BIT)) & (this.state.leMask >> BigInt(subevent - 1)) & 1n;
    if (unmasked) this.event(EVENTS.le, [subevent, ...fields]);
  }

  private event(code: number, fields: readonly number[]): void {
    this.send(Buffer.from([0x04, code, fields.length, ...fields]));
  }
}
