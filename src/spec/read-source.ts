import { readFileSync, statSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText, detectCharset } from '../support/charset.js';
import { codeOf, messageOf, TrothError } from '../support/errors.js';
import { readJsonSource } from './json-source.js';
import { MAX_FILE_BYTES, tooLarge } from './limits.js';
import { positionsIn } from './lines.js';
import type { Source } from './place.js';
import type { Warn } from './warnings.js';
import { readYamlSource } from './yaml-source.js';

export function displayName(url: URL): string {
  // The query and the user part of a URL may hold credentials.
  if (url.protocol !== 'file:') return url.origin + url.pathname;
  const path = fileURLToPath(url);
  const short = relative(process.cwd(), path);
  return short === '' || short.startsWith('..') || isAbsolute(short) ? path : short;
}

export function readFileBytes(url: URL): Buffer {
  try {
    if (statSync(url).size <= MAX_FILE_BYTES) return readFileSync(url);
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'no such file. Check the path.',
      EISDIR: 'this is a folder. Name the file inside it.',
      EACCES: 'permission denied. Make the file readable.',
    };
    throw new TrothError('spec-unreadable', `${displayName(url)}: ${causes[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
  throw tooLarge(displayName(url));
}

/** A file that is not all UTF-8: Windows-1252 throughout, or UTF-8 into which a few such bytes were pasted. */
function decodeLegacy(bytes: Buffer, name: string, warn: Warn): string {
  const raw = bytes.toString('latin1');
  const runs = [
    ...raw.matchAll(/[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g),
  ];
  const strays = runs.filter(([, stray]) => stray);
  const isMostlyUtf8 = strays.length * 2 <= runs.length;
  const as = (charset: string, text: string): string => decodeText(Buffer.from(text, 'latin1'), charset);
  const [first] = isMostlyUtf8 ? strays : runs;
  const what = isMostlyUtf8 ? 'a byte is not UTF-8' : 'the file is not UTF-8';
  const message = `${what}, so it is read as Windows-1252 ("${as('windows-1252', first?.[0] ?? '')}" here); save the file as UTF-8 if that is wrong`;
  warn('spec-encoding', { file: name, line: positionsIn(raw)(first?.index ?? 0).line, pointer: '' }, message);
  if (!isMostlyUtf8) return decodeText(bytes, 'windows-1252');
  const starts = [0, ...strays.map(({ index }) => index + 1)];
  return starts
    .map((start, at) => as('utf-8', raw.slice(start, strays[at]?.index)) + as('windows-1252', strays[at]?.[0] ?? ''))
    .join('');
}

export function decodeFile(bytes: Buffer, name: string, warn: Warn): string {
  const charset = detectCharset(bytes);
  const text = charset === 'windows-1252' ? decodeLegacy(bytes, name, warn) : decodeText(bytes, charset);
  // Editors and shells leave a second byte-order mark, an end-of-file mark or padding.
  let end = text.length;
  while (text[end - 1] === '\0' || text[end - 1] === '\x1a') end--;
  return text.slice(text[0] === '\ufeff' ? 1 : 0, end);
}

/** Parses JSON or YAML. The content decides which, not the file's name. */
export function parseSource(text: string, url: URL, warn: Warn): Source {
  const name = displayName(url);
  const asYaml = (): Source =>
    readYamlSource(text, url.href, name, (line, message) =>
      warn('spec-structure', { file: name, line, pointer: '' }, message),
    );
  if (!/^\s*([{[]|\/[/*])/.test(text)) return asYaml();
  try {
    return readJsonSource(text, url.href, name);
  } catch (jsonError) {
    // YAML's flow style also starts with a brace, but it would misread JSON that has a typo.
    if (/^\s*[{[]\s*"/.test(text) && !/\.ya?ml$/i.test(url.pathname)) throw jsonError;
    try {
      return asYaml();
    } catch {
      throw jsonError;
    }
  }
}
