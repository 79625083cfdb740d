/** What `runtime.ts` and `runtime.browser.ts` both export. */
export interface Runtime {
  /** Loads a package on first use, so that start-up pays only for what a run needs. */
  lazyPackage<T>(name: string): () => T;
  /** Those of the runtime itself. Jest runs a test among other globals, which under jsdom lack `Response` and the like. */
  globals: typeof globalThis;
  isUtf8(bytes: Uint8Array): boolean;
  statusText(status: number): string | undefined;
  /** Empty for what is no host name. */
  asciiDomain(domain: string): string;
  charsets: {
    has(charset: string): boolean;
    decode(bytes: Buffer, charset: string): string;
    encode(text: string, charset: string): Buffer;
  };
  /** Nothing for a Content-Encoding that it cannot undo. It throws if the bytes are wrong, or grow past the limit. */
  decompressed(body: Buffer, coding: string, limit: number): Buffer | undefined;
  /** Four bytes a pixel, row by row. */
  encodePng(pixels: { width: number; height: number; data: Buffer }): Buffer;
  /** A test's fake timers do not stop it. Gives the function that does. */
  startRealTimer(action: () => void, ms: number): () => void;
  /** Throws after so many milliseconds, where work can be stopped. */
  runWithin<T>(timeout: number, work: () => T): T;
}
