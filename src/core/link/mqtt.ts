import { readFile } from 'node:fs/promises';
import type { MqttClient } from 'mqtt';
import { Observable } from 'rxjs';
import { codeOf, fileError, messageOf, secretFileError, UserError } from '../errors';
import { UnfitDevice } from './link';
import type { Endpoint } from './network';

export interface Broker extends Endpoint {
  readonly tls: boolean;
  /** In place of the usual filter. */
  readonly topic?: string;
  readonly user?: string;
  readonly passwordFile?: string;
  /** The authority that signed the broker's certificate, if Node.js does not know it. */
  readonly caFile?: string;
}

interface BrokerMessage {
  readonly topic: string;
  readonly payload: Buffer;
  /** The broker had kept it from before we subscribed. */
  readonly retained: boolean;
}

export interface BrokerLink {
  /** Errors when the broker is lost. */
  messages(filter: string): Observable<BrokerMessage>;
  close(): Promise<void>;
}

const CONNECT_TIMEOUT_MS = 3000;
const KEEP_ALIVE_S = 3;
/** MQTT's return codes for a bad user name or password, and for no authorisation. */
const REFUSED: readonly unknown[] = [4, 5];

export const isBroker = (text: string): boolean => /^mqtts?:/i.test(text);

/** `mqtt://HOST[:PORT][/TOPIC]`, or `mqtts://` for TLS. */
export function parseBroker(text: string): Broker {
  const match = /^mqtt(s?):\/\/(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d{1,5}))?(?:\/(.*))?$/i.exec(text);
  const [, secure, inBrackets, named, port, topic] = (match ?? []) as (string | undefined)[];
  const host = inBrackets ?? named;
  if (!host || Number(port) > 65535) throw new UserError(`bad source "${text}": expected mqtt://HOST[:PORT][/TOPIC]`);
  const tls = Boolean(secure);
  return { host, port: Number(port ?? (tls ? 8883 : 1883)), tls, topic: topic || undefined };
}

/** The password and the authority's certificate, of those that it has. */
export async function readBrokerFiles({ passwordFile, caFile }: Broker): Promise<{ password?: string; ca?: Buffer }> {
  const contentOf = async (path: string | undefined, explain: (path: string, error: unknown) => Error) =>
    path === undefined ? undefined : readFile(path).catch((error: unknown) => Promise.reject(explain(path, error)));
  const password = await contentOf(passwordFile, (path, error) => secretFileError('--mqtt-password-file', path, error));
  const ca = await contentOf(caFile, (path, error) => fileError('read', path, error));
  return { password: password?.toString().replace(/^\ufeff|[\r\n]+$/g, ''), ca };
}

function explained(name: string, error: unknown): Error {
  const code = codeOf(error);
  if (REFUSED.includes(code))
    return new UserError(`${name} refuses us; check --mqtt-user and --mqtt-password-file against the broker's`);
  if (/CERT|SIGNATURE|ISSUER/.test(String(code)))
    return new UserError(
      `the certificate of ${name} is not trusted (${messageOf(error)}); give its authority in --mqtt-ca-file, even if the system trusts it, and use the host name that it bears`,
    );
  const cause = typeof code === 'string' ? code : messageOf(error);
  return new Error(`cannot connect (${cause}); check the address, mqtt or mqtts, and that the broker is running`);
}

export async function openBroker(name: string, broker: Broker): Promise<BrokerLink> {
  const { host, port, tls, user } = broker;
  const [{ connectAsync }, { password, ca }] = await Promise.all([import('mqtt'), readBrokerFiles(broker)]);
  const options = {
    host,
    port,
    protocol: tls ? 'mqtts' : 'mqtt',
    username: user,
    password,
    ca,
    // With a clean session and no acknowledgements, the broker keeps nothing for us while we are away.
    clean: true,
    keepalive: KEEP_ALIVE_S,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectPeriod: 0,
  } as const;
  const client = await connectAsync('', options, false).catch((error: unknown) =>
    Promise.reject(explained(name, error)),
  );
  client.on('error', () => undefined);
  return { messages: (filter) => messagesOf(client, name, filter), close: () => client.endAsync(true) };
}

function messagesOf(client: MqttClient, name: string, filter: string): Observable<BrokerMessage> {
  return new Observable((subscriber) => {
    const lost = (): void => subscriber.error(new Error('the broker closed the link'));
    client.on('message', (topic, payload, { retain }) => subscriber.next({ topic, payload, retained: retain }));
    client.on('close', lost);
    client.subscribeAsync(filter, { qos: 0 }).catch((error: unknown) => {
      if (!client.connected) return lost();
      subscriber.error(new UnfitDevice(`${name} refuses the topic ${filter}: ${messageOf(error)}`));
    });
  });
}
