import { existsSync } from 'node:fs';
import { withoutCredentials } from '../../core/credentials';
import { UserError } from '../../core/errors';
import type { Settings } from './schema';

// Settings and arguments are quoted in messages, pages and recordings, so no secret is let into them. A password or
// a key is only ever in a file of its own, and a user's name is kept where nothing that lists settings finds it.

const HOST = /(?:[\w.-]*|\[[\da-f:]+\])(?::\d+)?/.source;
/** An address with nothing but a host and a port, a path on this computer, or a broker's topic. */
const PLAIN_ADDRESS = new RegExp(`^(?:[a-z][\\w+.-]*://(?:${HOST}/?|/[^?@]*)|mqtts?://${HOST}/[^?]*)$`, 'i');

const SECRET_FORMS = [
  // USER:PASSWORD@HOST, with or without a kind of link before it.
  /^[^/:]*:.*@/s,
  // USER@HOST:PORT.
  /^[^/@]+@[^/]*:\d+$/,
  // A query.
  /\?[\w-]+=/,
  // NAME=VALUE, where a value was expected.
  /^[^/=]*(?<![a-z])(?:user(?:name)?|password|passphrase|token|secret|key)(?:[_-]file)?:?=/i,
  // A MAVLink key.
  /^[\da-f]{64}$/i,
];
/** As in calibrate's FILE@AZIMUTH,ELEVATION. */
const PLACE_SUFFIX = /@(?=[-+.\d])[-+]?\d*(?:\.\d*)?(?:,[-+ \d.]*)*$/;
/** The settings, and the parts of them, that name tags and receivers. Those choose their own names. */
const NAME_KEYS = ['tag', 'tags', 'sim_tags', 'vehicles', 'id'];
const BROKER_USER = /^(mqtts?:\/\/)([^/:?]+)@/i;

const REMEDY =
  "it has the look of a password, a user's name, a token or a key, so it is not shown. " +
  'An address is DEVICE[,BAUD], tcp:HOST:PORT, udpin:HOST:PORT, udpout:HOST:PORT or mqtt://HOST[:PORT][/TOPIC]; ' +
  'secrets go in --mqtt-user, --mqtt-password-file and --mavlink-key-file';

function mayHoldSecret(given: string): boolean {
  const text = given.replace(PLACE_SUFFIX, '');
  const isSuspect = (text.includes('://') && !PLAIN_ADDRESS.test(text)) || SECRET_FORMS.some((form) => form.test(text));
  // A file that is there may have any name.
  return isSuspect && !existsSync(text);
}

function holdsSecret(value: unknown, key: string): boolean {
  const isName = NAME_KEYS.includes(key);
  if (typeof value === 'string') return isName ? withoutCredentials(value) !== value : mayHoldSecret(value);
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).some(([part, item]) => holdsSecret(part, key) || holdsSecret(item, isName ? key : part));
}

/** Throws, quoting nothing, if any text in a value may hold a secret. `key` is its setting's, if it has one. */
export function refuseSecrets(value: unknown, where: string, key = ''): void {
  if (key !== 'mqtt_user' && holdsSecret(value, key)) throw new UserError(`${where}: ${REMEDY}`);
}

/** By source. A symbol is copied with the settings, and left out of their keys and their JSON. */
const BROKER_USERS = Symbol('the users of brokers');

export type BrokerUsers = Map<string, string>;

/** The value of `source` or `sources`, with the user of each `mqtt://USER@HOST` moved to `users`. */
export function takeBrokerUsers(value: unknown, users: BrokerUsers): unknown {
  if (Array.isArray(value)) return value.map((entry) => takeBrokerUsers(entry, users));
  if (typeof value === 'object' && value !== null && 'source' in value)
    return { ...value, source: takeBrokerUsers(value.source, users) };
  const user = typeof value === 'string' ? BROKER_USER.exec(value)?.[2] : undefined;
  if (typeof value !== 'string' || user === undefined) return value;
  const source = value.replace(BROKER_USER, '$1');
  users.set(source, user);
  return source;
}

export const withBrokerUsers = (settings: Settings, users: BrokerUsers): Settings =>
  users.size === 0 ? settings : Object.assign(settings, { [BROKER_USERS]: users });

export const brokerUserOf = (
  source: string,
  settings: Settings & { [BROKER_USERS]?: BrokerUsers },
): string | undefined => settings[BROKER_USERS]?.get(source) ?? settings.mqtt_user;
