// The user whom the OAuth server logs in: the one that the request names, else the dataset's first.

import { imaginedFields } from '../../resources/crud/stored-data.js';
import { nameFromHandle, usersOf } from '../../resources/crud/users.js';
import { keysOf, openDataset } from '../../resources/dataset/dataset.js';
import { wordsOf } from '../../schema/generate/names.js';
import type { Api } from '../../spec/model.js';
import { mediaPath } from '../../support/own-origin.js';
import { hashText } from '../../support/random.js';
import { dataOptionsOf } from '../data.js';
import type { Claims } from './tokens.js';

export const USER_CLAIMS = [
  'sub',
  'name',
  'given_name',
  'family_name',
  'preferred_username',
  'email',
  'email_verified',
  'picture',
];

function firstUserOf(api: Api): { key?: string; email?: string; name?: string } {
  const [users, dataset] = [usersOf(api), openDataset(api, dataOptionsOf(api, {}))];
  const key = users && keysOf(dataset, users).at(0);
  const fields = Object.entries((users && key !== undefined && imaginedFields(dataset, users, key)) || {});
  const textCalled = (pattern: RegExp): string | undefined =>
    fields.flatMap(([name, value]) => (typeof value === 'string' && pattern.test(wordsOf(name)) ? value : []))[0];
  return { key, email: textCalled(/^email(_address)?$/), name: textCalled(/^((full|display)_)?name$/) };
}

export function userClaims(api: Api, origin: string, hint: string | null): Claims {
  const usual = firstUserOf(api);
  const first = !hint || hint === usual.email ? usual : {};
  const given = hint || first.email || 'olivia.bennett';
  const handle = given.replace(/@.*/, '');
  const name = first.name ?? nameFromHandle(handle);
  const [givenName, ...rest] = name.split(' ');
  return {
    sub: first.key ?? String(hashText(given)),
    name,
    given_name: givenName,
    family_name: rest.join(' ') || undefined,
    preferred_username: handle,
    email: given.includes('@') ? given : `${given}@example.com`,
    email_verified: true,
    picture: origin + mediaPath('avatar', hashText(given)),
  };
}
