import { itemOf, propertyOf, variantsOf } from '../schema/shape.js';
import type { Api, Operation } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { isRecord, unique } from '../support/values.js';

export const MASK = '***';

const ALWAYS_SECRET = /authorization|cookie|(^|-)(token|secret|password|api-?key)$/;
const MAX_DEPTH = 100;

const isSecretSchema = memoByObject((schema: Schema) =>
  variantsOf(schema).some(({ sources }) => sources.some(({ format, writeOnly }) => writeOnly || format === 'password')),
);

function maskByAll(schemas: (Schema | undefined)[], value: unknown, depth: number): unknown {
  const known = unique(schemas.filter((schema) => schema !== undefined));
  if (known.some(isSecretSchema) || depth > MAX_DEPTH) return MASK;
  if (typeof value !== 'object' || known.length === 0) return value;
  const shapes = known.flatMap(variantsOf);
  if (Array.isArray(value)) {
    // An object that came in a list by mistake has the same secrets.
    const itemSchemas = (index: number): (Schema | undefined)[] =>
      shapes.map((shape) => itemOf(shape, index) ?? shape.sources[0]);
    return value.map((item, index) => maskByAll(itemSchemas(index), item, depth + 1));
  }
  if (!isRecord(value)) return value;
  const owners = [...shapes, ...shapes.flatMap((shape) => itemOf(shape, 0) ?? []).flatMap(variantsOf)];
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      maskByAll(
        owners.map((shape) => propertyOf(shape, name)),
        member,
        depth + 1,
      ),
    ]),
  );
}

/** A copy in which whatever is `writeOnly` or has `format: password` is hidden. */
export function maskValue(schema: Schema | undefined, value: unknown): unknown {
  return maskByAll([schema], value, 0);
}

/** Whether a header, a cookie or a query parameter carries credentials. */
export function isSecretName(api: Api, operation: Operation | undefined, location: string, name: string): boolean {
  const key = location === 'header' ? name.toLowerCase() : name;
  const isSame = (other: string, otherName: string): boolean =>
    other === location && key === (location === 'header' ? otherName.toLowerCase() : otherName);
  return (
    location === 'cookie' ||
    (location === 'header' ? ALWAYS_SECRET.test(key) : key === 'access_token') ||
    api.securitySchemes.some((scheme) => scheme.type === 'apiKey' && isSame(scheme.in, scheme.parameter)) ||
    !!operation?.parameters.some(
      (parameter) => isSame(parameter.in, parameter.name) && isSecretSchema(parameter.schema),
    )
  );
}
