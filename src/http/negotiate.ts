import { isBinary } from '../schema/shape.js';
import type { Media } from '../spec/model.js';
import { memoByText } from '../support/memo.js';
import { minBy } from '../support/values.js';
import { distance, isRange, kindOf, type MediaType, parseMediaType } from './media-type.js';

/** An entry of the spec, and the one media type under which it is sent. */
export interface Representation {
  media: Media;
  type: string;
}

interface AcceptedRange extends MediaType {
  quality: number;
}

const parseAccept = memoByText((accept): AcceptedRange[] =>
  (accept.match(/(?:[^,"]|"[^"]*")+/g) ?? []).flatMap((text) => {
    // Java's HTTP client has always sent a bare `*`.
    const range = parseMediaType(text.replace(/^\s*\*(?=\s*(;|$))/, '*/*'));
    const quality = Number(range?.parameters.get('q') ?? 1);
    return range ? [{ ...range, quality: Number.isNaN(quality) ? 1 : quality }] : [];
  }),
);

/** The type to send for an entry that may be a range. */
export function concreteType({ type, schema, examples: [example] }: Media): string {
  if (!isRange(type)) return type;
  const [family] = type.toLowerCase().split('/');
  if (type.includes('+'))
    return `${family}/${type.slice(type.indexOf('+') + 1)}`.replace(/^\*/, 'application').replace('/', '/vnd.api+');
  const usual = { text: 'plain', image: 'png', audio: 'mpeg', video: 'mp4', multipart: 'form-data' };
  const subtype = Object.entries(usual).find(([name]) => name === family)?.[1];
  if (subtype) return `${family}/${subtype}`;
  if (family !== '*' && family !== 'application') return `${family}/octet-stream`;
  const isText = Buffer.isBuffer(example?.value) || typeof example?.value === 'string';
  if (!schema && isText && family === '*' && !/^\s*[[{]/.test(String(example.value))) return 'text/plain';
  return schema && isBinary(schema) ? 'application/octet-stream' : 'application/json';
}

/** JSON where there is any, else the first entry. */
export function preferredRepresentation(content: readonly Media[]): Representation | undefined {
  const offers = content.map((media) => ({ media, type: concreteType(media) }));
  const rank = ({ media, type }: Representation): number =>
    kindOf(type) !== 'json' ? 3 : isRange(media.type) ? 2 : /^application\/json\b(?![-+])/i.test(type) ? 0 : 1;
  return minBy(offers, rank);
}

function offersOf(media: Media, ranges: AcceptedRange[]): Representation[] {
  const offered = parseMediaType(media.type);
  const asked = offered && isRange(media.type) ? ranges.filter((range) => distance(offered, range) < Infinity) : [];
  const types = asked.map(({ essence }) => essence).filter((essence) => !essence.includes('*'));
  return [concreteType(media), ...types].map((type) => ({ media, type }));
}

/** The representation that an Accept header likes best; nothing when it accepts none (RFC 9110, 12.5.1). */
export function negotiate(content: readonly Media[], accept: string | undefined): Representation | undefined {
  const ranges = accept ? parseAccept(accept) : [];
  if (ranges.length === 0) return preferredRepresentation(content);
  const rated = content
    .flatMap((media) => offersOf(media, ranges))
    .flatMap((offer) => {
      const type = parseMediaType(offer.type);
      const range = type && minBy(ranges, (next) => distance(next, type));
      if (!range || range.quality <= 0 || distance(range, type) === Infinity) return [];
      const vagueness = distance(range, type) + (isRange(offer.media.type) ? 0.01 : 0);
      return { offer, quality: range.quality, vagueness, position: ranges.indexOf(range) };
    });
  rated.sort((a, b) => b.quality - a.quality || a.vagueness - b.vagueness || a.position - b.position);
  return rated[0]?.offer;
}
