import { fromText } from '../../schema/coerce.js';
import { describesBytes, isBinary, variantsOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { parseYaml, writeYaml } from '../../spec/yaml-source.js';
import { decodeText, encodeText } from '../../support/charset.js';
import { messageOf } from '../../support/errors.js';
import { parseJson, stringifyJson, tryParseJson } from '../../support/json.js';
import { isUtf8 } from '../../support/runtime.js';
import { isRecord, own, toArray, unique } from '../../support/values.js';
import type { BodyFormat, Codec, Decoded, Encoded } from '../decoded.js';
import { charsetOf, isRange, kindOf, parseMediaType } from '../media-type.js';
import { textOf } from '../pairs.js';
import { kindsOf } from '../read-style.js';

/** Each alias can double the work of checking. */
const MAX_YAML_ALIASES = 25;

export function textIn(body: Buffer, { type }: BodyFormat): string {
  return decodeText(body, charsetOf(type));
}

export function asEncoded(text: string, { type }: BodyFormat): Encoded {
  const charset = charsetOf(type);
  // Without a charset, a browser reads text as Windows-1252.
  const needsCharset = !charset && kindOf(type) === 'text' && /[\x80-\uffff]/.test(text);
  return { type: needsCharset ? `${type}; charset=utf-8` : type, body: encodeText(text, charset) };
}

/** Whether the schema speaks of the body's text, not of what the text spells. */
export function describesText(schema: Schema | undefined): boolean {
  return !!schema && !kindsOf(schema).list && !kindsOf(schema).object;
}

export function readJson(text: string): Decoded {
  try {
    return { value: parseJson(text) };
  } catch (error) {
    // V8 quotes the text, which may hold a secret.
    const cause = messageOf(error)
      .replace(/, (\.\.\.)?".*$|^".*/s, '')
      .replace(' in JSON', '');
    return { fault: `not valid JSON${cause && `: ${cause}`}` };
  }
}

const isOnlyBytes = (schema: Schema): boolean =>
  isBinary(schema) && variantsOf(schema).every((shape) => describesBytes(shape) || shape.types.join() === 'null');

export const jsonCodec: Codec = {
  read(body, format) {
    if (format.media.schema && isOnlyBytes(format.media.schema)) return binaryCodec.read(body, format);
    const text = textIn(body, format);
    const isMiscoded = text.includes('\ufffd') && /^utf-?8$/i.test(charsetOf(format.type) ?? 'utf-8') && !isUtf8(body);
    return isMiscoded ? { fault: 'not valid JSON: its bytes are not UTF-8' } : readJson(text);
  },
  write: (value, format) => ({ type: format.type, body: encodeText(stringifyJson(value), charsetOf(format.type)) }),
};

export const yamlCodec: Codec = {
  read(body, format) {
    if (describesText(format.media.schema)) return textCodec.read(body, format);
    try {
      return { value: parseYaml(textIn(body, format), { maxAliases: MAX_YAML_ALIASES }) };
    } catch (error) {
      return { fault: `not valid YAML: ${messageOf(error).split('\n')[0]}` };
    }
  },
  write(value, format) {
    if (typeof value !== 'object') return textCodec.write(value, format);
    return asEncoded(writeYaml(value), format);
  },
};

/** Text has no spelling for lists and objects, so only JSON is understood for them. */
function readUnstructured(text: string, { media, type, direction }: BodyFormat): Decoded {
  const [{ schema }, essence] = [media, parseMediaType(type)?.essence];
  if (!schema || kindsOf(schema).scalar) return { value: fromText(schema, text, direction) };
  // Under a range, the schema is all that the spec says, and a page of HTML is not what it describes.
  const isPage = isRange(media.type) && /^text\/(html|plain)$/.test(essence ?? '');
  return (
    tryParseJson(text) ?? (isPage ? { value: text } : { opaque: `${essence} cannot be compared with a JSON schema` })
  );
}

function csvOf(value: unknown): string {
  const rows = toArray(value);
  const names = unique(rows.filter(isRecord).flatMap(Object.keys));
  const line = (cells: unknown[]): string =>
    `${cells
      .map(textOf)
      .map((cell) => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell))
      .join()}\r\n`;
  return [
    ...(names.length > 0 ? [names] : []),
    ...rows.map((row) => (isRecord(row) ? names.map((name) => own(row, name)) : toArray(row))),
  ]
    .map(line)
    .join('');
}

export const textCodec: Codec = {
  read: (body, format) => readUnstructured(textIn(body, format), format),
  write: (value, format) =>
    asEncoded(typeof value === 'object' && /^text\/csv/i.test(format.type) ? csvOf(value) : textOf(value), format),
};

/** A byte is a character, so that `maxLength` counts bytes. */
export const binaryCodec: Codec = {
  read(body, format) {
    const { schema } = format.media;
    return !schema || isBinary(schema) ? { value: body.toString('latin1') } : readUnstructured(body.toString(), format);
  },
  write(value, { type, media: { schema } }) {
    return { type, body: bytesOf(value, !schema || isBinary(schema)) };
  },
};

export function bytesOf(value: unknown, isRaw: boolean): Buffer {
  if (Buffer.isBuffer(value)) return value;
  return Buffer.from(
    textOf(value),
    isRaw && typeof value === 'string' && !/[\u0100-\uffff]/.test(value) ? 'latin1' : 'utf8',
  );
}
