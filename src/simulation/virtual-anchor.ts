import type { AnchorSettings } from './consoles';

const MAX_COMMAND_LENGTH = 256;
/** By their number in `AT+UDFCFG`. */
const SETTINGS: Partial<Record<string, keyof AnchorSettings>> = { 8: 'smoothing', 13: 'azimuth' };

/** The command line of a u-blox anchor. It echoes, and takes stray bytes for part of the next command. */
export class VirtualAnchor {
  private command = '';

  constructor(
    private readonly settings: AnchorSettings,
    private readonly send: (text: string) => void,
  ) {}

  receive(bytes: Buffer): void {
    const commands = (this.command + bytes.toString('latin1')).split('\r');
    this.command = (commands.pop() ?? '').slice(-MAX_COMMAND_LENGTH);
    for (const command of commands) {
      const answer = this.answer(command);
      this.send(`${command}\r\r\n${answer === undefined ? 'ERROR' : `${answer}OK`}\r\n`);
    }
  }

  /** What comes before OK; undefined for an error. */
  private answer(command: string): string | undefined {
    if (command === 'AT') return '';
    if (command === 'AT+UDFCFG=5') return '+UDFCFG:5,1\r\n';
    const [, enable, number = '', value] = (/^AT\+UDF(?:ENABLE=([01])|CFG=(\d+)(?:,([01]))?)$/.exec(command) ?? []) as (
      string | undefined
    )[];
    const key = enable === undefined ? SETTINGS[number] : 'enabled';
    if (!key) return undefined;
    const given = enable ?? value;
    if (given === undefined) return `+UDFCFG:${number},${Number(this.settings[key])}\r\n`;
    this.settings[key] = given === '1';
    return '';
  }
}
