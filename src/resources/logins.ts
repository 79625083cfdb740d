// The operations of a spec that log in, or that take what a login gave. A sign-up also takes a name and a password, and
// must never be mistaken for one.

import { propertiesOf } from '../schema/layout.js';
import type { Path } from '../schema/vary/vary.js';
import type { Operation, Parameter } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { wordsIn } from './slots.js';
import {
  isAccountVerb,
  isCsrfName,
  isDestroyingVerb,
  isLoginMethod,
  isLoginNoun,
  isLoginVerb,
  isPasswordField,
  isPlainLoginVerb,
  isRepeatedPassword,
  isSignUpPath,
  isSignUpTitle,
  isTokenVerb,
  isUserField,
  squeezed,
} from './words.js';

/** A parameter, or a place in the body. */
export interface LoginField {
  name: string;
  parameter?: Parameter;
  path: Path;
}

function fieldsIn(schema: Schema | undefined, path: Path): LoginField[] {
  const properties = schema && path.length < 3 ? [...propertiesOf(schema)] : [];
  const own = properties.map(([name]) => ({ name, path: [...path, name] }));
  return [...own, ...properties.flatMap(([name, member]) => fieldsIn(member, [...path, name]))];
}

export function fieldsOf({ body, parameters }: Operation): LoginField[] {
  const inBody = fieldsIn(body?.content.find(({ schema }) => schema)?.schema, []);
  return [...inBody, ...parameters.map((parameter) => ({ name: parameter.name, parameter, path: [] }))];
}

export function passwordFieldOf(operation: Operation): LoginField | undefined {
  const fields = fieldsOf(operation).filter(({ name }) => isPasswordField(name) && !/remember|otp/i.test(name));
  return fields.find(({ name }) => /pass|pwd/i.test(name)) ?? fields[0];
}

/** The fields that may take this user's name, the likeliest first. */
export function userFieldsOf(operation: Operation, user: string): LoginField[] {
  const password = passwordFieldOf(operation);
  const isBeside = ({ path }: LoginField): boolean => path.slice(0, -1).join() === password?.path.slice(0, -1).join();
  const costOf = ({ name }: LoginField): number => {
    if (/mail/i.test(name) && !/user|login/i.test(name.replace(/^user_?/i, ''))) return user.includes('@') ? 0 : 3;
    return /user|login|ident/i.test(name) ? 1 : 2;
  };
  const fields = fieldsOf(operation).filter((field) => isUserField(field.name) && isBeside(field));
  const sorted = fields.sort((a, b) => costOf(a) - costOf(b));
  // A second try is worth a refusal only where an address may be a user's name as well.
  return sorted.filter((field, index) => index === 0 || (index === 1 && user.includes('@') && costOf(field) === 1));
}

export const takesBasic = ({ security }: Operation): boolean =>
  security.flat().some((scheme) => scheme.type === 'http' && scheme.scheme === 'basic');

const needsToken = (operation: Operation): boolean =>
  operation.security.length > 0 && operation.security.every(({ length }) => length > 0) && !takesBasic(operation);

/** How sure its words are that an operation logs in: 2, 1, or 0 for not at all. */
function certaintyOf(operation: Operation): number {
  const [last = '', before = ''] = wordsIn(operation).toReversed();
  const title = `${operation.id ?? ''} ${operation.summary ?? ''}`;
  const isForAnotherEnd = isAccountVerb(last) || isDestroyingVerb(last) || isSignUpTitle(title);
  if (isForAnotherEnd || fieldsOf(operation).some(({ name }) => isRepeatedPassword(name))) return 0;

  if (isLoginVerb(last) || (isLoginVerb(before) && (isLoginMethod(last) || isLoginNoun(last)))) return 2;
  if (isAccountVerb(title) && !isLoginVerb(title)) return 0;
  if (isLoginNoun(last) || (isLoginNoun(before) && isLoginMethod(last) && !/^(password|email)$/.test(last))) return 1;
  return isLoginVerb(title) && !isAccountVerb(title) && !/\bcreate|\badd/i.test(title) ? 1 : 0;
}

