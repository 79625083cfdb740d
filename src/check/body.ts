import { bodySchema, readBody } from '../http/body.js';
import { decompress } from '../http/content-encoding.js';
import { mediaFor } from '../http/media-type.js';
import { type HeaderFields, headerOf } from '../http/message.js';
import { concreteType } from '../http/negotiate.js';
import type { Media } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { listOf, shorten } from '../support/text.js';
import { schemaFromExamples } from './example-schema.js';
import type { Finding, Side } from './finding.js';
import { checkDecoded, findingAt } from './value.js';

/** A body that could be read. */
export interface BodyReading {
  value: unknown;
  media: Media;
  schema?: Schema;
}

/** Adds the findings for a body that is not empty. */
export function checkBody(
  findings: Finding[],
  side: Side,
  { content, at }: { content: Media[]; at: Place },
  { headers, body }: { headers: HeaderFields; body: Buffer },
): BodyReading | undefined {
  const declared = headerOf(headers, 'content-type');
  const exact = declared ? mediaFor(content, declared) : content.find(({ type }) => type === '*/*');
  // Most servers that take JSON also take a `+json` type, so that only warns.
  const media =
    exact ??
    (side === 'request' && /\+json\b/i.test(declared ?? '') ? mediaFor(content, 'application/json') : undefined);
  if (!exact) {
    const expected = listOf(content.map(({ type }) => type));
    const message = `expected ${expected}, got ${declared ? shorten(declared, 80) : 'no Content-Type'}`;
    const site = { side, in: 'header', name: 'Content-Type', at: content[0]?.at ?? at } as const;
    findings.push(
      findingAt(site, 'media-type', message, { expected, actual: declared, severity: media ? 'warning' : 'error' }),
    );
  }
  if (!media) return undefined;
  const type = declared || (media.schema ? concreteType(media) : 'application/octet-stream');
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  const decoded = Buffer.isBuffer(plain) ? readBody(plain, { type, media, direction: side }) : plain;
  const schema = bodySchema(media, type) ?? (side === 'response' ? schemaFromExamples(media) : undefined);
  checkDecoded(findings, { side, in: 'body', at: media.at }, decoded, schema);
  return 'value' in decoded ? { value: decoded.value, media, schema } : undefined;
}
