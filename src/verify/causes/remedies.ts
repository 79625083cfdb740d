// The config lines that would get a request past what stands in its way.
import { keysOf } from '../../resources/keys.js';
import type { Api, Parameter, SecurityScheme } from '../../spec/model.js';
import { type Fields, isRecord, own, unique } from '../../support/values.js';
import { variableFor } from '../credentials.js';
import type { Aim } from '../records/spellings.js';
import { complaintsIn, missingIn } from '../repair/complaints.js';
import { type Input, inputsOf, isPresent, placeOfInput } from '../request/inputs.js';
import { configNameOf } from '../settings/given.js';
import type { Step } from '../transaction.js';

/** Stands for the value that only the user knows. */
const BLANK = '…';
const MAX_FIELDS = 3;
const MAX_ENTRIES = 3;

const variable = (name: string): string => `\${${name}}`;

export const LOGIN: Fields = { login: `${variable('API_USER')}:${variable('API_PASSWORD')}` };
export const HEADER: Fields = { header: { Authorization: `Bearer ${variable('API_TOKEN')}` } };

export const authFor = (scheme: SecurityScheme): Fields => ({ auth: { [scheme.name]: variable(variableFor(scheme)) } });

export const forOperation = ({ plan }: Step, settings: Fields): Fields => ({
  operations: { [configNameOf(plan.operation)]: settings },
});

const blanksFor = (parameters: Parameter[]): Fields => Object.fromEntries(parameters.map(({ name }) => [name, BLANK]));

/** Whether a parameter of this name always stands for one kind of record, so that it can be pinned for the whole run. */
function hasOneMeaning(api: Api, { name }: Parameter): boolean {
  const keys = api.operations
    .filter(({ path }) => path.includes(`{${name}}`))
    .flatMap((operation) => keysOf(api, operation));
  const own = keys.filter(({ parameters }) => parameters.some((other) => other.name === name));
  return unique(own.map(({ resource }) => resource)).length === 1;
}

export function pathUpTo({ plan: { operation } }: Step, { key }: Aim): string {
  const end = `{${key.parameters.at(-1)?.name}}`;
  return operation.path.slice(0, operation.path.indexOf(end) + end.length);
}

/** A record is found only under its own parents, so those are pinned with it. */
export function pinsFor(step: Step, aim: Aim): Fields {
  const { api } = step.plan;
  const parameters = step.aims.slice(0, step.aims.indexOf(aim) + 1).flatMap(({ key }) => key.parameters);
  const param = blanksFor(parameters);
  if (parameters.every((parameter) => hasOneMeaning(api, parameter))) return { param };

  return { operations: { [`${pathUpTo(step, aim)}*`]: { param } } };
}

/** Lets one operation have a record of the user's to change. */
export function disposableFor(step: Step): Fields | undefined {
  const inPath = step.aims.flatMap(({ key }) => key.parameters);
  const parameters = inPath.length > 0 ? inPath : [...(step.plan.given?.pins.keys() ?? [])];
  const last = parameters.at(-1);
  return last && forOperation(step, { param: blanksFor(parameters), disposable: [last.name] });
}

/** The inputs that a refusal speaks of. Of an object, that is the member which it misses. */
export function inputsNamedIn(step: Step, remarks: string[]): Input[] {
  const named = complaintsIn(remarks, inputsOf(step)).map(({ input, text }) => {
    const [member] = isRecord(input.value) || input.value === undefined ? missingIn(text) : [];
    const isInside = !input.parameter && member && member.toLowerCase() !== input.name.toLowerCase();
    return isInside ? { ...input, path: [...input.path, member] } : input;
  });
  return [...new Map(named.map((input) => [placeOfInput(input), input])).values()];
}

/** Values for the inputs that a refusal names, else for those that were sent. With no input, the status may be right. */
export function valuesFor(step: Step, named: Input[], status: number): Fields {
  const sent = inputsOf(step).filter((input) => isPresent(input) && input.isTop);
  const inputs = (named.length > 0 ? named : sent).slice(0, MAX_FIELDS);
  const parameters = inputs.flatMap(({ parameter }) => parameter ?? []);
  // A list is given whole.
  const paths = inputs
    .filter(({ parameter }) => !parameter)
    .map(({ path }) => {
      const index = path.findIndex((key) => typeof key === 'number');
      return index < 0 ? path : path.slice(0, index);
    });
  const body = paths.reduce<unknown>(
    (whole, path) =>
      merged(
        whole,
        path.reduceRight<unknown>((inner, key) => ({ [key]: inner }), BLANK),
      ),
    {},
  );

  if (inputs.length === 0) return forOperation(step, step.plan.operation.body ? { body: BLANK } : { status });
  return forOperation(step, {
    ...(parameters.length > 0 && { param: blanksFor(parameters) }),
    ...(paths.length > 0 && { body }),
  });
}

function merged(base: unknown, over: unknown): unknown {
  if (!isRecord(base) || !isRecord(over)) return over;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(over).map(([name, member]) => [name, merged(own(base, name), member)])),
  };
}

const scalarOf = (value: unknown): string =>
  /^[A-Za-z_…][\w.-]*$/.test(String(value)) &&
  !/^(true|false|null|yes|no|on|off)$/i.test(String(value)) &&
  typeof value === 'string'
    ? String(value)
    : JSON.stringify(value);

function inOneLine(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inOneLine).join(', ')}]`;
  if (!isRecord(value)) return scalarOf(value);
  return `{ ${Object.entries(value)
    .map(([name, member]) => `${scalarOf(name)}: ${inOneLine(member)}`)
    .join(', ')} }`;
}

/** The remedies of one cause as lines of troth.config.yaml. */
export function configLinesOf(remedies: Fields[]): string | undefined {
  const lines = Object.entries(remedies.reduce<unknown>(merged, {}) as Fields).flatMap(([name, value]) => {
    if (name !== 'operations') return [`${name}: ${inOneLine(value)}`];
    const entries = Object.entries(value as Fields).map(
      ([operation, settings]) => `  ${scalarOf(operation)}: ${inOneLine(settings)}`,
    );
    const rest = entries.length - MAX_ENTRIES;
    return [
      'operations:',
      ...(rest > 1 ? [...entries.slice(0, MAX_ENTRIES), `  # and likewise for ${rest} more`] : entries),
    ];
  });
  return lines.join('\n') || undefined;
}
