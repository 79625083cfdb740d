// A request as a flat list of what can be set in it: its query parameters and the fields of its body.

import { effectOf } from '../../resources/effects.js';
import { isIdOrIds } from '../../resources/words.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf, variantsOf } from '../../schema/shape.js';
import { isWithheld } from '../../schema/structure.js';
import { type Path, withPart } from '../../schema/vary/vary.js';
import type { Operation, Parameter } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { joinPointer } from '../../support/pointer.js';
import { deepEqual, isRecord, own, unique } from '../../support/values.js';
import { currentBody, replaceBody, writeParameterTo } from '../edit.js';
import { givenBodyOf, withGivenBody } from '../settings/apply.js';
import type { Step } from '../transaction.js';

export interface Input {
  name: string;
  /** Without one, it is a part of the body. */
  parameter?: Parameter;
  path: Path;
  schema?: Schema;
  /** `undefined` when the request leaves it out. */
  value: unknown;
  isRequired: boolean;
  /** Whether the spec or a hook wrote it so. */
  isExample: boolean;
  isTop: boolean;
  /** Whether the user has set it, so that nothing else may. */
  isGiven?: boolean;
}

const MAX_DEPTH = 5;

export const partAt = (value: unknown, path: Path): unknown => path.reduce(own, value);

export const isPresent = ({ value }: Input): boolean => value !== undefined;

/** `body /lines/0/productId`, `query limit`. */
export const placeOfInput = ({ parameter, path }: Input): string =>
  parameter ? `query ${parameter.name}` : `body ${path.reduce<string>(joinPointer, '')}`;

const examplesOf = (schema: Schema | undefined): unknown[] =>
  schema ? variantsOf(schema).flatMap(({ sources }) => sources.flatMap(({ examples = [] }) => examples)) : [];

/** `examples` are the values that the schemas around it give for this place. */
function fieldsIn(value: unknown, schema: Schema | undefined, path: Path, examples: unknown[]): Input[] {
  if (path.length > MAX_DEPTH) return [];
  const examplesAt = (key: string | number, member: Schema | undefined): unknown[] => [
    ...examples.map((example) => own(example, key)),
    ...examplesOf(member),
  ];

  if (Array.isArray(value)) {
    const item = schema && itemSchemaOf(schema);
    return value.flatMap((member, index) => fieldsIn(member, item, [...path, index], examplesAt(index, item)));
  }
  if (!isRecord(value)) return [];

  const properties = schema ? propertiesOf(schema) : new Map<string, Schema>();
  return unique([...Object.keys(value), ...properties.keys()]).flatMap((name) => {
    const member = properties.get(name);
    const present = own(value, name);
    if (present === undefined && member && isWithheld(member, 'request')) return [];

    const written = present === undefined ? [] : examplesAt(name, member);
    const input = {
      name,
      path: [...path, name],
      schema: member,
      value: present,
      isRequired: !!schema && shapeOf(schema).required.has(name),
      isExample: written.some((example) => deepEqual(example, present)),
      isTop: path.length === 0,
    };
    return [input, ...fieldsIn(present, member, input.path, written)];
  });
}

/** Filling, guarding and learning all ask for the same body, so the last one of each operation is kept. */
const lastBodies = new WeakMap<Operation, { text: unknown; type: unknown; fields: Input[] }>();

function bodyFieldsOf(step: Step): Input[] {
  const { operation } = step.plan;
  const { body: text, headers } = step.transaction.request;
  const type = headers['Content-Type'];
  const last = lastBodies.get(operation);
  if (last && typeof text === 'string' && last.text === text && last.type === type) return last.fields;

  const body = currentBody(step);
  const schema = body?.format.media.schema;
  const fields = body ? fieldsIn(body.value, schema, [], examplesOf(schema)) : [];
  lastBodies.set(operation, { text, type, fields });
  return fields;
}

/** A pin for the whole run gives way to a record of the run's own, where the request would change the record that the parameter selects. */
export function isPinnedIn({ plan: { api, operation, given }, aims }: Step, parameter: Parameter): boolean {
  const pin = given?.pins.get(parameter);
  const selects =
    aims.length === 0 && /^(changes|deletes)$/.test(effectOf(api, operation)) && isIdOrIds(parameter.name);
  return !!pin && (pin.isExact || pin.isDisposable || !selects);
}

/** Those that the request has, and those that it could have beside them. */
export function inputsOf(step: Step): Input[] {
  const { plan, built } = step;
  const query = plan.operation.parameters
    .filter((parameter) => parameter.in === 'query')
    .map((parameter) => ({
      name: parameter.name,
      parameter,
      path: [],
      schema: parameter.schema,
      value: built.values.parameters.get(parameter),
      isRequired: parameter.required,
      isExample:
        built.exemplified.has(parameter) &&
        deepEqual(built.exemplified.get(parameter)?.value, built.values.parameters.get(parameter)),
      isTop: true,
      isGiven: plan.given?.pins.has(parameter),
    }));

  const fields = plan.operation.body ? bodyFieldsOf(step) : [];
  const written = built.hasBodyExample ? fields.map((input) => ({ ...input, isExample: true })) : fields;
  const given = givenBodyOf(step);
  const marked = (input: Input): Input => {
    const value = partAt(given, input.path);
    return value === undefined || isRecord(value) ? input : { ...input, isExample: true, isGiven: true };
  };
  return [...query, ...(given === undefined ? written : written.map(marked))];
}

/** `undefined` leaves an input out. What the user has set stays. */
export function setInputs(step: Step, values: [Input, unknown][]): void {
  const ofBody = values.filter(([{ parameter }]) => !parameter);
  for (const [{ parameter }, value] of values)
    if (parameter && !isPinnedIn(step, parameter)) writeParameterTo(step, parameter, value);

  const body = ofBody.length > 0 ? currentBody(step) : undefined;
  if (!body) return;
  const changed = ofBody.reduce<unknown>((whole, [{ path }, value]) => withPart(whole, path, value), body.value);
  replaceBody(step, withGivenBody(step, changed), body.format);
}