const takesPassword = (operation: Operation): boolean =>
  !!passwordFieldOf(operation) && userFieldsOf(operation, '').length > 0;

export const isLoginOperation: (operation: Operation) => boolean = memoByObject(looksLikeLogin);

/** A login, or a sign-up, which often logs in too. */
export const startsSession: (operation: Operation) => boolean = memoByObject((operation: Operation) => {
  const isSignUp =
    operation.method === 'POST' && !operation.path.includes('{') && isSignUpPath(wordsIn(operation).at(-1) ?? '');
  return (isSignUp || isLoginOperation(operation)) && takesPassword(operation);
});

function looksLikeLogin(operation: Operation): boolean {
  const { method, path, parameters, security } = operation;
  if (!/^(POST|GET)$/.test(method) || certaintyOf(operation) === 0) return false;

  // Any other key in its path names somebody's record.
  const [userField] = takesPassword(operation) ? userFieldsOf(operation, '') : [];
  if (parameters.some((parameter) => parameter.in === 'path' && parameter !== userField?.parameter)) return false;
  if (userField) return true;

  const isUndescribed = fieldsOf(operation).every(({ parameter }) => parameter?.in === 'header');
  if (isUndescribed && method === 'POST' && isPlainLoginVerb(wordsIn(operation).at(-1) ?? '')) return true;
  const isList = /s\/?$/.test(path) && method !== 'POST';
  return isUndescribed && takesBasic(operation) && security.length === 1 && !isList;
}

/**
 * The likeliest first. One that asks for a token itself may log in to some other service, so it counts only where
 * nothing else does: a spec may just have forgotten to exempt its login.
 */
export function loginOperationsOf(operations: Operation[], hasOtherLogin = false): Operation[] {
  const costOf = (operation: Operation): number =>
    -certaintyOf(operation) + Number(/admin/i.test(operation.path)) * 2 + wordsIn(operation).length / 10;
  const all = operations.filter(isLoginOperation).sort((a, b) => costOf(a) - costOf(b));

  const open = all.filter((operation) => !needsToken(operation));
  const usable = open.length > 0 || hasOtherLogin ? open : all;
  const described = usable.filter(takesPassword);
  if (open.length > 0 && described.length > 0) return described;
  return hasOtherLogin ? [] : [...described, ...usable].slice(0, 1);
}

/** Where an operation that refreshes or checks a token takes it, and which one. */
export function tokenFieldsOf(operation: Operation): (LoginField & { takes: 'token' | 'refreshToken' })[] {
  const words = wordsIn(operation);
  const last = words.at(-1) ?? '';
  // `POST /integrations/{id}/refresh` takes the token of some other service.
  const isOwn = !operation.path.includes('{') && (words.length <= 2 || words.slice(-2).some(isLoginNoun));
  const isOfTokens = /refresh/.test(last) || (isTokenVerb(last) && /token|jwt/.test(words.join()));
  if (operation.method !== 'POST' || !isOwn || !isOfTokens) return [];
  return fieldsOf(operation).flatMap((field): ReturnType<typeof tokenFieldsOf> => {
    const name = squeezed(field.name);
    if (/^refresh(token)?$/.test(name)) return [{ ...field, takes: 'refreshToken' }];
    return name === 'token' ? [{ ...field, takes: /refresh/.test(last) ? 'refreshToken' : 'token' }] : [];
  });
}

function handsOutCsrfToken(operation: Operation): boolean {
  const [last = '', before = ''] = wordsIn(operation).toReversed();
  const isNamed = isCsrfName(last) || (last === 'token' && isCsrfName(before));
  return operation.method === 'GET' && isNamed && !isDestroyingVerb(last) && !operation.path.includes('{');
}

export const csrfOperationOf = (operations: Operation[]): Operation | undefined => operations.find(handsOutCsrfToken);

/** Its answer may start the session of another user, as a sign-up's does. */
export const maySwitchUser = (operation: Operation): boolean =>
  operation.method !== 'GET' &&
  (!!passwordFieldOf(operation) || /sign_?up|register|login|impersonat|switch/.test(wordsIn(operation).join()));
