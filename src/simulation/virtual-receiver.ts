import { SimulatedReceivers } from './receivers';
import type { Scenario } from './scenario';
import { scriptOf, truthAt } from './scripted-flight';
import type { Air } from './virtual-air';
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

export function virtualBoard({ tags, firmware, flags }: Air): VirtualReceiver {
  return { name: 'controller', flags, plugIn: (send) => new VirtualController(tags, firmware, send) };
}

function textOf(receivers: SimulatedReceivers, scenario: Scenario, packet: number): string {
  const time = packet / scenario.rateHz;
  const printed = receivers.print(time, time, truthAt(scenario, time));
  return printed.map(({ text }) => text).join('');
}

/** What receivers that give angles or ranges print of a scene, a packet at a time. */
export function* sceneText(scenario: Scenario, durationS = scriptOf(scenario).durationS): Generator<string> {
  const receivers = new SimulatedReceivers(scenario);
  for (let packet = 0; packet < durationS * scenario.rateHz; packet++) yield textOf(receivers, scenario, packet);
}

/** The same on a port. An anchor of the kind `ublox` smooths its angles, as a new one does, until it is told not to. */
export function virtualConsole(scenario: Scenario): VirtualReceiver {
  const [kind] = scenario.receivers;
  const plugIn: VirtualReceiver['plugIn'] = (send) => {
    const receivers = new SimulatedReceivers(scenario);
    receivers.anchor.smoothing = true;
    const commands = kind === 'ublox' ? new VirtualAnchor(receivers.anchor, send) : undefined;
    let packet = 0;
    return {
      receive: (bytes) => commands?.receive(bytes),
      advance(time) {
        while (packet < time * scenario.rateHz) send(textOf(receivers, scenario, packet++));
      },
    };
  };
  return { name: `${kind} receiver`, flags: '', plugIn };
}
