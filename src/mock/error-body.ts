// Puts what is wrong with a request into a documented error, in that schema's own shape.
import { type Finding, isError } from '../check/finding.js';
import { wordsOf } from '../schema/generate/names.js';
import { itemSchemaOf } from '../schema/layout.js';
import { sampleOf, schemaOf } from '../schema/sample.js';
import { annotation, type Shape, shapeOf, typesOf, variantsOf } from '../schema/shape.js';
import { accepts } from '../schema/validate.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer, splitPointer } from '../support/pointer.js';
import { type Fields, isRecord, own, setOwn } from '../support/values.js';

/** One thing that is wrong. */
export interface Complaint {
  /** `body`, `query`, `path`, `header` or `cookie`. */
  place: string;
  /** The field, from the outside in. It is empty where the request as a whole is at fault. */
  path: string[];
  reason: string;
  /** A finding's code, `not_found` or `taken`. */
  kind: string;
  actual?: unknown;
}

const MAX_DEPTH = 4;
const MAX_COMPLAINTS = 20;
const MESSAGE =
  /^(error_|developer_|user_|display_|default_|long_)?(messages?|msg|details?|description|reason|text|error|issue|cause)$/;
const FIELD = /^(field|param|parameter|property|attribute|argument|key|name|target|member|input_field)(_(name|path))?$/;
const ABOUT_ERROR =
  /(^|_)(status|code|title|type|success|ok|timestamp|instance|id|errors?|violations|issues|params|fields|source|meta)$/;

export function complaintsOf(findings: Finding[]): Complaint[] {
  return findings
    .filter((finding) => isError(finding) && finding.side === 'request')
    .slice(0, MAX_COMPLAINTS)
    .map(({ in: place, name, pointer, message, code, actual }) => ({
      place,
      path: [...(name === undefined ? [] : [name]), ...splitPointer(pointer)],
      reason: message,
      kind: code,
      actual,
    }));
}

const fieldOf = ({ path }: Complaint): string => path.join('.');
const sentenceOf = (complaint: Complaint): string =>
  complaint.path.length > 0 ? `${fieldOf(complaint)}: ${complaint.reason}` : complaint.reason;

function codesOf({ kind }: Complaint, values: unknown[]): unknown[] {
  const likely = {
    required: /missing|required/i,
    not_found: /not.?found|missing$/i,
    taken: /exist|duplicate|taken|conflict|unique/i,
    security: /auth/i,
  }[kind];
  const patterns = [...(likely ? [likely] : []), /invalid|validation|bad.?request/i];
  return patterns.flatMap((pattern) =>
    values.filter((value) => pattern.test(String(value))).sort((a, b) => String(a).length - String(b).length),
  );
}

/** The values that a plain member may take, the best first. Nothing for one that tells nothing of a complaint. */
function valuesFor(
  name: string,
  schema: Schema,
  complaints: Complaint[],
  isItem: boolean,
  namesField: boolean,
): unknown[] | undefined {
  const [first] = complaints;
  const words = wordsOf(name);
  if (!first) return undefined;
  const { place, path, kind, actual } = first;
  const field = path.length > 0 ? [fieldOf(first)] : [];
  const steps = path.map((step) => (/^\d+$/.test(step) ? Number(step) : step));

  const listed = shapeOf(schema).enum;
  if (listed) return /^(in|location)$/.test(words) ? [place] : codesOf(first, listed);
  if (words === 'loc') return [[place, ...steps], [place, ...path], ...field];
  if (/^(in|location|location_type)$/.test(words)) return [place];
  if (/^(pointer|json_pointer|instance_path)$/.test(words))
    return place === 'body' ? [path.reduce(joinPointer, '')] : [];
  if (words === 'path' && isItem) return [...field, steps, path];
  if (words === 'parameter' && place === 'body' && namesField) return [];
  if (FIELD.test(words) && (isItem || !/^(name|key)$/.test(words))) return field;
  if (/^(value|input|rejected_value|invalid_value)$/.test(words))
    return actual === undefined ? [] : [actual, String(actual)];
  if (/^(code|type|rule|keyword)$/.test(words) && isItem) return [kind];
  if (!MESSAGE.test(words)) return undefined;
  return isItem && namesField
    ? [first.reason]
    : [complaints.map(sentenceOf).join('; '), sentenceOf(first), first.reason];
}

