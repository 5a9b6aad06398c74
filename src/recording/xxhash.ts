import type { XXHashAPI } from 'xxhash-wasm';

// The checksums of zstd and lz4. Their library starts asynchronously, and the decoders do not wait.

let loaded: XXHashAPI | undefined;

export async function loadXxhash(): Promise<void> {
  loaded ??= await (await import('xxhash-wasm')).default();
}

export function xxhash(): XXHashAPI {
  if (!loaded) throw new Error('loadXxhash has not been awaited');
  return loaded;
}
