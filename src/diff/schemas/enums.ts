// Where a schema lists its values, each of them is tried on the other schema, so no other keyword needs to be compared.
import { valuesPhrase } from '../../schema/phrases.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { deepEqual } from '../../support/values.js';
import { type Alternative, variantsOf } from './alternatives.js';
import { facetsOf } from './facets.js';
import type { Found, Pair } from './pairs.js';

/** Most enums stand alone and are unchanged, and to see that is much quicker than to try their values. */
function isPlainlySame({ before, after }: Pair, { shape: a }: Alternative, { shape: b, type }: Alternative): boolean {
  const isAlone = (schema: Schema): boolean =>
    variantsOf(schema).length === 1 &&
    variantsOf(schema).every(({ sources }) => sources.every(({ not, condition }) => !not && !condition));
  const isScalar = type !== 'object' && type !== 'array';
  return (
    isScalar && isAlone(before) && isAlone(after) && deepEqual(a.enum, b.enum) && facetsOf(a, b, type).length === 0
  );
}

const valuesOf = ({ shape, type }: Alternative): unknown[] | undefined =>
  shape.enum ?? (type === 'boolean' ? [true, false] : undefined);

export function enumFacets(pair: Pair, before: Alternative, after: Alternative): Found[] {
  if (isPlainlySame(pair, before, after)) return [];
  const onlyIn = (own: Schema, other: Schema, values: unknown[] = []): unknown[] =>
    values.filter((value) => value !== null && accepts(own, value, pair.side) && !accepts(other, value, pair.side));
  const [olds, news] = [valuesOf(before), valuesOf(after)];
  const [lost, gained] = [onlyIn(pair.before, pair.after, olds), onlyIn(pair.after, pair.before, news)];

  const narrower = olds
    ? lost.length > 0 && `the enum lost ${valuesPhrase(lost)}`
    : `only ${valuesPhrase(news ?? [])} is allowed now`;
  const wider = news
    ? gained.length > 0 && `the enum gained ${valuesPhrase(gained)}`
    : 'any value is allowed now, where an enum was';
  return [
    ...(narrower ? [{ code: 'enum', move: 'narrower', message: narrower, leads: () => lost } as const] : []),
    ...(wider ? [{ code: 'enum', move: 'wider', message: wider, leads: () => gained } as const] : []),
  ];
}
