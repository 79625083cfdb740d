import type { Direction } from '../schema/judge.js';
import { accepts } from '../schema/validate.js';
import type { Example, Media } from '../spec/model.js';
import { encodeText } from '../support/charset.js';
import { tryParseJson } from '../support/json.js';
import { bodySchema, readBody } from './body.js';
import type { Decoded } from './decoded.js';
import { charsetOf, kindOf } from './media-type.js';

/** An example as it is to be sent. Specs often give the text of a body in place of its value. */
export function exampleValue({ value }: Example, media: Media, type: string): unknown {
  if (typeof value !== 'string') return value;
  // A client drops an event that no blank line ends.
  if (kindOf(type) === 'events' && /^data:/m.test(value)) return Buffer.from(`${value.trimEnd()}\n\n`);
  // A text with no boundary in it is the content of one part.
  if (kindOf(type) === 'multipart' && !/^--/m.test(value)) return value;
  if (kindOf(type) !== 'json')
    return kindOf(type) === 'binary' ? Buffer.from(value) : encodeText(value, charsetOf(type));
  const parsed = tryParseJson(value);
  if (!parsed) return value;
  const isText = media.schema
    ? accepts(media.schema, value, 'response') && media.schema.at.value !== true
    : !/^\s*[[{]/.test(value);
  return isText &&
    (typeof parsed.value !== 'object' || !accepts(media.schema ?? { at: media.at }, parsed.value, 'response'))
    ? value
    : parsed.value;
}

/** An example as the value that its schema speaks of. */
export function readExample(example: Example, media: Media, type: string, direction: Direction): Decoded {
  const value = exampleValue(example, media, type);
  if (Buffer.isBuffer(value)) return readBody(value, { type, media, direction });
  const isOneItem = bodySchema(media, type) !== media.schema && !Array.isArray(value);
  return { value: isOneItem ? [value] : value };
}
