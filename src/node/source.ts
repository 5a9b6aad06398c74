import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { EMPTY, identity, ignoreElements, map, merge, repeat } from 'rxjs';
import type { Clock } from '../core/clock';
import { receiverOf } from './derive';
import type { Settings } from '../config/schema';
import { UserError } from '../core/errors';
import { add, scale, type Vec3 } from '../geometry/vector';
import { parseAddress, type Address } from '../link/address';
import type { Keeper } from '../link/link';
import { mapEach } from '../core/map-each';
import type { Telemetry } from '../mavlink/telemetry';
import type { Input, Source } from '../pipeline/input';
import { liveFrames } from '../receiver/live';
import { Subscriptions } from '../ros/subscriptions';
import { readRecording, selectTag, sizeOf } from './recordings';
import { replay } from './replay';
import { heardAt, sceneInputs, worldOf } from './simulated';

/** Undefined for a recording. With `wait`, a path that is not there yet, and is not named like a file, is a device. */
export function boardAddress(source: string, wait = false): Address | undefined {
  const address = parseAddress(source);
  if (address?.kind === 'tcp') return address;
  if (/^(tcp|udpin|udpout|udp):/.test(source))
    throw new UserError(`bad source "${source}": a remote array is tcp:HOST:PORT`);
  if (address?.kind !== 'serial' || sizeOf(source) > 0) return undefined;
  try {
    return statSync(address.path).isCharacterDevice() ? address : undefined;
  } catch {
    return address.path.startsWith('/dev/') || address.baud || (wait && !extname(source)) ? address : undefined;
  }
}

export const isRecording = ({ source, wait }: Settings): boolean =>
  source !== undefined && source !== 'ros' && source !== 'sitl' && !boardAddress(source, wait);

export async function openSource(
  settings: Settings,
  clock: Clock,
  keeper: Keeper,
  peers: { topics?: Subscriptions; telemetry?: Telemetry; own?: Source },
): Promise<Source> {
  const { source, ros, mavlink, view, record } = settings;
  const receiver = receiverOf(settings);
  const named = (input: Input): Input => {
    const array = settings.array_name;
    if (input.kind === 'frame' && !input.frame.array) return { kind: 'frame', frame: { ...input.frame, array } };
    return input.kind === 'bearing' && !input.array ? { ...input, array } : input;
  };
  if (peers.own)
    return {
      name: peers.own.name,
      inputs: peers.own.inputs.pipe(mapEach((input) => selectTag(named(input), receiver))),
    };
  if (source === undefined) {
    const endless = settings.loop ?? (ros || view || mavlink !== undefined || settings.duration_s !== undefined);
    return {
      name: 'the simulation',
      inputs: replay(() => sceneInputs(settings, endless ? Infinity : undefined), clock),
    };
  }
  if (source === 'ros' && peers.topics) {
    const { name, inputs } = peers.topics.frames();
    return { name, inputs: inputs.pipe(mapEach((input) => selectTag(input, receiver))) };
  }
  if (source === 'sitl' && peers.telemetry) {
    const [{ sitlTruth }, { telemetryOf }] = await Promise.all([import('../mavlink/sitl.js'), import('./vehicle.js')]);
    const own =
      settings.sim_mavlink === undefined ? undefined : telemetryOf(settings, settings.sim_mavlink, clock, keeper);
    const telemetry = own ?? peers.telemetry;
    const world = worldOf(settings);
    let start: number | undefined;
    const elapsedS = (): number => clock() - (start ??= clock());
    const padNed = (): Vec3 => add(settings.pad_position_m, scale([...settings.sim_pad_velocity, 0], elapsedS()));
    const truths = sitlTruth(telemetry, settings.rate_hz, padNed, settings.origin);
    return {
      name: "the simulator's truth",
      inputs: merge(
        own?.inputs.pipe(ignoreElements()) ?? EMPTY,
        truths.pipe(mapEach((truth) => heardAt(world, settings, clock() - telemetry.delayS, elapsedS(), truth))),
      ),
    };
  }

  const address = boardAddress(source, keeper.wait);
  if (address) {
    const frames = liveFrames(source, address, receiver, clock, keeper);
    return {
      name: source,
      inputs: frames.pipe(mapEach((frame) => selectTag(named({ kind: 'frame', frame }), receiver))),
    };
  }
  const again = sizeOf(source) > 0 && (settings.loop ?? (view && !ros && !mavlink && !record));
  const once = replay(() => readRecording(source, settings, keeper.notify), clock);
  return { name: source, inputs: once.pipe(map(named), again ? repeat({ delay: 100 }) : identity) };
}
