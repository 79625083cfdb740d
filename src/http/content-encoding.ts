import { codeOf } from '../support/errors.js';
import { decompressed } from '../support/runtime.js';

/** The most that Troth reads of one body, before or after decompression. */
export const MAX_BODY_BYTES = 64 * 1024 * 1024;
export const MAX_BODY_PHRASE = `${MAX_BODY_BYTES / 1024 / 1024} MB`;

export const TOO_LARGE = { fault: `larger than ${MAX_BODY_PHRASE} once decompressed` };

/** Undoes a Content-Encoding. */
export function decompress(
  body: Buffer,
  encoding: string | undefined,
  limit = MAX_BODY_BYTES,
): Buffer | { fault: string } | { opaque: string } {
  if (!encoding || body.length === 0) return body;
  let plain = body;
  for (const coding of encoding.toLowerCase().split(',').reverse()) {
    try {
      const next = /^\s*(identity|utf-?8|none|)\s*$/.test(coding) ? plain : decompressed(plain, coding.trim(), limit);
      if (!next)
        return {
          opaque: `the Content-Encoding ${coding.trim()} ${coding.trim() === 'zstd' ? 'needs Node 22.15 or later' : 'is not known'}`,
        };
      plain = next;
    } catch (error) {
      if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') return TOO_LARGE;
      return { fault: `not valid ${coding.trim()}, although Content-Encoding says so` };
    }
  }
  return plain;
}
