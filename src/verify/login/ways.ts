// The requests that may log a user in, from the options and the spec, the likeliest first.
import { type HttpRequest, NO_BODY, splitUrl, toHeaderText } from '../../http/message.js';
import { flatten, textOf } from '../../http/pairs.js';
import {
  fieldsOf,
  type LoginField,
  loginOperationsOf,
  passwordFieldOf,
  takesBasic,
  userFieldsOf,
} from '../../resources/logins.js';
import { withPart } from '../../schema/vary/vary.js';
import type { Api, Operation } from '../../spec/model.js';
import { OptionError } from '../../support/errors.js';
import { stringifyJson } from '../../support/json.js';
import { percentEncode } from '../../support/percent.js';
import { didYouMean } from '../../support/text.js';
import { type Fields, isRecord } from '../../support/values.js';
import { basic } from '../credentials.js';
import { bodyFormatOf, currentBody, replaceBody, writeParameterTo } from '../edit.js';
import type { LoginFlow } from '../options.js';
import { copyStep } from '../request/copy.js';
import { matcherFor, namesOf } from '../settings/names.js';
import { type Step, wireRequest } from '../transaction.js';

export interface Way {
  origin: string;
  request: HttpRequest;
  /** The operation that documents it. */
  operation?: Operation;
}

/** All that is known of how to log in. */
export interface Setting {
  user: string;
  password: string;
  provider: URL;
  apis: Api[];
  loginUrl?: URL;
  flow: LoginFlow;
  /** A valid request for an operation, with no credentials but the run's headers. */
  stepFor(operation: Operation): Step | undefined;
  isExcluded(operation: Operation): boolean;
}

const TYPES = { json: 'application/json', form: 'application/x-www-form-urlencoded' };

export const operationsOf = ({ apis }: Setting): Operation[] => apis.flatMap((api) => api.operations);

/** A part of the flow, with `{user}` and `{password}` filled in. */
function filled<T>(value: T, setting: Setting): T {
  if (typeof value === 'string')
    return value.replace(/\{(user|password)\}/g, (_, name: 'user' | 'password') => setting[name]) as T;
  if (Array.isArray(value)) return value.map((item) => filled(item, setting)) as T;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, filled(member, setting)])) as T;
}

function headersOf(setting: Setting): Record<string, string> {
  const entries = Object.entries(filled(setting.flow.header ?? {}, setting));
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), toHeaderText(textOf(value))]));
}

/** Whether the flow itself says where the password goes. */
export const isSpelledOut = ({ flow }: Setting): boolean =>
  stringifyJson([flow.body, flow.header]).includes('{password}');

export function documentedAt(setting: Setting, url: URL): Operation | undefined {
  if (url.origin !== setting.provider.origin) return undefined;
  const plain = (path: string): string => path.replace(/\/$/, '');
  const isThere = (operation: Operation): boolean =>
    plain(url.pathname).endsWith(plain(operation.path)) &&
    plain(splitUrl(setting.stepFor(operation)?.transaction.fullPath ?? '').path) === plain(url.pathname);
  const found = operationsOf(setting).filter(isThere);
  return found.find(({ method }) => method === 'POST') ?? loginOperationsOf(found)[0];
}

/** A POST of these fields, and of those that the flow adds. */
export function posting(
  setting: Setting,
  url: URL,
  type: 'json' | 'form',
  fields: Fields,
  authorization?: string,
): Way {
  const all = { ...fields, ...filled(setting.flow.body, setting) };
  const pairs = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : flatten(name, value)));
  const written = setting.flow.type ?? type;
  const text =
    written === 'json' ? stringifyJson(all) : pairs.map((pair) => pair.map(percentEncode).join('=')).join('&');
  const headers = {
    accept: TYPES.json,
    'content-type': TYPES[written],
    ...(authorization && { authorization }),
    ...headersOf(setting),
  };
  const request = { method: 'POST', url: url.pathname + url.search, headers, body: Buffer.from(text) };
  return { origin: url.origin, request, operation: documentedAt(setting, url) };
}

/** For a login of which nothing says what it takes. */
export function guessedWays(setting: Setting, url: URL): Way[] {
  const { user, password } = setting;
  const names = user.includes('@') ? ['email', 'username'] : ['username'];
  const inJson = names.map((name) => posting(setting, url, 'json', { [name]: user, password }));
  return [...inJson, posting(setting, url, 'form', { username: user, password })];
}

export function setField(step: Step, { parameter, path }: LoginField, value: unknown): void {
  if (parameter) writeParameterTo(step, parameter, value);
  else replaceBody(step, withPart(currentBody(step)?.value ?? {}, path, value), bodyFormatOf(step));
}

function withFields(setting: Setting, base: Step, userField: LoginField): Way {
  const { operation } = base.plan;
  const step = copyStep(base);
  const fields = fieldsOf(operation);
  const passwordField = passwordFieldOf(operation) as LoginField;

  // A generated value in another field for the user's name would contradict the real one.
  const rivals = fields.filter(({ name, parameter }) => !parameter && /^(username|email|phone)$/i.test(name));
  const grantType = fields.find(({ name }) => name === 'grant_type');
  for (const rival of rivals.filter(({ path }) => path.length === userField.path.length))
    setField(step, rival, undefined);
  if (grantType) setField(step, grantType, /client/i.test(passwordField.name) ? 'client_credentials' : 'password');
  setField(step, userField, setting.user);
  setField(step, passwordField, setting.password);
  for (const [name, value] of Object.entries(filled(setting.flow.body ?? {}, setting)))
    setField(step, { name, path: [name] }, value);

  const request = wireRequest(step.transaction);
  return {
    origin: setting.provider.origin,
    request: { ...request, headers: { ...request.headers, ...headersOf(setting) } },
    operation,
  };
}

export function waysOfOperation(setting: Setting, operation: Operation): Way[] {
  const { user, password, provider } = setting;
  const step = setting.stepFor(operation);
  if (!step) return [];

  const url = new URL(provider.origin + step.transaction.fullPath);
  const ofOperation = (way: Way): Way => ({ ...way, request: { ...way.request, method: operation.method }, operation });
  const isForm = bodyFormatOf(step).type.startsWith(TYPES.form);
  if (isSpelledOut(setting)) return [ofOperation(posting(setting, url, isForm ? 'form' : 'json', {}))];

  const userFields = passwordFieldOf(operation) ? userFieldsOf(operation, user) : [];
  if (userFields.length > 0) return userFields.map((field) => withFields(setting, step, field));
  if (!takesBasic(operation)) return guessedWays(setting, url).map(ofOperation);

  const headers = { accept: TYPES.json, authorization: basic(`${user}:${password}`), ...headersOf(setting) };
  const request = { method: operation.method, url: url.pathname + url.search, headers, body: NO_BODY };
  return [{ origin: url.origin, request, operation }];
}

/** The operation that the flow names. */
export function namedOperationOf(setting: Setting): Operation | undefined {
  const name = setting.flow.operation;
  if (name === undefined || setting.apis.length === 0) return undefined;
  const operation = operationsOf(setting).find(matcherFor(name));
  if (operation) return operation;
  const suggestion = didYouMean(name, namesOf(operationsOf(setting))) || ' Give its URL as "loginUrl".';
  throw new OptionError(['loginFlow', 'operation'], `The spec has no operation "${name}".${suggestion}`);
}
