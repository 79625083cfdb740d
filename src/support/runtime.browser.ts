// What the build of `troth/browser` puts in the place of `runtime.ts`.
import * as regexpp from '@eslint-community/regexpp';
import * as ajv from 'ajv';
import * as ajvFormats from 'ajv-formats/dist/formats.js';
import jsonPatch from 'fast-json-patch';
import { encode } from 'fast-png';
import * as xmlParser from 'fast-xml-parser';
import * as levenshtein from 'fastest-levenshtein';
import * as jpeg from 'jpeg-js';
import * as gif from 'omggif';
import statuses from 'statuses';
import type { Runtime } from './runtime-type.js';

/** Faker is not among them, because it would double the size. */
const PACKAGES: Record<string, unknown> = {
  '@eslint-community/regexpp': regexpp,
  ajv,
  'ajv-formats/dist/formats.js': ajvFormats,
  'fast-json-patch': jsonPatch,
  'fast-xml-parser': xmlParser,
  'fastest-levenshtein': levenshtein,
  'jpeg-js': jpeg,
  omggif: gif,
};

export const lazyPackage: Runtime['lazyPackage'] =
  <T>(name: string) =>
  (): T => {
    if (Object.hasOwn(PACKAGES, name)) return PACKAGES[name] as T;
    throw new Error(`${name} is not part of troth/browser`);
  };

export const globals: Runtime['globals'] = globalThis;

export const isUtf8: Runtime['isUtf8'] = (bytes) => {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
};

export const statusText: Runtime['statusText'] = (status) => statuses.message[status];

export const asciiDomain: Runtime['asciiDomain'] = (domain) =>
  /^[^/?#@:\\]+$/.test(domain) && URL.canParse(`http://${domain}`) ? new URL(`http://${domain}`).hostname : '';

/** A browser writes only UTF-8, and `Buffer` these besides. */
const encodingOf = (charset: string): BufferEncoding | undefined =>
  /^(latin-?1|iso-?8859-?1)$/i.test(charset) ? 'latin1' : /^utf-?16(le)?$/i.test(charset) ? 'utf16le' : undefined;

export const charsets: Runtime['charsets'] = {
  has: (charset) => encodingOf(charset) !== undefined,
  decode: (bytes, charset) => bytes.toString(encodingOf(charset)).replace(/^\ufeff/, ''),
  encode: (text, charset) => Buffer.from(text, encodingOf(charset)),
};

export const decompressed: Runtime['decompressed'] = () => undefined;

export const encodePng: Runtime['encodePng'] = (pixels) => Buffer.from(encode(pixels, { zlib: { level: 1 } }));

export const runWithin: Runtime['runWithin'] = (_timeout, work) => work();

const { setTimeout: start, clearTimeout: stop } = globalThis;

export const startRealTimer: Runtime['startRealTimer'] = (action, ms) => {
  const timer = start(action, ms);
  return () => stop(timer);
};
