// The options that hold objects, described once: to check what a user wrote, and for the config file's JSON Schema.
import { OptionError } from '../../support/errors.js';
import { didYouMean, listOf } from '../../support/text.js';
import { hasType, isRecord, type JsonType } from '../../support/values.js';
import type { LoginFlow, OperationSettings } from '../options.js';

/** A JSON Schema, as far as these options need one. */
export interface Field {
  description: string;
  type?: JsonType[];
  enum?: string[];
}

export const OPERATION_FIELDS: Record<keyof OperationSettings, Field> = {
  param: { type: ['object'], description: 'pin these parameters, by name' },
  disposable: {
    type: ['array', 'string'],
    description: 'the pinned parameters whose records may be changed and deleted',
  },
  body: { description: 'lay these fields over the body' },
  header: { type: ['object'], description: 'send these headers too' },
  auth: { type: ['object'], description: "credentials by security scheme, in place of the run's" },
  user: { type: ['string'], description: "user:password as Basic credentials, in place of the run's" },
  login: { type: ['string', 'boolean'], description: 'log in as this user:password; false sends no credentials' },
  status: { type: ['integer'], description: 'the status that is the right answer' },
  allowDestructive: { type: ['boolean'], description: 'send it although it could change what the run did not create' },
};

export const LOGIN_FLOW_FIELDS: Record<keyof LoginFlow, Field> = {
  operation: { type: ['string'], description: 'the operation that logs in' },
  type: { type: ['string'], enum: ['json', 'form'], description: 'how the body is written' },
  body: { type: ['object'], description: 'the body, with {user} and {password}; or further fields for it' },
  header: { type: ['object'], description: 'further headers of the login' },
  token: { type: ['string'], description: 'where the answer has the token: a JSON pointer, or the name of a header' },
  send: { type: ['string'], description: 'the header that carries it, as in "X-Auth: Key {token}"' },
  csrfUrl: { type: ['string'], description: 'a path whose answer has the CSRF token' },
  csrfHeader: { type: ['string'], description: 'the header that returns the CSRF token' },
};

const TYPE_WORDS: Partial<Record<JsonType, string>> = {
  object: 'a map of names and values',
  array: 'a list',
  string: 'text',
  integer: 'a whole number',
  boolean: 'true or false',
};

/** What other tools call these. */
const OTHER_NAMES = new Map([
  ['parameters', 'param'],
  ['expect', 'status'],
  ['expectedStatus', 'status'],
  ['credentials', 'auth'],
]);

export function checkFields(given: unknown, fields: Record<string, Field>, path: string[]): void {
  const owner = `"${path.at(-1)}"`;
  const names = Object.keys(fields);
  const advice = ` It takes ${listOf(names, 'and', names.length)}.`;
  if (!isRecord(given)) throw new OptionError(path, `${owner} must hold a map.${advice}`);

  for (const [name, value] of Object.entries(given)) {
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    const suggestion = didYouMean(OTHER_NAMES.get(name) ?? name, names) || advice;
    if (!field) throw new OptionError([...path, name], `${owner} has no setting "${name}".${suggestion}`);

    const isListed = !field.enum || field.enum.includes(value as string);
    if (value === undefined || !field.type || (hasType(value, field.type) && isListed)) continue;
    const wanted = field.enum ?? field.type.map((type) => TYPE_WORDS[type] ?? type);
    throw new OptionError([...path, name], `"${name}" of ${owner} must be ${listOf(wanted)}.`);
  }
}
