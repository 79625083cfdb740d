import { itemSchemaOf, propertiesOf } from '../schema/layout.js';
import { propertyOf, shapeOf, typesOf } from '../schema/shape.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer, splitPointer } from '../support/pointer.js';

const MAX_SEGMENTS = 12;

/** Numbers, dates, UUIDs, hashes, prefixed tokens, addresses and encoded text; but not `v2`, `oauth2` or `line1`. */
export function looksLikeId(text: string): boolean {
  return /^-?\d[\d.:T-]*Z?$|\d{3}|\d\D+\d|[@%]|^.{41}/.test(text) || (/^[\da-f-]{8,}$/i.test(text) && /\d/.test(text));
}

/** `/users/17/keys/9f2c41ab` as `/users/{id}/keys/{id2}`. */
export function templateOf(path: string): string {
  let count = 0;
  const segments = path.split('/', MAX_SEGMENTS + 1);
  return segments
    .map((text) => (looksLikeId(text) || /[{}#]/.test(text) ? `{id${++count > 1 ? count : ''}}` : text))
    .join('/');
}

/** A pointer in which list indexes, and the keys of maps, are `*`. */
export function collapse(pointer: string, root: Schema | undefined): string {
  let schema = root;
  return splitPointer(pointer).reduce((collapsed, key) => {
    const declared = schema && propertiesOf(schema).get(key);
    const other =
      !declared && schema
        ? (propertyOf(shapeOf(schema), key) ?? (typesOf(schema).includes('array') ? itemSchemaOf(schema) : undefined))
        : undefined;
    const isData = !declared && ((other && !shapeOf(other).never) || looksLikeId(key));
    schema = declared ?? other;
    return joinPointer(collapsed, isData ? '*' : key);
  }, '');
}
