import type { Side } from '../check/finding.js';
import { FRAMING_HEADERS } from '../check/response.js';
import { bodySchema } from '../http/body.js';
import { mediaFor } from '../http/media-type.js';
import { slotsOf } from '../resources/slots.js';
import { typesOf } from '../schema/shape.js';
import {
  type Api,
  type Media,
  type Operation,
  type Parameter,
  type Response,
  responseFor,
  statusOf,
} from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { basePathOf } from '../spec/servers.js';
import { joinPointer } from '../support/pointer.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { type Change, type Harm, harmOf } from './change.js';
import { createPairs, placesOf } from './pairs.js';
import { securityChanges } from './security.js';

type Site = Pick<Change, 'in' | 'name' | 'response' | 'mediaType'> & { side: Side };
type InSchema = (site: Site, before: Schema | undefined, after: Schema | undefined) => Change[];

function createInSchema(): InSchema {
  const pairs = { request: createPairs('request'), response: createPairs('response') };
  return (site, before, after) => {
    const root = pairs[site.side](before, after);
    if (!root?.isChanged) return [];
    const all = [...placesOf(root)].flatMap(([pair, pointers]) =>
      pair.differences.flatMap(({ member, ...difference }) =>
        pointers.map((pointer) => ({
          ...site,
          ...difference,
          pointer: member === undefined ? pointer : joinPointer(pointer, member),
          origin: { root, pair, member, pointers },
        })),
      ),
    );
    // The alternatives of a schema share members, and so their changes.
    return [...new Map(all.map((change) => [`${change.pointer} ${change.message}`, change])).values()];
  };
}

function parameterChanges(
  side: Side,
  keyOf: (parameter: Parameter, isOld: boolean) => string,
  olds: Parameter[],
  news: Parameter[],
  inSchema: InSchema,
): Change[] {
  const [before, after] = [
    new Map(olds.map((next) => [keyOf(next, true), next])),
    new Map(news.map((next) => [keyOf(next, false), next])),
  ];
  const noun = side === 'request' ? 'parameter' : 'header';
  return unique([...before.keys(), ...after.keys()]).flatMap((key): Change[] => {
    const [a, b] = [before.get(key), after.get(key)];
    const { in: place, name } = (a ?? b) as Parameter;
    const site = { side, in: place === 'querystring' ? 'query' : place, name } satisfies Site;
    const change = (code: string, harm: Harm, message: string): Change => ({
      ...site,
      code,
      harm,
      message,
      at: ((b ?? a) as Parameter).at,
    });
    if (!b)
      return place === 'path'
        ? []
        : [change('removed', side === 'response' ? 'any' : 'known', `the ${noun} was removed`)];
    if (!a)
      return place === 'path'
        ? []
        : [
            change(
              'added',
              side === 'request' && b.required ? 'any' : 'none',
              `${b.required ? 'a required' : 'an optional'} ${noun} was added`,
            ),
          ];
    const isComposite = typesOf(b.schema).some((type) => type === 'array' || type === 'object');
    const spelling = ({ style, explode, content }: Parameter): string =>
      content?.type ??
      (isComposite || /^(label|matrix)$/.test(style)
        ? `${style}${explode && isComposite && style !== 'simple' ? ', exploded' : ''}`
        : 'plain');
    return [
      ...(a.required === b.required
        ? []
        : [
            change(
              'required',
              harmOf(b.required ? 'narrower' : 'wider', side),
              `the ${noun} became ${b.required ? 'required' : 'optional'}`,
            ),
          ]),
      ...(spelling(a) === spelling(b)
        ? []
        : [change('style', 'any', `its style changed from ${spelling(a)} to ${spelling(b)}`)]),
      ...(b.deprecated && !a.deprecated ? [change('deprecated', 'none', `the ${noun} was deprecated`)] : []),
      ...inSchema(site, a.schema, b.schema),
    ];
  });
}

function contentChanges(site: Site, olds: Media[], news: Media[], inSchema: InSchema): Change[] {
  const counterpart = (media: Media, others: Media[]): Media | undefined =>
    mediaFor(others, media.type) ??
    (site.side === 'response' ? others.find(({ type }) => mediaFor([media], type)) : undefined);
  const change = ({ type, at }: Media, harm: Harm, what: string): Change => ({
    ...site,
    mediaType: type,
    code: `media-type-${what}`,
    harm,
    message: `the media type ${type} was ${what}`,
    at,
  });
  return [
    ...olds.flatMap((a) => {
      const b = counterpart(a, news);
      return b
        ? inSchema({ ...site, mediaType: a.type }, bodySchema(a, a.type), bodySchema(b, a.type))
        : [change(a, news.length === 0 && site.side === 'request' ? 'known' : 'any', 'removed')];
    }),
    ...news.filter((b) => !counterpart(b, olds)).map((b) => change(b, 'none', 'added')),
  ];
}

