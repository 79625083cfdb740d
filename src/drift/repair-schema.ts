import { MASK } from '../check/secrets.js';
import { branch } from '../spec/converted.js';
import { splitPointer, valueAt } from '../support/pointer.js';
import { type Fields, isRecord, own, toArray, unique } from '../support/values.js';
import type { Case } from './evidence.js';
import { type Dialect, type Observed, schemaFor, typeKeywords } from './observed.js';

/** A document that is being changed. Findings point into `original`, whose lists have not lost items yet. */
export interface Draft {
  original: unknown;
  document: Fields;
  dialect: Dialect;
}

/** Keywords that one finding may stand for. */
const SPELLINGS: Record<string, string[]> = {
  minimum: ['minimum', 'exclusiveMinimum'],
  exclusiveMinimum: ['minimum', 'exclusiveMinimum'],
  maximum: ['maximum', 'exclusiveMaximum'],
  exclusiveMaximum: ['maximum', 'exclusiveMaximum'],
  contains: ['contains', 'minContains', 'maxContains'],
  dependentRequired: ['dependentRequired', 'dependencies'],
};

function allowValues(schema: Fields, { values }: Observed): void {
  const listed = 'const' in schema ? [schema.const] : schema.enum;
  delete schema.const;
  if (!Array.isArray(listed)) return;
  if (values && !values.has(MASK)) schema.enum = unique([...listed, ...values]);
  else delete schema.enum;
}

function allowTypes(schema: Fields, actual: Observed, dialect: Dialect, isParameter: boolean): void {
  // Another drift may have spread this schema's type over an anyOf already.
  const spread = schema.type === undefined ? toArray(schema.anyOf).map((part) => own(part, 'type')) : [];
  const { anyOf, ...keywords } = typeKeywords(
    [...toArray(schema.type), ...spread, ...actual.types].filter(Boolean),
    dialect,
  );
  // A Swagger 2 parameter must have one type, and any value on the wire is text.
  if (dialect === '2.0' && isParameter) schema.type = 'string';
  else if (schema.type !== undefined || spread.length > 0) {
    delete schema.type;
    Object.assign(schema, keywords, anyOf && (!schema.anyOf || spread.length > 0) ? { anyOf } : {});
  }
  allowValues(schema, actual);
}

/** Loosens the one keyword that a drift breaks, so that all of its traffic is allowed. */
export function repairSchema(
  { original, document, dialect }: Draft,
  { drift, evidence: { actual, finding } }: Case,
  pointer: string,
): void {
  const { code } = drift;
  const [key] = splitPointer(drift.pointer).slice(-1);
  const [, home = pointer] = new RegExp(`^(.*)/${code}${code === 'required' ? '/\\d+' : ''}$`).exec(pointer) ?? [];
  const schema = valueAt(document, home);
  if (!isRecord(schema)) return;
  const isNewField = /^(undocumented-field|additionalProperties|unevaluatedProperties)$/.test(code);
  if (isNewField && key !== undefined && key !== '*')
    branch(branch(schema, 'properties'), key, () => schemaFor(actual, dialect));
  else if (isNewField) schema[code === 'unevaluatedProperties' ? code : 'additionalProperties'] = true;
  else if (code === 'type') allowTypes(schema, actual, dialect, finding.in !== 'body');
  else if (code === 'enum') allowValues(schema, actual);
  else if (code === 'required') {
    const rest = toArray(schema.required).filter((name) => name !== valueAt(original, pointer));
    if (rest.length > 0) schema.required = rest;
    else delete schema.required;
  } else {
    if (code === 'oneOf') schema.anyOf ??= schema.oneOf;
    const target = code in schema || !own(schema, '$ref') ? schema : valueAt(document, String(schema.$ref).slice(1));
    for (const keyword of SPELLINGS[code] ?? [code]) if (isRecord(target)) delete target[keyword];
  }
}
