import type { SpecLocation } from '../spec/place.js';

export type Side = 'request' | 'response';

export type FindingPlace =
  'route' | 'security' | 'path' | 'query' | 'header' | 'cookie' | 'body' | 'status' | 'connection' | 'hook';

/** One way in which a message departs from the spec. Credentials in it are already masked. */
export interface Finding {
  /** Stable: a JSON Schema keyword, or one of Troth's own codes. */
  code: string;
  severity: 'error' | 'warning';
  side: Side;
  in: FindingPlace;
  /** The parameter or header. */
  name?: string;
  /** A JSON pointer into the body or the parameter's value. */
  pointer: string;
  message: string;
  /** In a finding of `verify --explore`: the constraint that the request kept or broke. */
  constraint?: string;
  expected?: string;
  /** Absent when something is missing. */
  actual?: unknown;
  spec?: SpecLocation;
}

/** Every code that a message of live traffic can give. */
export const FINDING_CODES: readonly string[] = `
  type enum format not oneOf discriminator minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength
  pattern minItems maxItems uniqueItems contains unevaluatedItems required dependentRequired additionalProperties
  unevaluatedProperties propertyNames minProperties maxProperties writeOnly security media-type malformed style too-deep
  undocumented undocumented-endpoint undocumented-status undocumented-field undocumented-parameter deprecated readOnly`
  .trim()
  .split(/\s+/);

export function isError({ severity }: Finding): boolean {
  return severity === 'error';
}

/** `body /lines/0`, `query limit`. */
export function placeOf({ in: place, name, pointer }: Finding): string {
  return [place, name, pointer].filter(Boolean).join(' ');
}
