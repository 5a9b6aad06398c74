import { Observable } from 'rxjs';
import { patternToAsk } from '../../core/array/boards';
import { malformedFrame, type IqFrame, type SwitchedSampling } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { steadyClock, type Clock } from '../../core/clock';
import { UnfitDevice } from '../../core/link/link';
import { once, type Notify } from '../../core/notice';
import { SLOW_S } from '../../core/pace';
import { ticks } from '../../core/ticks';
import { AirClock } from '../air-clock';
import { matchTag, type ReceiverOptions } from '../decoder';
import { commands, STATUS } from './commands';
import { Controller } from './controller';
import type { Advertisement, HciEvent, IqReport } from './events';
import { frameOf, type Train } from './reports';

/** A quiet controller is asked something this often, to show that it is still there. */
const KEEP_ALIVE_S = 0.5;
const ADVERTISEMENT_LIFE_S = 1;
/** A second tag that fits the setting counts for this long after it was heard, and the scan waits this long for one. */
const RIVAL_S = { life: 3, wait: 1 };
/** A periodic advertiser that sends no tones is left alone for this long. */
const IGNORE_S = 20;

/** As many as Nordic's sample asks for, or as the firmware allows. Zero, for all, gave no reports on early firmware. */
const MAX_TONES = 5;
/** The event that ends a Create Sync is a packet of its own, and may come after the reply to cancelling it. */
const CANCEL_S = 0.5;
/** One missed event must not drop a sync. */
const syncTimeoutS = (intervalS: number): number => Math.max(1, 7 * intervalS);

interface Sync extends Train {
  readonly tag: string;
  readonly address: string;
  readonly intervalS: number;
  readonly airClock: AirClock;
  readonly syncedAt: number;
  rival?: string;
  sampling: boolean;
  lastReportAt: number;
  /** The event counter, without its wrap at 65536. */
  event?: number;
}

/** Drives a controller that has just been reset: finds the tags, keeps in sync with them, and gives their reports. */
export function followTags(
  controller: Controller,
  options: ReceiverOptions,
  clock: Clock,
  notify: Notify,
): Observable<IqFrame> {
  return new Observable((subscriber) => {
    const host = new Host(controller, options, clock, notify);
    let wake = (): void => undefined;
    subscriber.add(ticks.subscribe(() => wake()));
    subscriber.add(
      controller.events.subscribe({
        next(event) {
          if (event.kind === 'crash')
            subscriber.error(new Error("the controller crashed; press the board's reset button"));
          const frame = host.handle(event);
          if (frame) subscriber.next(frame);
          else wake();
        },
        error: (error: unknown) => subscriber.error(error),
      }),
    );
    const drive = async (): Promise<void> => {
      const sampling = await host.prepare();
      while (!subscriber.closed) if (!(await host.step(sampling))) await new Promise<void>((woken) => (wake = woken));
    };
    drive().catch((error: unknown) => subscriber.error(error));
  });
}

/** Events only change its state. Commands come from `step` alone, so that they go one at a time. */
class Host {
  private readonly advertisers = new BoundedMap<string, Advertisement & { at: number }>(64);
  private readonly ignoredUntil = new BoundedMap<string, number>(64);
  private readonly syncs = new BoundedMap<number, Sync>(64);
  private readonly notifyOnce: Notify;
  private pending?: { tag: string; name?: string; deadline: number; cancel?: 'done' | 'refused' };
  /** By tag: the address that was followed first. While another is, the scan stays on for it. */
  private readonly firstFollowed = new BoundedMap<string, string>(64);
  private capacity = Infinity;
  private maxTones = MAX_TONES;
  private scanning = false;
  private lastEventAt = steadyClock();
  private pattern: readonly number[] = [];

