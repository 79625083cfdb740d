// All that the mock's core needs of Node. In `troth/browser`, `runtime.browser.ts` stands in its place.
import { isUtf8 as isUtf8Bytes } from 'node:buffer';
import { STATUS_CODES } from 'node:http';
import timers from 'node:timers';
import { domainToASCII } from 'node:url';
import { createContext, runInThisContext, Script } from 'node:vm';
import zlib from 'node:zlib';
import type Iconv from 'iconv-lite';
import type * as Png from 'pngjs';
import { once } from './memo.js';
import { nativeRequire } from './native-require.js';
import type { Runtime } from './runtime-type.js';

export const lazyPackage: Runtime['lazyPackage'] = (name) => once(() => nativeRequire()(name));

const iconv = lazyPackage<typeof Iconv>('iconv-lite');
const pngjs = lazyPackage<typeof Png>('pngjs');
const sandbox = once(() => ({ script: new Script('work()'), context: createContext({}) }));
/** Since Node 22.15. */
const { zstdDecompressSync } = zlib as { zstdDecompressSync?: typeof zlib.gunzipSync };

export const globals: Runtime['globals'] = runInThisContext('globalThis');
export const isUtf8: Runtime['isUtf8'] = isUtf8Bytes;
export const statusText: Runtime['statusText'] = (status) => STATUS_CODES[status];
export const asciiDomain: Runtime['asciiDomain'] = domainToASCII;

export const charsets: Runtime['charsets'] = {
  has: (charset) => iconv().encodingExists(charset),
  decode: (bytes, charset) => iconv().decode(bytes, charset),
  encode: (text, charset) => iconv().encode(text, charset),
};

export const decompressed: Runtime['decompressed'] = (body, coding, maxOutputLength) => {
  const limit = { maxOutputLength };
  if (coding === 'gzip' || coding === 'x-gzip') return zlib.gunzipSync(body, limit);
  if (coding === 'br') return zlib.brotliDecompressSync(body, limit);
  if (coding === 'zstd') return zstdDecompressSync?.(body, limit);
  if (coding !== 'deflate') return undefined;
  // Some servers leave out the zlib wrapper that "deflate" should have.
  return ((body[0] ?? 0) & 0x0f) === 8 ? zlib.inflateSync(body, limit) : zlib.inflateRawSync(body, limit);
};

export const encodePng: Runtime['encodePng'] = (pixels) =>
  pngjs().PNG.sync.write(pixels as Png.PNG, { colorType: 2, filterType: 2 });

export const runWithin: Runtime['runWithin'] = (timeout, work) => {
  const { script, context } = sandbox();
  context.work = work;
  return script.runInContext(context, { timeout });
};

const { setTimeout: start, clearTimeout: stop } = timers;

export const startRealTimer: Runtime['startRealTimer'] = (action, ms) => {
  const timer = start(action, ms);
  return () => stop(timer);
};
