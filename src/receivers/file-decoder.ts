import { AnyTextDecoder, type AnyTextOptions } from './any-text';
import { CaptureDecoder } from './capture';
import { CONTAINERS } from './containers';
import type { Decoder, Sink } from './decoder';

/** Files that people bring and that we cannot read as they are, by their first bytes in hex. */
const NEAR_MISSES: [string, string][] = [
  ['1f8b08', 'it is compressed with gzip; unpack it first'],
  ['504b0304', 'it is a zip archive; unpack it first'],
  [
    '53514c69',
    'it is an SQLite bag in a pipe, or with a damaged header; name its file or its folder, or copy it again',
  ],
  ['377f068', "it is the log of an SQLite bag; name the .db3 file beside it, or the bag's folder"],
  ['fffe0000', 'it is UTF-32; save it as UTF-8'],
];
const SIGNATURE_LENGTH = 4;

/** Tells a recording's format by its content, and decodes it. */
export class FileDecoder implements Decoder {
  private start = Buffer.alloc(0);
  private decoder?: Decoder;

  constructor(
    private readonly sink: Sink,
    private readonly options: AnyTextOptions,
  ) {}

  push(bytes: Buffer): void {
    if (this.decoder) return this.decoder.push(bytes);
    this.start = Buffer.concat([this.start, bytes]);
    if (this.start.length < SIGNATURE_LENGTH) return;
    const signature = this.start.toString('hex', 0, SIGNATURE_LENGTH);
    const nearMiss = NEAR_MISSES.find(([prefix]) => signature.startsWith(prefix));
    if (nearMiss) this.sink.refuse(nearMiss[1]);
    const container = CONTAINERS[signature]?.();
    this.decoder = container
      ? new CaptureDecoder(container, this.sink, this.options)
      : new AnyTextDecoder(this.sink, this.options);
    this.decoder.push(this.start);
  }

  end(): void {
    this.decoder?.end();
  }
}
