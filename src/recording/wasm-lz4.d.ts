declare module '@foxglove/wasm-lz4/dist/wasm-lz4.js' {
  export interface Liblz4 {
    readonly HEAPU8: Uint8Array;
    _malloc(size: number): number;
    _free(pointer: number): void;
    _createDecompressionContext(): number;
    /** The length of what it gave, or -1. */
    _decompressFrame(context: number, output: number, outputSize: number, input: number, inputSize: number): number;
  }

  export default function instantiate(): Promise<Liblz4>;
}
