import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { UserError } from '../../core/errors';
import type { Input } from '../../core/input';
import { parseAddress, type Address } from '../../core/link/address';
import { isBroker, parseBroker, type Broker } from '../../core/link/mqtt';
import { sameId } from '../../core/measurement';
import type { Notify } from '../../core/notice';
import { matchTag } from '../../receivers/decoder';
import { statOf } from '../../recording/files';
import type { Settings } from '../config/schema';
import { brokerUserOf } from '../config/secrets';
import { receiverOf } from './derive';

/** Of the tags and arrays that are heard and nobody asked for. */
const MAX_TOLD = 8;

/** One of the sources that the settings name, and what they say of it alone. */
export type SourceEntry = NonNullable<Settings['sources']>[number];

/** Where a source is. */
export type Place =
  | { readonly kind: 'ros' | 'sitl' | 'file' }
  | { readonly kind: 'link'; readonly address: Address }
  | { readonly kind: 'broker'; readonly broker: Broker };

/** Those of `source` and of `sources`. With none, the node simulates. */
export function entriesOf({ source, sources = [] }: Settings): SourceEntry[] {
  return source === undefined ? [...sources] : [{ source }, ...sources];
}

/** With `wait`, a path that is not there yet, and is not named like a file, is a device. */
function isDevice(source: string, address: Address & { kind: 'serial' }, wait: boolean): boolean {
  if ((statOf(source)?.size ?? 0) > 0) return false;
  try {
    return statSync(address.path).isCharacterDevice();
  } catch {
    return address.path.startsWith('/dev/') || address.baud !== undefined || (wait && !extname(source));
  }
}

export function placeOf({ source }: SourceEntry, settings: Settings): Place {
  if (source === 'ros' || source === 'sitl') return { kind: source };
  if (isBroker(source)) {
    const broker = parseBroker(source);
    const { mqtt_password_file: passwordFile, mqtt_ca_file: caFile } = settings;
    const user = brokerUserOf(source, settings);
    if (passwordFile && !user)
      throw new UserError('--mqtt-password-file needs --mqtt-user: MQTT sends no password without a name');
    if (caFile && !broker.tls) throw new UserError(`--mqtt-ca-file is for TLS, and ${source} has none; use mqtts://`);
    return { kind: 'broker', broker: { ...broker, user, passwordFile, caFile } };
  }
  const address = parseAddress(source);
  if (/^(tcp|udpin|udpout|udp):/.test(source)) {
    if (address?.kind === 'tcp' || address?.kind === 'udpin') return { kind: 'link', address };
    throw new UserError(`bad source "${source}": a remote array is tcp:HOST:PORT, or udpin:HOST:PORT to listen`);
  }
  const isSerial = address?.kind === 'serial' && isDevice(source, address, settings.wait);
  return isSerial ? { kind: 'link', address } : { kind: 'file' };
}

/** Whether any source is a recording, which knows nothing of where a vehicle is now. */
export const isRecording = (settings: Settings): boolean =>
  entriesOf(settings).some((entry) => placeOf(entry, settings).kind === 'file');

/** The entry of `tags` that names an input's tag. */
function askedFor(input: Input & { kind: 'frame' | 'bearing' | 'angle' }, tags: readonly string[]): string | undefined {
  const report = input.kind === 'frame' ? input.frame : input;
  const { tag = '', name = tag, address } = report;
  if (input.kind === 'angle') return tags.find((each) => sameId(each, tag));
  return matchTag(tags, typeof address === 'string' ? address : tag, name) ?? matchTag(tags, tag);
}

function relabelled(input: Input, labels: { array?: string; tag?: string }): Input {
  return input.kind === 'frame' ? { kind: 'frame', frame: { ...input.frame, ...labels } } : { ...input, ...labels };
}

/** A lone array takes every report, unless its `id` says which are its own. Several are told apart later. */
function isOtherArray(heard: unknown, { arrays = [], array_name }: Settings): heard is string {
  const id = arrays.length === 1 ? arrays[0].id : undefined;
  if (id === undefined || typeof heard !== 'string' || heard === '') return false;
  return heard !== arrays[0].name && heard !== array_name && !sameId(id, heard);
}

/**
 * Gives a source's inputs the array and the tag that its entry names. It leaves in only the tags that were asked for,
 * under the name that was asked for. A report with no tag is always in.
 */
export function labeller(
  entry: Pick<SourceEntry, 'array' | 'tag'>,
  settings: Settings,
  notify: Notify,
): (input: Input) => Input[] {
  const { tags } = receiverOf(settings);
  const told = new Set<string>();
  const tellOnce = (message: string): void => {
    if (told.has(message) || told.size >= MAX_TOLD) return;
    told.add(message);
    notify('other-tag', message);
  };
  return (given) => {
    if (given.kind !== 'frame' && given.kind !== 'bearing' && given.kind !== 'angle' && given.kind !== 'range')
      return [given];
    const { tag, array } = given.kind === 'frame' ? given.frame : given;
    if (entry.array === undefined && isOtherArray(array, settings)) {
      tellOnce(`array ${array} is heard, and is not listed; if it is meant, give it as the id in arrays`);
      return [];
    }
    const input = entry.array === undefined ? given : relabelled(given, { array: entry.array });
    if (typeof tag !== 'string') return [entry.tag === undefined ? input : relabelled(input, { tag: entry.tag })];
    if (!tags || given.kind === 'range') return [input];
    const asked = askedFor(given, tags);
    if (asked !== undefined) return [relabelled(input, { tag: asked })];
    if (given.kind === 'angle') tellOnce(`tag ${tag} is heard, and is not followed; if it is meant, give it to --tag`);
    return [];
  };
}
