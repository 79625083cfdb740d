import type { Api, Operation } from '../spec/model.js';
import { child } from '../spec/place.js';
import { basePathOf } from '../spec/servers.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { type AreAlike, createAreAlike } from './alike.js';
import type { Change } from './change.js';
import { createInSchema, type InSchema } from './in-schema.js';
import { requestChanges, responseChanges } from './messages.js';
import { outgoingChanges } from './outgoing.js';
import { securityChanges } from './security.js';

/** The name of a path parameter is nothing to a client. */
const routeOf = ({ method, path }: Operation): string => `${method} ${path.replace(/\{[^{}]*\}/g, '{}')}`;

const basesOf = ({ servers }: Operation): string[] => (servers.length > 0 ? servers.map(basePathOf) : ['']);
const wholeRoutesOf = (operation: Operation): string[] =>
  basesOf(operation).map((base) => routeOf(operation).replace(' ', ` ${base}`));

function basePathChanges(pairs: [Operation, Operation][]): Change[] {
  const [before, after] =
    pairs.find(([a, b]) => !wholeRoutesOf(a).some((route) => wholeRoutesOf(b).includes(route))) ?? [];
  const phrase = (operation: Operation): string => listOf(unique(basesOf(operation).map((base) => base || '/')));
  return before && after
    ? [
        {
          code: 'base-path',
          harm: 'any',
          message: `the base path changed from ${phrase(before)} to ${phrase(after)}`,
          at: after.at,
        },
      ]
    : [];
}

const PARTS = ['parameters', 'requestBody', 'responses', 'callbacks'];

function haveAlikeMessages(areAlike: AreAlike, before: Operation, after: Operation): boolean {
  const isAlikeIn = (holder: 'at' | 'pathItem', part: string): boolean =>
    areAlike(child(before[holder], part), child(after[holder], part));
  return (
    before.path === after.path && isAlikeIn('pathItem', 'parameters') && PARTS.every((part) => isAlikeIn('at', part))
  );
}

const messageChanges = (before: Operation, after: Operation, inSchema: InSchema): Change[] => [
  ...requestChanges(before, after, 'request', inSchema),
  ...responseChanges(before, after, 'response', inSchema),
  ...outgoingChanges('callback', before.callbacks, after.callbacks, inSchema),
];

export function changesBetween(apis: [Api, Api]): Change[] {
  const areAlike = createAreAlike(apis);
  const inSchema = createInSchema(areAlike);
  const [olds, news] = [apis[0].operations, new Set(apis[1].operations)];
  const [byLabel, byRoute] = [
    new Map([...news].map((next) => [`${next.method} ${next.path}`, next])),
    new Map([...news].map((next) => [routeOf(next), next])),
  ];
  const [byWholeRoute, pairs]: [Map<string, Operation>, [Operation, Operation][]] = [
    new Map([...news].flatMap((next) => wholeRoutesOf(next).map((route) => [route, next] as const))),
    [],
  ];
  const changes = olds.flatMap((operation): Change[] => {
    const next =
      byLabel.get(`${operation.method} ${operation.path}`) ??
      byRoute.get(routeOf(operation)) ??
      byWholeRoute.get(wholeRoutesOf(operation)[0] ?? '');
    if (!next)
      return [
        {
          operation,
          code: 'operation-removed',
          harm: 'any',
          message: 'the operation was removed',
          removed: [operation.at],
          at: operation.at,
        },
      ];
    news.delete(next);
    pairs.push([operation, next]);
    const deprecated: Change[] =
      next.deprecated && !operation.deprecated
        ? [{ code: 'deprecated', harm: 'none', message: 'the operation was deprecated', at: next.at }]
        : [];
    return [
      ...deprecated,
      ...securityChanges(apis, operation, next),
      ...(haveAlikeMessages(areAlike, operation, next) ? [] : messageChanges(operation, next, inSchema)),
    ].map((change) => ({ ...change, operation, successor: next }));
  });
  const added = [...news].map(
    (operation): Change => ({
      operation,
      code: 'operation-added',
      harm: 'none',
      message: 'the operation was added',
      at: operation.at,
    }),
  );
  const isUnchanged = (a: Operation, b: Operation): boolean => haveAlikeMessages(areAlike, a, b);
  const ofWebhooks = outgoingChanges('webhook', apis[0].readWebhooks(), apis[1].readWebhooks(), inSchema, isUnchanged);
  return [...basePathChanges(pairs), ...changes, ...added, ...ofWebhooks];
}
