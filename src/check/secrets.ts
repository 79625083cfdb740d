import { bracketKeys } from '../http/pairs.js';
import { propertiesOf } from '../schema/layout.js';
import { itemOf, propertyOf, variantsOf } from '../schema/shape.js';
import type { Api, Operation, Parameter } from '../spec/model.js';
import type { Source } from '../spec/place.js';
import { secretNamesIn } from '../spec/raw-nodes.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { isRecord, own, unique } from '../support/values.js';

export const MASK = '***';

const ALWAYS_SECRET = /(^|-)auth(-|$)|authorization|cookie|(token|secret|password|key|session|signature|credentials?)$/;
const MAX_DEPTH = 100;

export const isSecretHeader = (name: string): boolean => ALWAYS_SECRET.test(name.toLowerCase());

const isSecretSchema = memoByObject((schema: Schema) =>
  variantsOf(schema).some(({ sources }) => sources.some(({ format, writeOnly }) => writeOnly || format === 'password')),
);

function maskByAll(schemas: (Schema | undefined)[], value: unknown, source: Source, depth: number): unknown {
  const known = unique(schemas.filter((schema) => schema !== undefined));
  if (known.some(isSecretSchema) || depth > MAX_DEPTH) return MASK;
  if (typeof value !== 'object') return value;
  const shapes = known.flatMap(variantsOf);
  if (Array.isArray(value))
    return value.map((item, index) =>
      maskByAll(
        shapes.map((shape) => itemOf(shape, index)),
        item,
        source,
        depth + 1,
      ),
    );
  if (!isRecord(value)) return value;
  const masked = (name: string, member: unknown): unknown => {
    // Data that has drifted is not where its schema is, so there the name decides.
    const isStraySecret = !shapes.some(({ properties }) => properties.has(name)) && secretNamesIn(source).has(name);
    return isStraySecret
      ? MASK
      : maskByAll(
          shapes.map((shape) => propertyOf(shape, name)),
          member,
          source,
          depth + 1,
        );
  };
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, masked(name, member)]));
}

/** A copy in which whatever is `writeOnly` or has `format: password` is hidden. */
export function maskValue(schema: Schema | undefined, value: unknown): unknown {
  return schema ? maskByAll([schema], value, targetOf(schema).at.source, 0) : value;
}

/** Whether a pair of this name holds a secret member of an object parameter. */
function isSecretMember({ schema }: Parameter, name: string): boolean {
  const member = propertiesOf(schema).get(bracketKeys(name).at(-1) ?? name);
  return member !== undefined && isSecretSchema(member);
}

/** Whether a header, a cookie or a query parameter carries credentials. */
export function isSecretName(api: Api, operation: Operation | undefined, location: string, name: string): boolean {
  const key = location === 'header' ? name.toLowerCase() : name;
  const isSame = (other: string, otherName: string): boolean =>
    other === location && key === (location === 'header' ? otherName.toLowerCase() : otherName);
  return (
    location === 'cookie' ||
    (location === 'header' ? isSecretHeader(key) : key === 'access_token') ||
    api.securitySchemes.some((scheme) => scheme.type === 'apiKey' && isSame(scheme.in, scheme.parameter)) ||
    !!operation?.parameters.some(
      (parameter) =>
        (isSame(parameter.in, parameter.name) && isSecretSchema(parameter.schema)) ||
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
