import type { Api, Media, Operation, Parameter } from './model.js';
import type { Schema } from './schema.js';

/** The schemas that apply to the same value as `schema`, always or under a condition. */
function inPlaceSubschemas(schema: Schema): Schema[] {
  const { ref, allOf = [], anyOf = [], oneOf = [], condition, dependentSchemas } = schema;
  const conditional = [condition?.test, condition?.met, condition?.unmet, ...(dependentSchemas?.values() ?? [])];
  return [ref?.(), ...allOf, ...anyOf, ...oneOf, ...conditional].filter((next) => next !== undefined);
}

function subschemas(schema: Schema): Schema[] {
  const { properties, patternProperties, prefixItems = [], discriminator } = schema;
  return [
    ...inPlaceSubschemas(schema),
    ...[properties, patternProperties, discriminator?.mapping].flatMap((map) => [...(map?.values() ?? [])]),
    ...prefixItems,
    schema.items,
    schema.contains,
    schema.not,
    schema.additionalProperties,
    schema.unevaluatedProperties,
    schema.unevaluatedItems,
    schema.propertyNames,
  ].filter((next) => next !== undefined);
}

/** Everything in an operation that has a schema and examples. */
export function describedParts(operation: Operation): {
  request: (Parameter | Media)[];
  response: (Parameter | Media)[];
} {
  return {
    request: [...operation.parameters, ...(operation.body?.content ?? [])],
    response: operation.responses.flatMap(({ headers, content }) => [...headers, ...content]),
  };
}

/** Every schema that the operations can reach. Reading them brings all of the spec's warnings out. */
export function readEverything({ operations }: Pick<Api, 'operations'>, more: Schema[] = []): Set<Schema> {
  const found = new Set(more);
  for (const part of operations.map(describedParts).flatMap(({ request, response }) => [...request, ...response])) {
    if (part.schema) found.add(part.schema);
    if ('itemSchema' in part && part.itemSchema) found.add(part.itemSchema);
  }
  for (const schema of found) for (const next of subschemas(schema)) found.add(next);
  return found;
}
