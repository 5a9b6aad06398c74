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

/** `tcp:HOST:PORT`, `udpin:HOST:PORT`, `udpout:HOST:PORT`, `DEVICE,BAUD` or `DEVICE`. */
export function parseAddress(text: string): Address | undefined {
  const network = /^(tcp|udpin|udpout):(.*)$/.exec(text);
  if (network) {
    const endpoint = parseEndpoint(network[2]);
    return endpoint?.port ? { kind: network[1] as 'tcp' | 'udpin' | 'udpout', ...endpoint } : undefined;
  }
  const serial = /^(?!\w+:)([^,]+)(?:,([1-9]\d{2,7}))?$/.exec(text);
  return serial ? { kind: 'serial', path: serial[1], baud: serial[2] ? Number(serial[2]) : undefined } : undefined;
}