function requestChanges(before: Operation, after: Operation, inSchema: InSchema): Change[] {
  const keyOf = ({ in: place, name }: Parameter, isOld: boolean): string => {
    const position = place === 'path' ? slotsOf(isOld ? before : after).findIndex((slot) => slot.name === name) : -1;
    return `${place} ${position >= 0 ? position : place === 'header' ? name.toLowerCase() : name}`;
  };
  const [site, wasRequired, isRequired] = [
    { side: 'request', in: 'body' } as const,
    !!before.body?.required,
    !!after.body?.required,
  ];
  const body: Change = {
    ...site,
    code: 'required',
    harm: isRequired ? 'any' : 'none',
    message: `the body became ${isRequired ? 'required' : 'optional'}`,
    at: after.body?.at ?? after.at,
  };
  return [
    ...parameterChanges('request', keyOf, before.parameters, after.parameters, inSchema),
    ...(wasRequired === isRequired || !after.body ? [] : [body]),
    ...contentChanges(site, before.body?.content ?? [], after.body?.content ?? [], inSchema),
  ];
}

function responseChanges(before: Operation, after: Operation, inSchema: InSchema): Change[] {
  // A status that only `default` covers now has gone, because `default` is where errors are described.
  const counterpart = (response: Response, other: Operation): Response | undefined => {
    const found =
      other.responses.find(({ status }) => status === response.status) ??
      (response.status === 'default' ? undefined : responseFor(other, statusOf(response)));
    return found?.status === 'default' && response.status !== 'default' && statusOf(response) < 400 ? undefined : found;
  };
  const headersOf = ({ headers }: Response): Parameter[] => headers.filter(({ name }) => !FRAMING_HEADERS.test(name));
  const changed = before.responses.flatMap((response): Change[] => {
    const next = counterpart(response, after);
    const isSuccess =
      response.status === 'default'
        ? before.responses.length === 1 && after.responses.length === 0
        : statusOf(response) < 400;
    if (!next)
      return [
        {
          side: 'response',
          response,
          code: 'status-removed',
          harm: isSuccess ? 'any' : 'known',
          message: 'the status was removed',
          at: response.at,
        },
      ];
    return [
      ...parameterChanges('response', ({ name }) => name.toLowerCase(), headersOf(response), headersOf(next), inSchema),
      ...contentChanges({ side: 'response', in: 'body' }, response.content, next.content, inSchema),
    ].map((change) => ({ ...change, response }));
  });
  const added = after.responses.filter(({ status }) => !before.responses.some((other) => other.status === status));
  return [
    ...changed,
    ...added.map(
      (response): Change => ({
        side: 'response',
        response,
        code: 'status-added',
        harm: 'none',
        message: 'the status was added',
        at: response.at,
      }),
    ),
  ];
}

/** The name of a path parameter is nothing to a client. */
const routeOf = ({ method, path }: Operation): string => `${method} ${path.replace(/\{[^{}]*\}/g, '{}')}`;

function basePathChanges([before, after]: [Api, Api]): Change[] {
  const [olds, news] = [before, after].map(({ operations }) =>
    unique(operations.flatMap(({ servers }) => servers.map((url) => basePathOf(url) || '/'))),
  ) as [string[], string[]];
  const isMoved = olds.length > 0 && news.length > 0 && !olds.some((path) => news.includes(path));
  return isMoved
    ? [
        {
          code: 'base-path',
          harm: 'any',
          message: `the base path changed from ${listOf(olds)} to ${listOf(news)}`,
          at: after.at,
        },
      ]
    : [];
}

export function changesBetween(apis: [Api, Api]): Change[] {
  const inSchema = createInSchema();
  const [olds, news] = [apis[0].operations, new Set(apis[1].operations)];
  const [byLabel, byRoute] = [
    new Map([...news].map((next) => [`${next.method} ${next.path}`, next])),
    new Map([...news].map((next) => [routeOf(next), next])),
  ];
  const changes = olds.flatMap((operation): Change[] => {
    const next = byLabel.get(`${operation.method} ${operation.path}`) ?? byRoute.get(routeOf(operation));
    if (!next)
      return [
        { operation, code: 'operation-removed', harm: 'any', message: 'the operation was removed', at: operation.at },
      ];
    news.delete(next);
    const deprecated: Change[] =
      next.deprecated && !operation.deprecated
        ? [{ code: 'deprecated', harm: 'none', message: 'the operation was deprecated', at: next.at }]
        : [];
    return [
      ...deprecated,
      ...securityChanges(apis, operation, next),
      ...requestChanges(operation, next, inSchema),
      ...responseChanges(operation, next, inSchema),
    ].map((change) => ({ ...change, operation }));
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
  return [...basePathChanges(apis), ...changes, ...added];
}
