import { itemSchemaOf, propertiesOf } from '../schema/layout.js';
import { propertyOf, shapeOf, typesOf } from '../schema/shape.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer, splitPointer } from '../support/pointer.js';

const MAX_SEGMENTS = 32;
/** So many different words after one path are taken for names of things. */
const MAX_SIBLINGS = 5;
const MAX_PARENTS = 500;

/** Whether the name of a field is data: a number, a date, a UUID, a hash, a prefixed token or an address. */
export function looksLikeId(text: string): boolean {
  return (
    /^-?\d[\d.:T-]*Z?$|\d{5}|\d\D+\d+\D+\d|.@|^.{61}/.test(text) || (/^[\da-f-]{8,}$/i.test(text) && /\d/.test(text))
  );
}

/** In a path, also encoded text and shorter mixes of digits and letters; but not `v2`, `v1beta1` or `oauth2`. */
function isIdSegment(text: string): boolean {
  return (
    !/^v\d[\w.]{0,8}$/.test(text) &&
    (looksLikeId(text) || /\d{3}|[%{}#*]/.test(text) || (text.length >= 6 && /\d[a-z]/i.test(text)))
  );
}

/** `/users/17/keys/9f2c41ab` as `/users/{id}/keys/{id2}`. `siblings` remembers the words that were seen after each path. */
export function templateOf(path: string, siblings: Map<string, Set<string>>): string {
  let count = 0;
  return path.split('/', MAX_SEGMENTS + 1).reduce((parent, text) => {
    const words = siblings.get(parent) ?? new Set<string>();
    const isOneOfMany = words.size >= MAX_SIBLINGS && !words.has(text) && !/^(\/(api|v\d[\w.]*))*$|\}$/.test(parent);
    if (isOneOfMany || isIdSegment(text)) return `${parent}/{id${++count > 1 ? count : ''}}`;
    if (words.size < MAX_SIBLINGS && siblings.size < MAX_PARENTS) siblings.set(parent, words.add(text));
    return `${parent}/${text}`;
  });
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
