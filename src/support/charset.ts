import { charsets, isUtf8 } from './runtime.js';

function isUtf8Name(charset: string | undefined): charset is undefined {
  return charset === undefined || /^(utf-?8|us-ascii)$/i.test(charset);
}

export function isKnownCharset(charset: string | undefined): boolean {
  return isUtf8Name(charset) || charsets.has(charset);
}

/** Decodes bytes and drops a byte-order mark. An unknown charset is read as UTF-8. */
export function decodeText(bytes: Buffer, charset?: string): string {
  if (!isUtf8Name(charset) && charsets.has(charset)) return charsets.decode(bytes, charset);
  const text = bytes.toString('utf8');
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

export function encodeText(text: string, charset?: string): Buffer {
  return !isUtf8Name(charset) && charsets.has(charset) ? charsets.encode(text, charset) : Buffer.from(text);
}

/** The charset of a file that declares none. As in YAML 1.2, zero bytes give away UTF-16 and UTF-32. */
export function detectCharset(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 4);
  if (/^(0000feff|000000..)/.test(head)) return 'utf-32be';
  if (/^(fffe0000|..000000)/.test(head)) return 'utf-32le';
  if (/^(feff|00)/.test(head)) return 'utf-16be';
  if (/^(fffe|..00)/.test(head)) return 'utf-16le';
  return head.startsWith('efbbbf') || isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}
