// What changed in the request and the responses of one operation. `side` says how clients meet the message: they write a
// `request`, and read a `response`. For a webhook or a callback that is the other way round.
import type { Side } from '../check/finding.js';
import { FRAMING_HEADERS } from '../check/response.js';
import { bodySchema } from '../http/body.js';
import { kindOf, mediaFor } from '../http/media-type.js';
import { slotsOf } from '../resources/slots.js';
import { shapeOf, typesOf } from '../schema/shape.js';
import { type Media, type Operation, type Response, responseFor, statusOf } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer } from '../support/pointer.js';
import { unique } from '../support/values.js';
import { type Change, type Harm, harmOf } from './change.js';
import type { InSchema, Site } from './in-schema.js';
import { type Listed, parameterChanges } from './parameters.js';

/** How the fields of a form are written. A plain value looks the same in every style. */
function encodingChanges(site: Site, before: Media, after: Media): Change[] {
  const fields = before.schema ? shapeOf(before.schema).properties : new Map<string, Schema>();
  const spellingIn = ({ encoding }: Media, name: string): string => {
    const { style = 'form', explode = style === 'form', contentType } = encoding.get(name) ?? {};
    const isComposite = typesOf(fields.get(name) as Schema).some((type) => type === 'array' || type === 'object');
    if (!isComposite) return 'plain';
    return contentType && kindOf(contentType) === 'json' && kindOf(before.type) === 'form'
      ? contentType
      : `${style}${explode ? ', exploded' : ''}`;
  };
  return unique([...before.encoding.keys(), ...after.encoding.keys()])
    .filter((name) => fields.has(name) && spellingIn(before, name) !== spellingIn(after, name))
    .map((name) => ({
      ...site,
      code: 'style',
      harm: 'any',
      message: `its style changed from ${spellingIn(before, name)} to ${spellingIn(after, name)}`,
      pointer: joinPointer('', name),
      at: after.encoding.get(name)?.at ?? after.at,
    }));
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
      if (!b) return change(a, news.length === 0 && site.side === 'request' ? 'known' : 'any', 'removed');
      const inMedia = { ...site, mediaType: a.type };
      return [...inSchema(inMedia, bodySchema(a, a.type), bodySchema(b, a.type)), ...encodingChanges(inMedia, a, b)];
    }),
    ...news.filter((b) => !counterpart(b, olds)).map((b) => change(b, 'none', 'added')),
  ];
}

function parametersOf(operation: Operation): Listed {
  return {
    parameters: operation.parameters,
    keyOf({ in: place, name }) {
      const position = place === 'path' ? slotsOf(operation).findIndex((slot) => slot.name === name) : -1;
      return `${place} ${position >= 0 ? position : place === 'header' ? name.toLowerCase() : name}`;
    },
  };
}

export function requestChanges(before: Operation, after: Operation, side: Side, inSchema: InSchema): Change[] {
  const site = { side, in: 'body' } as const;
  const isRequired = !!after.body?.required;
  const body: Change = {
    ...site,
    code: 'required',
    harm: harmOf(isRequired ? 'narrower' : 'wider', side),
    message: `the body became ${isRequired ? 'required' : 'optional'}`,
    at: after.body?.at ?? after.at,
  };
  return [
    ...parameterChanges(side, parametersOf(before), parametersOf(after), inSchema),
    ...(!!before.body?.required === isRequired || !after.body ? [] : [body]),
    ...contentChanges(site, before.body?.content ?? [], after.body?.content ?? [], inSchema),
  ];
}

export function responseChanges(before: Operation, after: Operation, side: Side, inSchema: InSchema): Change[] {
  // A status that only `default` covers now has gone, because `default` is where errors are described.
  const counterpart = (response: Response, other: Operation): Response | undefined => {
    const found =
      other.responses.find(({ status }) => status === response.status) ??
      (response.status === 'default' ? undefined : responseFor(other, statusOf(response)));
    return found?.status === 'default' && response.status !== 'default' && statusOf(response) < 400 ? undefined : found;
  };
  const headersOf = ({ headers }: Response): Listed => ({
    parameters: headers.filter(({ name }) => !FRAMING_HEADERS.test(name)),
    keyOf: ({ name }) => name.toLowerCase(),
  });
  const changed = before.responses.flatMap((response): Change[] => {
    const next = counterpart(response, after);
    const isSuccess =
      response.status === 'default'
        ? before.responses.length === 1 && after.responses.length === 0
        : statusOf(response) < 400;
    if (!next)
      return [
        {
          side,
          response,
          code: 'status-removed',
          harm: isSuccess ? 'any' : 'known',
          message: 'the status was removed',
          at: response.at,
        },
      ];
    return [
      ...parameterChanges(side, headersOf(response), headersOf(next), inSchema),
      ...contentChanges({ side, in: 'body' }, response.content, next.content, inSchema),
    ].map((change) => ({ ...change, response }));
  });
  const added = after.responses.filter(({ status }) => !before.responses.some((other) => other.status === status));
  // A status that only `default` covered was answered with its body.
  const split = added.flatMap((next) => {
    const response = /^[45]/.test(next.status) ? responseFor(before, statusOf(next)) : undefined;
    const changes = response ? contentChanges({ side, in: 'body' }, response.content, next.content, inSchema) : [];
    return changes.map((change) => ({ ...change, response, status: next.status }));
  });
  return [
    ...changed,
    ...split,
    ...added.map(
      (response): Change => ({
        side,
        response,
        code: 'status-added',
        harm: 'none',
        message: 'the status was added',
        at: response.at,
      }),
    ),
  ];
}
