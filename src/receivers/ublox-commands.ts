import { setTimeout as sleep } from 'node:timers/promises';
import {
  catchError,
  EMPTY,
  filter,
  firstValueFrom,
  of,
  Subject,
  takeWhile,
  timeout,
  toArray,
  type Subscription,
} from 'rxjs';
import type { Link } from '../core/link/link';
import type { Notify } from '../core/notice';
import { seconds } from '../core/ticks';
import type { AnchorState } from './named/ublox';
import { LineSplitter } from './text/lines';

/** The numbers of `AT+UDFCFG`. The first two are in the user guide, UBX-21004616; the third is known from users' code. */
const SETTING = { bothAngles: 5, smoothing: 8, convention: 13 };
const REPLY_MS = 500;
/** The node must not be kept from ending by an anchor that has gone. */
const LAST_REPLY_MS = 200;
/** The first command may follow bytes that the anchor took for the start of another. */
const GREETINGS = 3;

type Reply = { readonly ok: boolean; readonly value?: number } | undefined;

/** Asks a u-blox anchor for its convention, and has it give both angles, unsmoothed, until we leave. Nothing is saved on it. */
export class UbloxCommands {
  private readonly replies = new Subject<string>();
  private listening?: Subscription;
  private work = Promise.resolve();
  /** The settings that we have changed, and what each was. */
  private readonly found = new Map<number, number>();
  private left = false;
  private wasHeard = true;

  /** What is learnt goes into `state`. A convention that is there already stands. */
  constructor(
    private readonly link: Link,
    private readonly state: AnchorState,
    private readonly notify: Notify,
  ) {}

  /** Call it once the port has shown itself to be an anchor's. */
  begin(): void {
    if (this.listening) return;
    const lines = new LineSplitter(({ line }) => this.handle(line.whole.trim()));
    this.listening = this.link.received.pipe(catchError(() => EMPTY)).subscribe((bytes) => {
      this.wasHeard = true;
      lines.push(bytes);
    });
    this.listening.add(seconds.subscribe(() => this.keepAlive()));
    this.setUpAgain();
  }

  /** Leaves the anchor as it was found. */
  async leave(): Promise<void> {
    this.left = true;
    await Promise.race([this.work, sleep(LAST_REPLY_MS, undefined, { ref: false })]);
    for (const [setting, value] of this.found) await this.write(setting, value, LAST_REPLY_MS);
    this.listening?.unsubscribe();
  }

  private handle(line: string): void {
    if (/^(OK|ERROR|\+UDFCFG:)/.test(line)) this.replies.next(line);
    if (!line.endsWith('+STARTUP')) return;
    // A reset brings back the settings that are saved.
    this.state.unsmoothed = undefined;
    this.setUpAgain();
  }

  /** With no tag near it prints nothing, so it is asked to show that it is still there. */
  private keepAlive(): void {
    const greet = async (): Promise<void> => {
      if (!this.left) await this.ask('AT');
    };
    if (!this.wasHeard) this.work = this.work.then(greet);
    this.wasHeard = false;
  }

  private setUpAgain(): void {
    this.work = this.work.then(() => this.setUp());
  }

  private async setUp(): Promise<void> {
    const { state, notify } = this;
    if (!(await this.answers())) {
      if (!this.left) notify('assumed', 'the anchor takes no commands, so its angles are taken as they come');
      return;
    }
    const convention = await this.ask(`AT+UDFCFG=${SETTING.convention}`);
    // Firmware that has no such setting gives an azimuth.
    if (convention?.ok === false) state.convention ??= 'azimuth';
    if (convention?.value !== undefined) state.likelyConvention = convention.value === 0 ? 'direct' : 'azimuth';
    state.oneAngle = (await this.ask(`AT+UDFCFG=${SETTING.bothAngles}`))?.value === 0;
    if (state.oneAngle) state.oneAngle = !(await this.change(SETTING.bothAngles, 1));
    const isSmoothing = (await this.ask(`AT+UDFCFG=${SETTING.smoothing}`))?.value !== 0;
    state.unsmoothed = !isSmoothing || (await this.change(SETTING.smoothing, 0));
    if (this.left) return;
    const smoothing = state.unsmoothed ? 'smoothing is off for this run' : 'smoothing could not be turned off';
    const words = { direct: 'direct', azimuth: 'an azimuth' };
    const likely = state.likelyConvention ? `probably ${words[state.likelyConvention]}` : 'not known';
    notify('anchor', `angle 1 is ${state.convention ? words[state.convention] : likely}; ${smoothing}`);
  }

  /** Turns a setting on or off, until we leave. */
  private async change(setting: number, value: 0 | 1): Promise<boolean> {
    if (this.left) return false;
    this.found.set(setting, 1 - value);
    return this.write(setting, value);
  }

  private async answers(): Promise<boolean> {
    for (let n = 0; n < GREETINGS && !this.left; n++) if ((await this.ask('AT'))?.ok) return true;
    return false;
  }

  private async write(setting: number, value: number, waitMs = REPLY_MS): Promise<boolean> {
    const command = `AT+UDFCFG=${setting},${value}`;
    const reply = await this.ask(command, waitMs);
    if (reply?.ok !== false) return reply?.ok ?? false;
    // It may take a setting only while it is not computing angles.
    await this.ask('AT+UDFENABLE=0', waitMs);
    const second = await this.ask(command, waitMs);
    await this.ask('AT+UDFENABLE=1', waitMs);
    return second?.ok ?? false;
  }

  /** Undefined if there is no answer. */
  private async ask(command: string, waitMs = REPLY_MS): Promise<Reply> {
    const answered = firstValueFrom(
      this.replies.pipe(
        filter((line) => !line.startsWith('+') || line.startsWith(`+UDFCFG:${command.split('=').at(1) ?? ''},`)),
        takeWhile((line, n) => line.startsWith('+') && n === 0, true),
        toArray(),
        timeout({ first: waitMs, with: () => of([]) }),
      ),
    );
    this.link.send(Buffer.from(`${command}\r`));
    const lines: readonly string[] = await answered;
    if (lines.length === 0) return undefined;
    return { ok: lines.at(-1) === 'OK', value: lines.length > 1 ? Number(lines[0].split(',')[1]) : undefined };
  }
}