  constructor(
    private readonly controller: Controller,
    private readonly options: ReceiverOptions,
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {
    this.notifyOnce = once(notify);
  }

  async prepare(): Promise<SwitchedSampling> {
    const { controller, options } = this;
    await controller.requireFeatures(
      'extended advertising',
      'periodic advertising',
      'connectionless CTE reception',
      'antenna switching for angle of arrival',
    );
    // Its count of antennas is not checked: Zephyr's stock overlay says 10 and drives all 12.
    const [rates, , longestPattern] = await controller.demand(commands.readAntennas());
    const pattern = (this.pattern = options.pattern ?? patternToAsk(options.board));
    if (pattern.length > longestPattern) {
      throw new UnfitDevice(
        `the firmware takes a pattern of at most ${longestPattern} entries; shorten --pattern, or raise CONFIG_BT_CTLR_DF_MAX_ANT_SW_PATTERN_LEN`,
      );
    }
    for (const command of [commands.setEventMask(), commands.setLeEventMask(), commands.setScanParameters()])
      await controller.demand(command);
    this.notify('scanning', `scanning for ${options.tags?.length ? options.tags.join(', ') : 'any tag'}`);
    return { pattern, slotUs: options.slotUs ?? (rates & 4 ? 1 : 2) };
  }

  handle(event: HciEvent & { wireS: number }): IqFrame | undefined {
    const now = (this.lastEventAt = steadyClock());
    if (event.kind === 'advertising') {
      for (const advertisement of event.advertisements.filter(({ intervalS }) => intervalS > 0)) {
        const name = advertisement.name ?? this.advertisers.get(advertisement.address)?.name;
        this.advertisers.set(advertisement.address, { ...advertisement, name, at: now });
      }
    } else if (
      event.kind === 'synced' &&
      this.pending &&
      (event.status !== STATUS.cancelled || this.pending.deadline < now + CANCEL_S)
    ) {
      const { tag, name } = this.pending;
      const { status, handle, address, intervalS } = event;
      this.pending = undefined;
      if (status !== STATUS.success) return undefined;
      const phy = this.options.phy ?? event.phy;
      const twin = [...this.syncs.values()].find((other) => other.intervalS === intervalS);
      if (twin)
        this.notifyOnce(
          'other-tag',
          `${tag} and ${twin.tag} have the same interval, and may stay on top of each other; if both lose reports, change one's --rate-hz`,
        );
      this.syncs.set(handle, {
        tag,
        address,
        name,
        syncedAt: now,
        intervalS,
        phy,
        pattern: this.pattern,
        airClock: new AirClock(),
        sampling: false,
        lastReportAt: now,
      });
      this.firstFollowed.obtain(tag, () => address);
      this.notify(
        'following',
        `following ${tag}${tag === address ? '' : ` (${address})`}: ${Number((1 / intervalS).toFixed(1))} Hz, ${event.phy} PHY`,
      );
      if (intervalS > SLOW_S.note)
        this.notifyOnce(
          'slow-beacon',
          `${tag} sends only every ${intervalS.toFixed(2)} s, too slow to land on; use "bluebearing beacon", or shorten its periodic interval`,
        );
    } else if (event.kind === 'sync-lost') {
      const sync = this.syncs.get(event.handle);
      if (sync) this.notify('sync-lost', `lost ${sync.tag}; scanning`);
      this.syncs.delete(event.handle);
    }
    if (event.kind === 'damaged-iq') return malformedFrame(this.clock());
    return event.kind === 'iq' ? this.stamped(event, this.clock() - event.wireS) : undefined;
  }

  private stamped(report: IqReport, arrived: number): IqFrame | undefined {
    const sync = this.syncs.get(report.handle);
    if (!sync) return undefined;
    const events = sync.event === undefined ? 0 : ((report.counter - sync.event) << 16) >> 16;
    // The wire has no checksum. A changed handle or counter would give this report another tag, or another time.
    const misplaced =
      events < 0 || events * sync.intervalS > steadyClock() - sync.lastReportAt + syncTimeoutS(sync.intervalS);
    sync.lastReportAt = steadyClock();
    sync.event = (sync.event ?? report.counter) + events;
    if (misplaced && !report.fault) return malformedFrame(arrived);
    if (report.fault === 'angle-of-departure')
      this.notifyOnce(
        'no-tones',
        `${sync.tag} sends angle-of-departure tones, which hold no bearing; build it with overlay-aoa.conf, or use "bluebearing beacon"`,
      );
    sync.rival = this.rivalOf(sync, sync.lastReportAt);
    return frameOf(report, sync, sync.airClock.stamp(sync.event * sync.intervalS, arrived));
  }

  /** A tag that fits the same setting and cannot be followed too. Those that are followed speak for themselves. */
  private rivalOf(sync: Sync, now: number): string | undefined {
    const { tags } = this.options;
    for (const { address, name, at } of this.advertisers.values()) {
      if (now - at > RIVAL_S.life || now < (this.ignoredUntil.get(address) ?? 0) || address === sync.address) continue;
      const followed = [...this.syncs.values()].some((other) => other.address === address);
      if (!followed && (!tags?.length || matchTag(tags, address, name) === sync.tag)) return address;
    }
    return undefined;
  }

  /** Sends the one command that is most needed. False if none is. */
  async step(sampling: SwitchedSampling): Promise<boolean> {
    const { controller, syncs, pending, options } = this;
    const now = steadyClock();
    for (const [handle, sync] of syncs) {
      if (!sync.sampling) {
        await this.enableSampling(handle, sync, sampling);
        return true;
      }
      if (now - sync.lastReportAt > syncTimeoutS(sync.intervalS) + 0.5) {
        syncs.delete(handle);
        if (sync.event === undefined) {
          if (!options.tags?.length) this.ignoredUntil.set(sync.address, now + IGNORE_S);
          this.notifyOnce(
            'no-tones',
            `no IQ reports from ${sync.tag}; check that it sends tones. Firmware with 16-bit reports needs --slot-us 2`,
          );
        }
        await controller.request(commands.terminateSync(handle));
        return true;
      }
    }
    if (pending && now > pending.deadline) {
      if (pending.cancel === 'refused') throw new Error('an event from the controller was lost');
      if (pending.cancel) this.pending = undefined;
      else {
        const { status } = await controller.request(commands.cancelSync());
        pending.cancel = status === STATUS.success ? 'done' : 'refused';
        pending.deadline = now + CANCEL_S;
      }
      return true;
    }
    const wanted = syncs.size < Math.min(this.capacity, options.tags?.length ? options.tags.length : Infinity);
    const needsScan = (sync: Sync): boolean =>
      sync.tag.toUpperCase() !== sync.address || !options.tags?.length
        ? now - sync.syncedAt < RIVAL_S.wait ||
          sync.rival !== undefined ||
          this.firstFollowed.get(sync.tag) !== sync.address
        : false;
    const scan = wanted || [...syncs.values()].some(needsScan);
    if (scan !== this.scanning) {
      await controller.demand(commands.enableScan((this.scanning = scan)));
      return true;
    }
    const found = scan && !pending ? this.nextTag(now) : undefined;
    const next = wanted ? found : undefined;
    if (next) await this.createSync(next, now);
    else if (now - this.lastEventAt > KEEP_ALIVE_S) await controller.request(commands.readFeatures());
    return next !== undefined;
  }

  private async enableSampling(handle: number, sync: Sync, sampling: SwitchedSampling): Promise<void> {
    const reply = await this.controller.request(commands.enableSampling(handle, sampling, this.maxTones));
    if (reply.status === STATUS.unsupportedValue && this.maxTones > 1) {
      this.maxTones--;
      return;
    }
    sync.sampling = true;
    if (this.syncs.has(handle))
      Controller.valuesOf(reply, 'check --pattern and --slot-us, and that the tag does not use the Coded PHY');
  }

  private nextTag(now: number): (Advertisement & { tag: string }) | undefined {
    const { tags } = this.options;
    for (const advertisement of this.advertisers.values()) {
      const { address, name, at } = advertisement;
      if (now - at > ADVERTISEMENT_LIFE_S || now < (this.ignoredUntil.get(address) ?? 0)) continue;
      const tag = tags?.length ? matchTag(tags, address, name) : address;
      const followed = [...this.syncs.values()].find((sync) => sync.address === address || sync.tag === tag);
      if (tag === undefined)
        this.notifyOnce(
          'other-tag',
          `ignoring ${address} (${name ?? 'no name'}), which is not among the tags asked for`,
        );
      else if (!followed) return { ...advertisement, tag };
      else if (followed.address !== address)
        this.notifyOnce('other-tag', `two tags fit ${tag}, ${followed.address} and ${address}; choose one by address`);
    }
    return undefined;
  }

  private async createSync(next: Advertisement & { tag: string }, now: number): Promise<void> {
    const timeoutS = syncTimeoutS(next.intervalS);
    // To the back of the queue, so that one that fails does not starve the others.
    this.advertisers.delete(next.address);
    this.advertisers.set(next.address, { ...next, at: now - ADVERTISEMENT_LIFE_S });
    this.pending = { tag: next.tag, name: next.name, deadline: now + timeoutS };
    const { status } = await this.controller.request(commands.createSync(next, timeoutS));
    if (status === STATUS.success) return;
    this.pending = undefined;
    if (status === STATUS.unknownCommand)
      throw new UnfitDevice(
        'the firmware has no periodic sync (CONFIG_BT_PER_ADV_SYNC); build hci_uart as docs/hardware.md describes',
      );
    if (status !== STATUS.noFreeSync || this.syncs.size === 0)
      throw new Error(`the controller refused to sync (status 0x${status.toString(16)})`);
    this.capacity = this.syncs.size;
    this.notifyOnce(
      'other-tag',
      `${next.tag} is heard too, but the firmware follows only ${this.capacity}; choose with --tag, or raise CONFIG_BT_PER_ADV_SYNC_MAX`,
    );
  }
}
