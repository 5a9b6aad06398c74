const MARKED: Partial<Record<string, string>> = { feff: 'utf-16be', fffe: 'utf-16le' };

/** For text that begins with these bytes: UTF-8, unless it is marked as UTF-16, as Windows saves it. */
export const decoderFor = (start: Buffer): TextDecoder => new TextDecoder(MARKED[start.toString('hex', 0, 2)]);