/** `{ "email": ["is missing"] }`. */
function byField(values: Schema | undefined, complaints: Complaint[], depth: number): Fields {
  const fields: Fields = {};
  for (const complaint of complaints) {
    const same = complaints
      .filter((other) => fieldOf(other) === fieldOf(complaint))
      .map((other) => ({ ...other, path: [] }));
    const isDescribed = values && typesOf(values).length > 0;
    const told = isDescribed
      ? tell(values, 'message', sampleOf(values), same, depth + 1, false)
      : same.map(({ reason }) => reason);
    setOwn(fields, fieldOf(complaint) || complaint.place, told);
  }
  return fields;
}

function tellInObject(
  shape: Shape,
  name: string,
  base: unknown,
  complaints: Complaint[],
  depth: number,
  isItem: boolean,
): Fields {
  if (shape.properties.size === 0 && (depth > 0 || annotation(shape, 'additionalProperties')))
    return /error|detail|field|violation|message|validation|state|^$/i.test(name)
      ? byField(annotation(shape, 'additionalProperties'), complaints, depth)
      : {};
  if (shape.properties.size === 0) return { message: complaints.map(sentenceOf).join('; ') };

  const sample = isRecord(base) ? base : sampleOf(schemaOf(shape), name);
  const names = [...shape.properties.keys()];
  const namesField = names.some((next) => FIELD.test(wordsOf(next)) || /^(loc|pointer|path|source)$/.test(next));
  const hasMessage = names.some((next) => /message|msg|detail|description/i.test(next));
  const fields: Fields = {};

  for (const [member, schema] of shape.properties) {
    const made = own(sample, member);
    const isRequired = shape.required.has(member);
    // Beside a message, `error` is a code.
    const isCode = hasMessage && /^(error|reason)$/.test(member) && typeof made === 'string';
    const ofField = complaints.filter(({ path }) => path.at(-1) === member || (member === 'body' && depth > 0));
    const values = isCode ? [made] : valuesFor(member, schema, complaints, isItem, namesField);
    const isContainer = typesOf(schema).some((type) => type === 'object' || type === 'array');
    const isTelling = values !== undefined || ABOUT_ERROR.test(wordsOf(member));

    let value = values?.find((next) => accepts(schema, next, 'response'));
    if (value === undefined && isContainer && (isTelling || isRequired || ofField.length > 0))
      value = tell(
        schema,
        isTelling ? member : 'message',
        made,
        ofField.length > 0 ? ofField : complaints,
        depth + 1,
        isItem,
      );
    const isMadeUp = values !== undefined && !shapeOf(schema).enum && !/code|type/i.test(member);
    if (
      value === undefined &&
      (isRequired || (isTelling && !isMadeUp && !shapeOf(schema).enum) || annotation(shapeOf(schema), 'examples'))
    )
      value = made;
    if (value !== undefined) setOwn<unknown>(fields, member, value);
  }
  return fields;
}

function tell(
  schema: Schema,
  name: string,
  base: unknown,
  complaints: Complaint[],
  depth: number,
  isItem: boolean,
): unknown {
  const told = (depth > MAX_DEPTH ? [] : variantsOf(schema)).map((shape): unknown => {
    if (shape.types.includes('object')) return tellInObject(shape, name, base, complaints, depth, isItem);
    if (!shape.types.includes('array')) return complaints.map(sentenceOf).join('; ');
    const item = itemSchemaOf(schemaOf(shape)) ?? { at: schema.at };
    const items = complaints
      .slice(0, shape.maxItems)
      .map((complaint) => tell(item, name, own(base, 0), [complaint], depth + 1, true));
    return items.includes(undefined) ? undefined : items;
  });
  return told.find((value) => value !== undefined && accepts(schema, value, 'response')) ?? base;
}

/** `base` is a valid error, which stays wherever the schema has no room for a complaint. */
export function withComplaints(schema: Schema, base: unknown, complaints: Complaint[]): unknown {
  return complaints.length > 0 ? tell(schema, '', base, complaints, 0, false) : base;
}
