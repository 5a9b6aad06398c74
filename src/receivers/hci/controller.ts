import { filter, firstValueFrom, share, throwError, timeout, type Observable } from 'rxjs';
import { UnfitDevice, type Link } from '../../core/link/link';
import { eachOf } from '../../core/lists';
import { mapEach } from '../../core/map-each';
import { commands, FEATURES, KCONFIG, OPCODES, STATUS } from './commands';
import { decodeEvent, type HciEvent } from './events';
import { H4Splitter } from './h4';

const REPLY_TIMEOUT_MS = 700;
const RESET_TIMEOUT_MS = 300;
const RESET_TRIES = 3;

export const REBUILD = 'build hci_uart as docs/hardware.md describes';

export type Reply = Extract<HciEvent, { kind: 'reply' }>;

/** A Bluetooth controller at the far end of a link. It takes one command at a time. */
export class Controller {
  /** With each one's time on the wire. Errors when the link is lost. */
  readonly events: Observable<HciEvent & { wireS: number }>;
  private splitter = new H4Splitter();

  constructor(private readonly link: Link) {
    this.events = link.received.pipe(
      mapEach((bytes) =>
        eachOf(this.splitter.push(bytes), (packet) => {
          const event = decodeEvent(packet);
          return event ? [Object.assign(event, { wireS: packet.length * link.byteTimeS })] : [];
        }),
      ),
      share(),
    );
  }

  /** Resolves with the reply, whatever its status. */
  request(command: Buffer, timeoutMs = REPLY_TIMEOUT_MS): Promise<Reply> {
    const reply = firstValueFrom(
      this.events.pipe(
        filter(
          (event): event is Reply & { wireS: number } =>
            event.kind === 'reply' && event.opcode === command.readUInt16LE(1),
        ),
        timeout({ first: timeoutMs, with: () => throwError(() => new Silence('the controller stopped answering')) }),
      ),
    );
    this.link.send(command);
    return reply;
  }

  /** Resolves with the reply's values, if the command succeeded. */
  async demand(command: Buffer, advice = REBUILD): Promise<Buffer> {
    return Controller.valuesOf(await this.request(command), advice);
  }

  static valuesOf({ opcode, status, values }: Reply, advice: string): Buffer {
    if (status === STATUS.success) return values;
    const name = Object.entries(OPCODES).find(([, code]) => code === opcode)?.[0] ?? '';
    const answer =
      status === STATUS.unknownCommand ? 'does not know' : `refused (status 0x${status.toString(16).padStart(2, '0')})`;
    throw new UnfitDevice(
      `the firmware ${answer} HCI command 0x${opcode.toString(16)}, ${name}; ${status === STATUS.unknownCommand ? REBUILD : advice}`,
    );
  }

  /** Whether a controller answered. One left running may be in mid-packet, so its first reply can be lost. */
  async reset(tries = RESET_TRIES): Promise<boolean> {
    for (let attempt = 0; attempt < tries; attempt++) {
      this.splitter = new H4Splitter();
      try {
        await this.request(commands.reset(), RESET_TIMEOUT_MS);
        return true;
      } catch (error) {
        if (!(error instanceof Silence)) throw error;
      }
    }
    return false;
  }

  /** Leaves it idle, if it is still there to hear. */
  async leave(): Promise<void> {
    await this.reset(1).catch(() => undefined);
  }

  async requireFeatures(...needed: (keyof typeof FEATURES)[]): Promise<void> {
    const mask = await this.demand(commands.readFeatures());
    const missing = needed.filter((name) => !((mask[FEATURES[name] >> 3] >> (FEATURES[name] & 7)) & 1));
    if (missing.length > 0)
      throw new UnfitDevice(
        `the firmware lacks ${missing.join(', ')}; ${REBUILD} (${missing.map((name) => KCONFIG[name]).join('; ')})`,
      );
  }
}

class Silence extends Error {}
