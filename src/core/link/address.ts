import type { Endpoint } from './network';

export type Address =
  | ({ readonly kind: 'tcp' | 'udpin' | 'udpout' } & Endpoint)
  | { readonly kind: 'serial'; readonly path: string; readonly baud?: number };

/** `HOST:PORT`, or a port alone, which means loopback. */
export function parseEndpoint(text: string): Endpoint | undefined {
  const match = /^(?:\[?([\w.:-]*?)\]?:)?(\d{1,5})$/.exec(text);
  if (!match || Number(match[2]) > 65535) return undefined;
  return { host: match[1] || '127.0.0.1', port: Number(match[2]) };
}

/** As MAVROS and MAVProxy write them. A bare `HOST:PORT`, or `udp:`, listens. */
export function parseAddress(text: string): Address | undefined {
  const network = /^(tcp|udpin|udpout|udp):(.*)$/.exec(text) ?? /^()((?:[\w.-]+|\[[\da-f:]+\]):\d+)$/i.exec(text);
  if (network) {
    const endpoint = parseEndpoint(network[2]);
    const kind = network[1] === 'tcp' || network[1] === 'udpout' ? network[1] : 'udpin';
    return endpoint?.port ? { kind, ...endpoint } : undefined;
  }
  // A name in /dev/serial/by-path has colons of its own, but never ends in so many digits.
  const serial = /^(?!\w+:)([^,]+?)(?:,([1-9]\d{2,7})|:([1-9]\d{3,7}))?$/.exec(text);
  const baud = serial?.at(2) ?? serial?.at(3);
  return serial ? { kind: 'serial', path: serial[1], baud: baud ? Number(baud) : undefined } : undefined;
}
