// Tells the secrets in a message: by the spec's marks, and by their names.
import { bracketKeys } from '../http/pairs.js';
import { propertiesOf } from '../schema/layout.js';
import { itemOf, propertyOf, variantsOf } from '../schema/shape.js';
import type { Api, Operation, Parameter } from '../spec/model.js';
import type { Source } from '../spec/place.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { isNumeric, isRecord, own, unique } from '../support/values.js';
import { MASK, maskText } from './mask-text.js';
import { isExempt, isListed, isNamedLikeSecret, isStraySecret } from './secret-names.js';

export { MASK } from './mask-text.js';
export { isSecretHeader } from './secret-names.js';

const MAX_DEPTH = 100;
/** In an object that is named like a secret, these hold the secret itself. */
const CONTENT = /^(value|key|text|raw|plain|data|access|refresh|code)$/i;

/** Whether the spec marks it as `writeOnly`, or with `format: password`. */
export const isMarkedSecret: (schema: Schema) => boolean = memoByObject((schema) =>
  variantsOf(schema).some(({ sources }) => sources.some(({ format, writeOnly }) => writeOnly || format === 'password')),
);

/** A part of a value, with what is known of its place. */
interface Part {
  schemas: (Schema | undefined)[];
  name: string;
  isNamedSecret: boolean;
  depth: number;
}

/** One of a few listed values is no secret, nor is a count such as `max_tokens`. */
function mayBeSecret({ name }: Part, known: Schema[], value: unknown): boolean {
  const isChoice = known.some((schema) => variantsOf(schema).some((shape) => shape.enum?.includes(value)));
  return !isChoice && (typeof value === 'string' || (isNumeric(value) && !/s$|session/i.test(name)));
}

function maskPart(source: Source | undefined, part: Part, value: unknown): unknown {
  const { name, depth, isNamedSecret } = part;
  const known = unique(part.schemas.filter((schema) => schema !== undefined));
  const isMarked = known.some(isMarkedSecret) && !isExempt(source, name);
  if (isMarked || depth > MAX_DEPTH || (isNamedSecret && mayBeSecret(part, known, value))) return MASK;
  if (typeof value === 'string') return isExempt(source, name) ? value : maskText(source, value);
  if (typeof value !== 'object' || value === null) return value;
  if (isListed(source, name)) return MASK;

  const shapes = known.flatMap(variantsOf);
  if (Array.isArray(value)) {
    const itemPart = (index: number): Part => ({
      ...part,
      schemas: shapes.map((shape) => itemOf(shape, index)),
      depth: depth + 1,
    });
    return value.map((item, index) => maskPart(source, itemPart(index), item));
  }
  if (!isRecord(value)) return value;

  // A setting is often written as `{ name: 'DB_PASSWORD', value: … }`, and a JSON Patch has its `path`.
  const label =
    value.name ?? value.key ?? (typeof value.path === 'string' && value.op ? value.path.split('/').at(-1) : undefined);
  const isLabelled =
    typeof label === 'string' && /^[\w.-]{1,80}$/.test(label) && isNamedLikeSecret(source, 'field', label);
  const memberPart = (member: string): Part => {
    const isDocumented = shapes.some(({ properties }) => properties.has(member));
    const isContent =
      (isNamedSecret && (CONTENT.test(member) || /(credentials|secrets|passwords)$/i.test(name))) ||
      (isLabelled && member === 'value');
    return {
      schemas: shapes.map((shape) => propertyOf(shape, member)),
      name: member,
      isNamedSecret:
        isContent || (isDocumented ? isNamedLikeSecret(source, 'field', member) : isStraySecret(source, member)),
      depth: depth + 1,
    };
  };
  return Object.fromEntries(
    Object.entries(value).map(([member, inner]) => [
      maskText(source, member),
      maskPart(source, memberPart(member), inner),
    ]),
  );
}

/** A copy with its secrets hidden. `name` is that of the value itself, and `source` the spec, where there is no schema. */
export function maskValue(
  schema: Schema | undefined,
  value: unknown,
  { name = '', source }: { name?: string; source?: Source } = {},
): unknown {
  const home = source ?? (schema && targetOf(schema).at.source);
  return maskPart(
    home,
    { schemas: [schema], name, isNamedSecret: isNamedLikeSecret(home, 'field', name), depth: 0 },
    value,
  );
}

/** Whether a pair of this name holds a secret member of an object parameter. */
function isSecretMember({ schema }: Parameter, name: string): boolean {
  const member = propertiesOf(schema).get(bracketKeys(name).at(-1) ?? name);
  return member !== undefined && isMarkedSecret(member);
}

/** Whether a header, a cookie, or a parameter in the query or the path carries credentials. */
export function isSecretName(api: Api, operation: Operation | undefined, location: string, name: string): boolean {
  const { source } = api.at;
  if (isExempt(source, name)) return false;

  const key = location === 'header' ? name.toLowerCase() : name;
  const isSame = (other: string, otherName: string): boolean =>
    other === location && key === (location === 'header' ? otherName.toLowerCase() : otherName);
  const place = location === 'header' || location === 'path' ? location : 'field';
  return (
    location === 'cookie' ||
    isNamedLikeSecret(source, place, name) ||
    api.securitySchemes.some((scheme) => scheme.type === 'apiKey' && isSame(scheme.in, scheme.parameter)) ||
    !!operation?.parameters.some(
      (parameter) =>
        (isSame(parameter.in, parameter.name) && isMarkedSecret(parameter.schema)) ||
        (parameter.in === location && isSecretMember(parameter, name)),
    )
  );
}

/** The texts that masking hid. */
export function hiddenIn(value: unknown, masked: unknown): string[] {
  if (masked === MASK) return typeof value === 'string' ? [value] : [];
  return typeof masked === 'object' && masked
    ? Object.entries(masked).flatMap(([key, member]) => hiddenIn(own(value, key), member))
    : [];
}
