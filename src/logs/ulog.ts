import { fieldSize, parseFieldValue, parseMessageDefinition, type Field, type MessageDefinition } from '@foxglove/ulog';
import { FACING_DOWN, FIX_3D } from '../core/autopilot-sensors';
import type { Vec3 } from '../core/geometry/vector';
import { joined, Thinning, type Decoder, type Entry } from './entry';

// PX4's ULog. The library's own reader keeps an index of every message, so only its parsers are used.

const FILE_HEADER_BYTES = 16;
const HEADER_BYTES = 3;
const TYPES = { format: 0x46, subscription: 0x41, data: 0x44 };
/** Every type of message is a capital letter. */
const KNOWN = new Set(Buffer.from('ABCDFILMOPQRS'));

/** The first of these fields that the message has, as numbers. None if it has none. */
type Values = (...names: string[]) => number[];

interface Subscription {
  readonly topic: string;
  readonly fields: ReadonlyMap<string, { readonly field: Field; readonly at: number; readonly end: number }>;
}

/** The kind by which each topic is thinned. */
const TOPICS: Partial<Record<string, Entry['kind']>> = {
  vehicle_attitude: 'attitude',
  vehicle_local_position: 'odometry',
  vehicle_gps_position: 'fix',
  vehicle_air_data: 'barometer',
  distance_sensor: 'distance',
  airspeed_validated: 'airspeed',
  home_position: 'reboot',
};

export class UlogDecoder implements Decoder {
  private readonly definitions = new Map<string, MessageDefinition>();
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly thinning = new Thinning();
  private pending: Buffer = Buffer.alloc(0);
  private toSkip = FILE_HEADER_BYTES;
  private homeDownM?: number;
  private groundM?: number;

  push(chunk: Buffer): Entry[] {
    const bytes = joined(this.pending, chunk);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const entries: Entry[] = [];
    let at = Math.min(this.toSkip, bytes.length);
    this.toSkip -= at;
    while (at + HEADER_BYTES <= bytes.length) {
      const type = bytes[at + 2];
      if (!KNOWN.has(type)) {
        at++;
        continue;
      }
      const from = at + HEADER_BYTES;
      const to = from + view.getUint16(at, true);
      if (to > bytes.length) break;
      if (type === TYPES.data && to > from + 2) this.read(view, from, to, entries);
      else if (type === TYPES.format) this.define(bytes.toString('latin1', from, to));
      else if (type === TYPES.subscription && to > from + 3 && bytes[from] === 0)
        this.subscribe(view.getUint16(from + 1, true), bytes.toString('latin1', from + 3, to));
      at = to;
    }
    this.pending = bytes.subarray(at);
    return entries;
  }

  private define(format: string): void {
    const definition = parseMessageDefinition(format);
    if (definition) this.definitions.set(definition.name, definition);
  }

  private subscribe(id: number, topic: string): void {
    if (!Object.hasOwn(TOPICS, topic)) return;
    const fields = new Map<string, { field: Field; at: number; end: number }>();
    let at = 0;
    for (const field of this.definitions.get(topic)?.fields ?? []) {
      const end = at + fieldSize(field, this.definitions) * (field.arrayLength ?? 1);
      fields.set(field.name, { field, at, end });
      at = end;
    }
    this.subscriptions.set(id, { topic, fields });
  }

  private read(view: DataView, from: number, to: number, entries: Entry[]): void {
    const subscription = this.subscriptions.get(view.getUint16(from, true));
    if (!subscription) return;
    const { topic, fields } = subscription;
    const values: Values = (...names) => {
      const found = fields.get(names.find((name) => fields.has(name)) ?? '');
      if (!found || from + 2 + found.end > to) return [];
      return [parseFieldValue(found.field, this.definitions, view, from + 2 + found.at)].flat().map(Number);
    };
    const time = values('timestamp')[0] / 1e6;
    if (topic === 'home_position') [this.homeDownM] = values('z');
    else if (this.thinning.takes(TOPICS[topic] ?? 'reboot', time)) entries.push(...this.entriesOf(topic, time, values));
  }

  private entriesOf(topic: string, time: number, values: Values): Entry[] {
    const value = (...names: string[]): number => values(...names).at(0) ?? NaN;
    const three = (x: string, y: string, z: string): Vec3 => [value(x), value(y), value(z)];
    switch (topic) {
      case 'vehicle_attitude': {
        const [w, x, y, z] = values('q');
        return [{ kind: 'attitude', time, nedFromBody: { w, x, y, z } }];
      }
      case 'vehicle_local_position': {
        const altitude: Entry = { kind: 'altitude', time, heightM: (this.homeDownM ??= value('z')) - value('z') };
        const odometry = { positionNed: three('x', 'y', 'z'), velocityNed: three('vx', 'vy', 'vz') };
        return [
          ...(value('z_valid') ? [altitude] : []),
          ...(value('xy_valid') ? [{ kind: 'odometry' as const, time, ...odometry }] : []),
        ];
      }
      case 'vehicle_gps_position': {
        if (!(value('fix_type') >= FIX_3D)) return [];
        // Until 1.14, these were whole numbers of small units.
        const [lat, lon, alt] = three('lat', 'lon', 'alt');
        const position = Number.isNaN(lat)
          ? three('latitude_deg', 'longitude_deg', 'altitude_msl_m')
          : ([lat / 1e7, lon / 1e7, alt / 1000] as const);
        const fix: Entry = { kind: 'fix', time, position, velocityNed: three('vel_n_m_s', 'vel_e_m_s', 'vel_d_m_s') };
        const unixS = value('time_utc_usec') / 1e6;
        return unixS > 0 && this.thinning.takes('utc', time) ? [fix, { kind: 'utc', time, unixS }] : [fix];
      }
      case 'vehicle_air_data': {
        const altitudeM = value('baro_alt_meter');
        return [{ kind: 'barometer', time, heightM: altitudeM - (this.groundM ??= altitudeM) }];
      }
      case 'distance_sensor': {
        const distanceM = value('current_distance');
        const isInRange = distanceM > value('min_distance') && distanceM < value('max_distance');
        const isGood = isInRange && value('orientation') === FACING_DOWN && value('signal_quality') !== 0;
        return isGood ? [{ kind: 'distance', time, distanceM }] : [];
      }
      default:
        return [{ kind: 'airspeed', time, speed: value('true_airspeed_m_s') }];
    }
  }
}
