import { authorizationWord, describeSecurity } from '../check/security.js';
import type { Api, Operation, SecurityScheme } from '../spec/model.js';
import { own, toArray } from '../support/values.js';
import type { Change } from './change.js';

/** What a client sends. A scheme's name is nothing to it. */
const signatureOf = (scheme: SecurityScheme): string =>
  scheme.type === 'apiKey'
    ? `${scheme.in} ${scheme.in === 'header' ? scheme.parameter.toLowerCase() : scheme.parameter}`
    : scheme.type === 'mutualTLS'
      ? scheme.type
      : authorizationWord(scheme).toLowerCase();

/** For each way in, all that it asks for: credentials and scopes. */
function demandsOf(api: Api, { security, at }: Operation): string[][] {
  const written = toArray(own(at.value, 'security') ?? own(api.at.value, 'security'));
  const scopesOf = (index: number, { name }: SecurityScheme): string[] =>
    toArray(own(written[index], name)).map((scope) => `the scope ${scope}`);
  return security.length === 0
    ? [[]]
    : security.map((schemes, index) => schemes.flatMap((scheme) => [signatureOf(scheme), ...scopesOf(index, scheme)]));
}

export function securityChanges([oldApi, newApi]: [Api, Api], before: Operation, after: Operation): Change[] {
  const [olds, news] = [demandsOf(oldApi, before), demandsOf(newApi, after)];
  const stillWork = (ways: string[][], others: string[][]): boolean =>
    ways.every((way) => others.some((other) => other.every((demand) => way.includes(demand))));
  if (stillWork(olds, news) && stillWork(news, olds)) return [];
  const phrase = (operation: Operation, ways: string[][]): string =>
    [describeSecurity(operation), ...new Set(ways.flat().filter((demand) => demand.startsWith('the scope')))]
      .filter(Boolean)
      .join(', with ') + (ways.some(({ length }) => length === 0) ? `${ways.length > 1 ? ', or ' : ''}none` : '');
  const message = `the credentials changed from ${phrase(before, olds)} to ${phrase(after, news)}`;
  return [
    {
      code: 'security',
      harm: stillWork(olds, news) ? 'none' : 'any',
      message,
      side: 'request',
      in: 'security',
      at: after.at,
    },
  ];
}
