import type { Settings } from '../app/config/schema';
import { UserError } from '../core/errors';
import type { Notify } from '../core/notice';
import { SimulatedReceivers } from './receivers';
import { scriptOf, truthAt } from './scripted-flight';
import { virtualAir } from './virtual-air';
import { VirtualAnchor } from './virtual-anchor';
import { VirtualController } from './virtual-controller';

/** A receiver at the far end of a port. Its time runs from zero. */
interface Device {
  receive(bytes: Buffer): void;
  advance(time: number): void;
}

export interface VirtualReceiver {
  /** For people. */
  readonly name: string;
  /** What a host needs to be given. */
  readonly flags: string;
  readonly plugIn: (send: (bytes: Buffer | string) => void) => Device;
}

export async function virtualBoard(settings: Settings, notify: Notify): Promise<VirtualReceiver> {
  const { tags, firmware, flags } = await virtualAir(settings, notify);
  return { name: 'controller', flags, plugIn: (send) => new VirtualController(tags, firmware, send) };
}

function textOf(receivers: SimulatedReceivers, settings: Settings, packet: number): string {
  const time = packet / settings.rate_hz;
  const printed = receivers.print(time, time, truthAt(settings, time));
  return printed.map(({ text }) => text).join('');
}

/** What receivers that give angles or ranges print of a scene, a packet at a time. */
export function* sceneText(settings: Settings, durationS = scriptOf(settings).durationS): Generator<string> {
  const receivers = new SimulatedReceivers(settings);
  for (let packet = 0; packet < durationS * settings.rate_hz; packet++) yield textOf(receivers, settings, packet);
}

/** The same on a port. An anchor of the kind `ublox` smooths its angles, as a new one does, until it is told not to. */
export function virtualConsole(settings: Settings): VirtualReceiver {
  if (settings.source) throw new UserError('only an IQ board can play a recording; replay it with "run --source"');
  const [kind] = settings.sim_receiver;
  const plugIn: VirtualReceiver['plugIn'] = (send) => {
    const receivers = new SimulatedReceivers(settings);
    receivers.anchor.smoothing = true;
    const commands = kind === 'ublox' ? new VirtualAnchor(receivers.anchor, send) : undefined;
    let packet = 0;
    return {
      receive: (bytes) => commands?.receive(bytes),
      advance(time) {
        while (packet < time * settings.rate_hz) send(textOf(receivers, settings, packet++));
      },
    };
  };
  return { name: `${kind} receiver`, flags: '', plugIn };
}
