import type { Fields } from '../../support/values.js';

export const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
export const whole = (minimum: number, maximum?: number): Fields => ({ type: 'integer', minimum, maximum });
export const named = (name: string): Fields => ({ $ref: `#/components/schemas/${name}` });
export const listOf = (items: Fields): Fields => ({ type: 'array', items });
export const mapOf = (additionalProperties: Fields): Fields => ({ type: 'object', additionalProperties });
export const described = (schema: Fields, description: string): Fields => ({ ...schema, description });
export const object = (properties: Fields, required: string[] = []): Fields => ({
  type: 'object',
  required,
  properties,
});
export const closed = (properties: Fields, required?: string[]): Fields => ({
  ...object(properties, required),
  additionalProperties: false,
});

export const json = (description: string, schema: Fields, example?: unknown): Fields => ({
  description,
  content: { 'application/json': { schema, example } },
});

export const inQuery = (name: string, schema: Fields, description: string): Fields => ({
  name,
  in: 'query',
  description,
  schema,
});

/** An operation, by the key of its route. */
export type Described = Record<string, Fields & { operationId: string; responses: Fields; parameters?: Fields[] }>;
