import type { Media } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { isKnownCharset } from '../support/charset.js';
import { isStackOverflow } from '../support/errors.js';
import { isNestedTooDeeply, MAX_NESTING } from '../support/nesting.js';
import { isUtf8 } from '../support/runtime.js';
import { formCodec } from './codecs/form.js';
import { multipartCodec } from './codecs/multipart.js';
import { binaryCodec, jsonCodec, textCodec, yamlCodec } from './codecs/plain.js';
import { eventsCodec, linesCodec, streamSchema } from './codecs/streams.js';
import { xmlCodec } from './codecs/xml.js';
import type { BodyFormat, Codec, Decoded, Encoded } from './decoded.js';
import { charsetOf, kindOf, type MediaKind } from './media-type.js';

const CODECS: Record<MediaKind, Codec> = {
  json: jsonCodec,
  form: formCodec,
  multipart: multipartCodec,
  xml: xmlCodec,
  yaml: yamlCodec,
  events: eventsCodec,
  lines: linesCodec,
  text: textCodec,
  binary: binaryCodec,
};

const TOO_DEEP: Decoded = { fault: `nested too deeply: more than ${MAX_NESTING} levels`, code: 'too-deep' };

export function isStream(type: string): boolean {
  return kindOf(type) === 'events' || kindOf(type) === 'lines';
}

/** The schema of the value that a body of this type is read as. A stream is read as a list. */
export function bodySchema(media: Media, type: string): Schema | undefined {
  return media.itemSchema || isStream(type) ? streamSchema(media) : media.schema;
}

export function readBody(body: Buffer, format: BodyFormat): Decoded {
  const [kind, charset] = [kindOf(format.type), charsetOf(format.type)];
  if (kind !== 'binary' && !isKnownCharset(charset) && !isUtf8(body))
    return { opaque: `the charset ${charset} is not known` };
  try {
    const decoded = CODECS[kind].read(body, format);
    return body.length > 2 * MAX_NESTING && 'value' in decoded && isNestedTooDeeply(decoded.value) ? TOO_DEEP : decoded;
  } catch (error) {
    if (isStackOverflow(error)) return TOO_DEEP;
    throw error;
  }
}

/** A Buffer is already in its wire form. */
export function writeBody(value: unknown, format: BodyFormat): Encoded {
  if (!Buffer.isBuffer(value)) return CODECS[kindOf(format.type)].write(value, format);
  const needsBoundary = kindOf(format.type) === 'multipart' && !/boundary=/i.test(format.type);
  const boundary = needsBoundary && /^--([\x20\x21\x23-\x7e]+)/m.exec(value.toString('latin1', 0, 1000))?.[1];
  return { type: boundary ? `${format.type}; boundary="${boundary}"` : format.type, body: value };
}
