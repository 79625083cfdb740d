// What changed in the request and the responses of one operation.
import type { Side } from '../check/finding.js';
import { FRAMING_HEADERS } from '../check/response.js';
import { bodySchema } from '../http/body.js';
import { mediaFor } from '../http/media-type.js';
import { slotsOf } from '../resources/slots.js';
import { isScalar } from '../resources/views.js';
import { itemSchemaOf } from '../schema/layout.js';
import { shapeOf, typesOf } from '../schema/shape.js';
import { isFreeText } from '../schema/vary/edge.js';
import { type Media, type Operation, type Parameter, type Response, responseFor, statusOf } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer } from '../support/pointer.js';
import { unique } from '../support/values.js';
import { type Change, type Harm, harmOf } from './change.js';
import { createPairs, placesOf } from './pairs.js';

type Site = Pick<Change, 'in' | 'name' | 'response' | 'mediaType'> & { side: Side };
type InSchema = (site: Site, before: Schema | undefined, after: Schema | undefined) => Change[];

export function createInSchema(): InSchema {
  const pairs = { request: createPairs('request'), response: createPairs('response') };
  return (site, before, after) => {
    const root = pairs[site.side](before, after);
    if (!root?.isChanged) return [];
    const all = [...placesOf(root)].flatMap(([pair, pointers]) =>
      pair.differences.flatMap(({ member, branch, ...difference }) =>
        pointers.map((pointer) => ({
          ...site,
          ...difference,
          pointer: member === undefined ? pointer : joinPointer(pointer, member),
          origin: { root, pair, member, branch, pointers },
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
    // One value is also a list of one, and any value is also text.
    const isListed =
      side === 'request' &&
      isScalar(a.schema) &&
      b.style === 'form' &&
      b.explode &&
      typesOf(b.schema).join() === 'array';
    const schema = (isListed && itemSchemaOf(b.schema)) || b.schema;
    const isAnyText =
      side === 'request' &&
      isScalar(a.schema) &&
      typesOf(schema).join() === 'string' &&
      isFreeText(shapeOf(schema)) &&
      shapeOf(schema).maxLength + shapeOf(schema).minLength === Infinity;
    const isComposite = !isListed && typesOf(b.schema).some((type) => type === 'array' || type === 'object');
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
      ...(isListed ? [change('type', 'none', 'it may be repeated now')] : []),
      ...inSchema(site, a.schema, schema).map((found) =>
        isAnyText && found.code === 'type' ? { ...found, harm: 'none' as const } : found,
      ),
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

export function requestChanges(before: Operation, after: Operation, inSchema: InSchema): Change[] {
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

export function responseChanges(before: Operation, after: Operation, inSchema: InSchema): Change[] {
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
  // A status that only `default` covered was answered with its body.
  const split = added.flatMap((next) => {
    const response = /^[45]/.test(next.status) ? responseFor(before, statusOf(next)) : undefined;
    const changes = response
      ? contentChanges({ side: 'response', in: 'body' }, response.content, next.content, inSchema)
      : [];
    return changes.map((change) => ({ ...change, response, status: next.status }));
  });
  return [
    ...changed,
    ...split,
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
