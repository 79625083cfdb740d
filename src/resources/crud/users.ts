// The users of the stateful mock: those in the spec's collection of users, and those who only ever logged in.
import { textOf } from '../../http/pairs.js';
import { capitalised } from '../../schema/generate/believable/text.js';
import { wordsOf } from '../../schema/generate/names.js';
import type { Api } from '../../spec/model.js';
import { memoByObject } from '../../support/memo.js';
import { has, type Resource } from '../graph.js';
import { homeOf } from '../homes.js';
import { kindsOf, userKindsOf } from '../kinds.js';
import { keyOf } from './owners.js';
import type { Row, Store } from './store.js';

/** The table of users who are in no collection. It is saved under a name that no path has. */
export const CALLERS = '/~callers';
const LOGIN_FIELD = /^(email|email_address|user_?name|login|name|phone)$/;

export const usersOf: (api: Api) => Resource | undefined = memoByObject((api: Api) => {
  const kinds = [...userKindsOf(api), ...(kindsOf(api).byNoun.get('profile') ?? [])];
  const homes = kinds.map(({ resource }) => homeOf(api, resource));
  return homes.find((home) => has(home, 'read', 'list') && home.isKeyed && !home.path.includes('{}'));
});

/** `Ada Byron` for `ada.byron`. */
export const nameFromHandle = (handle: string): string =>
  handle
    .split(/[._ -]+/)
    .map(capitalised)
    .join(' ');

export function userNamed(api: Api, store: Store, name: string): Row | undefined {
  const isNamed = ({ fields }: Row): boolean =>
    Object.keys(fields).some(
      (field) => LOGIN_FIELD.test(wordsOf(field)) && textOf(fields[field]).toLowerCase() === name.toLowerCase(),
    );
  const tables = [usersOf(api)?.path ?? '', CALLERS].map((path) => store.get(path));
  const named = tables.flatMap((table) => [...(table?.rows ?? [])]).find(isNamed);
  return named ?? store.get(CALLERS)?.byId.get(name)?.[0];
}

/** The user with this key among those who are in no collection. */
export function callerWithKey(api: Api, store: Store, home: Resource, key: string): Row | undefined {
  const callers = store.get(CALLERS);
  return callers && home === usersOf(api) ? [...callers.rows].findLast((row) => keyOf(home, row) === key) : undefined;
}

export function firstUser(api: Api, store: Store): Row | undefined {
  const [first] = store.get(usersOf(api)?.path ?? '')?.rows ?? [];
  return first;
}
