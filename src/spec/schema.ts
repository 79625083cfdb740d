import type { JsonType } from '../support/values.js';
import type { Place } from './place.js';

export type Bound = number | bigint;

export interface Discriminator {
  property: string;
  /** The `mapping`, with names and references resolved. */
  mapping: Map<string, Schema>;
  fallback?: Schema;
  /** The named schema that a value stands for when the mapping does not list it. */
  schemaNamed(name: string): Schema | undefined;
  /** The schemas that give this value as their own tag. They may be of any family. */
  schemasTagged(tag: string): Schema[];
}

export interface XmlHints {
  name?: string;
  namespace?: string;
  prefix?: string;
  nodeType?: 'element' | 'attribute' | 'text' | 'cdata' | 'none';
}

/**
 * A JSON Schema 2020-12 schema, whichever dialect it was written in. `true` is a schema with no keywords and
 * `false` one with `never`. A reference is followed on first use, so a cycle costs nothing until data walks it.
 */
export interface Schema {
  at: Place;
  /** Its name among the spec's components. */
  name?: string;
  ref?: () => Schema;
  never?: boolean;
  /** `null` is valid whatever else the schema says. */
  nullable?: boolean;
  /** Why a part of this schema cannot be enforced. */
  unchecked?: string;
  /** As it is written, no value satisfies it. It is read as its author must have meant it, which other tools do not do. */
  isMended?: boolean;

  type?: JsonType[];
  enum?: unknown[];
  format?: string;

  minimum?: Bound;
  maximum?: Bound;
  exclusiveMinimum?: Bound;
  exclusiveMaximum?: Bound;
  multipleOf?: number;

  minLength?: number;
  maxLength?: number;
  pattern?: string;

  items?: Schema;
  prefixItems?: Schema[];
  contains?: Schema;
  unevaluatedItems?: Schema;
  minItems?: number;
  maxItems?: number;
  minContains?: number;
  maxContains?: number;
  uniqueItems?: boolean;

  properties?: Map<string, Schema>;
  patternProperties?: Map<string, Schema>;
  additionalProperties?: Schema;
  unevaluatedProperties?: Schema;
  propertyNames?: Schema;
  required?: string[];
  dependentRequired?: Map<string, string[]>;
  dependentSchemas?: Map<string, Schema>;
  minProperties?: number;
  maxProperties?: number;

  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  not?: Schema;
  condition?: { test: Schema; met?: Schema; unmet?: Schema };
  discriminator?: Discriminator;
  /** The value of its parent's discriminator that stands for it, where that is not its name. */
  tag?: string;

  readOnly?: boolean;
  writeOnly?: boolean;
  deprecated?: boolean;
  title?: string;
  default?: unknown;
  examples?: unknown[];
  contentMediaType?: string;
  /** What the text holds, when `contentMediaType` is JSON. */
  contentSchema?: Schema;
  xml?: XmlHints;
  /** What separates the items of an array nested in a Swagger 2 parameter. */
  delimiter?: string;
  /** The `x-faker` extension. */
  faker?: unknown;
}

/** The schema at the end of a chain of references. */
export function targetOf(schema: Schema): Schema {
  let target = schema;
  for (let hops = 0; target.ref && hops < 50; hops++) target = target.ref();
  return target;
}
