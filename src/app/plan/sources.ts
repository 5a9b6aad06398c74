import { statSync } from 'node:fs';
import { extname } from 'node:path';
import { UserError } from '../../core/errors';
import { parseAddress, type Address } from '../../core/link/address';
import { isBroker, parseBroker, type Broker } from '../../core/link/mqtt';
import type { Labels } from '../../receivers/labels';
import { saveLayout } from '../../receivers/text/layout-file';
import { statOf } from '../../recording/files';
import { boardOf } from '../config/installation';
import type { Settings } from '../config/schema';
import { brokerUserOf } from '../config/secrets';
import { sizeOf, type Reading } from '../files/recordings';
import type { AlignedLog } from '../files/vehicle-logs';
import type { SourcePlan } from '../run/plan';
import { sideLinkOf } from './autopilots';
import { readerOptionsOf } from './geometry';
import { scenarioOf } from './scenario';

/** One of the sources that the settings name, and what they say of it alone. */
export type SourceEntry = NonNullable<Settings['sources']>[number];

/** Where a source is. */
export type Place =
  | { readonly kind: 'ros' }
  | { readonly kind: 'sitl' }
  | { readonly kind: 'file' }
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

export function labelsOf(settings: Settings, { array, tag }: Partial<SourceEntry> = {}): Labels {
  const { tag: followed, tags, vehicles, arrays = [], array_name } = settings;
  // A lone array takes every report, unless its `id` says which are its own. Several are told apart later.
  const id = arrays.length === 1 && array === undefined ? arrays[0].id : undefined;
  return {
    array,
    tag,
    wantedTags: vehicles ? Object.values(vehicles) : (followed ?? (tags && Object.keys(tags))),
    wantedArrays: id === undefined ? undefined : [id, arrays[0].name, array_name],
  };
}

/** How one source is read, wherever it is. */
export function readingOf(settings: Settings, given: SourceEntry | string): Reading {
  const entry = typeof given === 'string' ? { source: given } : given;
  const { layout, save_layout } = settings;
  const labels = labelsOf(settings, entry);
  return {
    name: entry.source,
    labels,
    receiver: {
      pattern: settings.pattern,
      slotUs: settings.slot_us,
      phy: settings.phy,
      board: boardOf(settings),
      iqColumns: settings.iq_columns,
      layout: typeof layout === 'object' ? layout : undefined,
      saveLayout: save_layout === undefined ? undefined : (found) => saveLayout(save_layout, found),
      anchor: { convention: entry.ublox_angle ?? settings.ublox_angle },
      tags: labels.wantedTags,
    },
    bag: { ...readerOptionsOf(settings), topics: settings.bag_topics },
  };
}

/** Every source that the settings name; with none, a scene. Files are played together, as one. */
export function sourcesOf(settings: Settings, logs: readonly AlignedLog[] = []): SourcePlan[] {
  const { ros, view, record, mavlink, loop } = settings;
  const entries = entriesOf(settings);
  if (entries.length === 0) {
    const isEndless = loop ?? (ros || view || mavlink !== undefined || settings.duration_s !== undefined);
    return [{ kind: 'scene', scenario: scenarioOf(settings), isEndless }];
  }
  const sources: SourcePlan[] = [];
  const files: Reading[] = [];
  for (const entry of entries) {
    const [place, reading] = [placeOf(entry, settings), readingOf(settings, entry)];
    if (place.kind === 'file') files.push(reading);
    else if (place.kind === 'sitl') sources.push(sitlOf(settings));
    else sources.push({ ...place, reading });
  }
  if (files.length === 0) return sources;
  const repeats = files.every(({ name }) => sizeOf(name) > 0) && (loop ?? (view && !ros && !mavlink && !record));
  return [...sources, { kind: 'files', files, logs, repeats }];
}

function sitlOf(settings: Settings): SourcePlan {
  const { sim_mavlink: link } = settings;
  const truthLink = link === undefined ? undefined : sideLinkOf(settings, link);
  return { kind: 'sitl', scenario: scenarioOf(settings), truthLink };
}
