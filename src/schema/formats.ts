import type * as AjvFormats from 'ajv-formats/dist/formats.js';
import { isCheckedFormat } from '../spec/formats.js';
import { memoByText } from '../support/memo.js';
import { compilePattern } from '../support/regex.js';
import { asciiDomain, lazyPackage } from '../support/runtime.js';
import { isRecord, own } from '../support/values.js';

type Test = (text: string) => boolean;

const ajvFormats = lazyPackage<typeof AjvFormats>('ajv-formats/dist/formats.js');

const standard = memoByText((name): Test | undefined => {
  const format = own(ajvFormats().fullFormats, name);
  const test = isRecord(format) && !(format instanceof RegExp) ? format.validate : format;
  if (test instanceof RegExp) return (text) => test.test(text);
  return typeof test === 'function' ? (test as Test) : undefined;
});
const passesStandard = (format: string, text: string): boolean => standard(format)?.(text) ?? true;

const passes = (format: string, text: string): boolean => stringFormatTest(format)?.(text) ?? true;
const asAscii = (text: string, standIn: string): string => text.replace(/[\xa0-\uffff]/g, standIn);

function isBase64(text: string, alphabet: RegExp): boolean {
  const digits = text.replace(/\r?\n/g, '');
  const unpadded = digits.replace(/={1,2}$/, '');
  return alphabet.test(unpadded) && unpadded.length % 4 !== 1 && (unpadded === digits || digits.length % 4 === 0);
}

/** RFC 5321 also allows a quoted name, an address in brackets, and a host with no dot. */
function asUsualEmail(text: string): string {
  const usual = text
    .replace(/^"([ !#-[\]-~]|\\[ -~]){0,64}"@/, 'a@')
    .replace(/@\[(IPv6:)?([\da-f.:]+)\]$/i, (whole, v6?: string, address = '') =>
      passes(v6 ? 'ipv6' : 'ipv4', address) ? '@a' : whole,
    );
  return /@[^.]+$/.test(usual) ? `${usual}.test` : usual;
}

/** Formats that ajv-formats lacks, or reads in a way that gives false alarms or misses. */
const OWN_TESTS: Record<string, Test> = {
  byte: (text) => isBase64(text, /^[A-Za-z\d+/]*$/) && text.replace(/\r?\n/g, '').length % 4 === 0,
  base64url: (text) => isBase64(text, /^[\w-]*$/),
  // RFC 3339 wants a T, and a colon in the offset.
  'date-time': (text) =>
    /^.{10}T.*(Z|:\d\d)$/i.test(text) && !/[+-]\d+$/.test(text) && passesStandard('date-time', text),
  time: (text) => !/[+-]\d+$/.test(text) && passesStandard('time', text),
  email: (text) => passesStandard('email', text) || passesStandard('email', asUsualEmail(text)),
  uuid: (text) => text.length === 36 && passesStandard('uuid', text),
  'uri-template': (text) => passesStandard('uri-template', text.replace(/(?<=\{[^{}]*\w)\.(?=\w)/g, '_')),
  'date-time-local': (text) => passes('date-time', `${text}Z`),
  'time-local': (text) => passes('time', `${text}Z`),
  // ISO 8601 allows fractions of a second, and most libraries write them.
  duration: (text) => passesStandard('duration', text.replace(/(?<=\d)[.,]\d+(?=S$)/, '')),
  'http-date': (text) => new Date(text).toUTCString() === text,
  'idn-email': (text) => passes('email', asAscii(text, 'a')),
  'idn-hostname': (text) => passes('hostname', asciiDomain(text)),
  iri: (text) => passes('uri', asAscii(text, '%41')),
  'iri-reference': (text) => passes('uri-reference', asAscii(text, '%41')),
  regex: (text) => compilePattern(text) !== undefined,
  url: (text) => !/\s/.test(text) && URL.canParse(text),
};

/** How a string is tested against a format; nothing for a format that forbids no string. */
export const stringFormatTest: (format: string) => Test | undefined = memoByText((format) => {
  if (!isCheckedFormat(format) || integerRange(format)) return undefined;
  return OWN_TESTS[format] ?? standard(format);
});

/** The lowest and highest value of `int32`, `uint8` and their kin. */
export const integerRange: (format: string) => [bigint, bigint] | undefined = memoByText((format) => {
  const [, unsigned, bits] = /^(u?)int(8|16|32|64)$/.exec(format) ?? [];
  if (!bits) return undefined;
  const size = 2n ** BigInt(bits);
  return unsigned ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
});
