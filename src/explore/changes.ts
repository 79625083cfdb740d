import { isSecretName } from '../check/secrets.js';
import { bodySchema } from '../http/body.js';
import { kindOf } from '../http/media-type.js';
import { concreteType } from '../http/negotiate.js';
import { isJsonPatch } from '../resources/crud/patch.js';
import { kindsNamedBy, referenceOf } from '../resources/references.js';
import { slotsOf } from '../resources/slots.js';
import { wordsOf } from '../schema/generate/names.js';
import { NONE } from '../schema/generate/run.js';
import { shapeOf, typesOf } from '../schema/shape.js';
import { accepts } from '../schema/validate.js';
import { breaks, keeps, leanValue, SAMPLE } from '../schema/vary/edge.js';
import { unusedValue } from '../schema/vary/unused.js';
import { type Variation, variationsOf } from '../schema/vary/vary.js';
import type { Parameter } from '../spec/model.js';
import { child, type Place } from '../spec/place.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { stringifyJson } from '../support/json.js';
import { createRandom, hashText } from '../support/random.js';
import { sentSchemes, spoil, withdraw } from '../verify/credentials.js';
import { replaceBody, setHeader } from '../verify/edit.js';
import { partAt } from '../verify/request/inputs.js';
import { givenBodyOf } from '../verify/settings/apply.js';
import type { Step } from '../verify/transaction.js';
import { bodyOf, type Change, dropBody, placeKey } from './change.js';

type Draft = Omit<Change, 'id'>;
type Owner = Pick<Change, 'in' | 'name' | 'parameter'>;

const NAMES_SOMETHING =
  /(^|_)((uu|gu|s)?ids?|arn|ref|cursor|token|marker|after|before|etag|if_(none_)?match|range|signature|sha)$/;
const MAX_URL_VALUE = 4000;

export const shortHash = (text: string): string => hashText(text).toString(36);

function withId(draft: Draft): Change {
  return { ...draft, id: shortHash(`${draft.within?.id} ${placeKey(draft)} ${draft.constraint} ${draft.label}`) };
}

/** The line of the keyword, or else of its schema. */
function placeOfKeyword({ schema, constraint }: Variation): Place {
  const places = shapeOf(schema).sources.map(({ at }) => child(at, constraint));
  return places.find(({ value }) => value !== undefined) ?? targetOf(schema).at;
}

/** Why text cannot carry this value, as a parameter or a form must. */
function spellingObstacle({ value, isValid }: Variation, parameter: Parameter | undefined): string | undefined {
  const text = value === undefined ? 'left out' : stringifyJson(value);
  const mayBeEmpty = value === '' && isValid && (!parameter || parameter.allowEmptyValue);
  if (/^(""|null|\[\]|\{\})$/.test(text) && !mayBeEmpty)
    return 'an empty value cannot be told from an absent one there';
  if (parameter && text.length > MAX_URL_VALUE) return 'the value would be too long for a URL or a header';
  const isInHeader = parameter?.in === 'header' || parameter?.in === 'cookie';
  return isInHeader && /[^\x20-\x7e]|\\/.test(text) ? 'a header cannot carry the value' : undefined;
}

/** Whether a place holds the key of another record, by the graph of resources or by the way it was filled. */
function isForeignKey({ plan: { api, operation }, references }: Step, name: string, schema: Schema): boolean {
  const isScalarKey = typesOf(schema).includes('integer') || /^(uuid|uri)/.test(shapeOf(schema).format ?? '');
  return (
    references.some(({ input }) => input.name === name) ||
    (isScalarKey && kindsNamedBy(api, name).length > 0) ||
    !!referenceOf(api, operation, { name, schema, isTop: false })?.isCertain
  );
}

function fromVariations(step: Step, owner: Owner, variations: Variation[], isText: boolean): Change[] {
  const changes = new Map<Variation, Change>();
  for (const variation of variations) {
    const { path, schema, value, isValid, constraint, label, isCoercible } = variation;
    // Text has no types to convert.
    if (isText && isCoercible) continue;
    const within = variation.within && changes.get(variation.within);
    const name = path.findLast((key) => typeof key === 'string') ?? owner.name ?? '';
    const isListed = shapeOf(schema).enum !== undefined;
    const obstacle =
      value === NONE
        ? 'no value was found that tests it'
        : isText
          ? spellingObstacle(variation, owner.parameter)
          : undefined;
    const change = withId({
      ...owner,
      kind: isValid ? 'valid' : 'invalid',
      constraint,
      label,
      at: placeOfKeyword(variation),
      path,
      value,
      schema,
      within,
      obstacle: obstacle ?? within?.obstacle,
      isCoercible,
      isReference:
        !isListed &&
        value !== undefined &&
        (owner.in === 'path' ||
          NAMES_SOMETHING.test(wordsOf(name)) ||
          namesInside(value) ||
          isForeignKey(step, name, schema)),
    });
    changes.set(variation, change);
  }
  return [...changes.values()];
}

/** Whether a part that a change adds holds an id. */
function namesInside(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return Object.entries(value).some(([name, member]) => NAMES_SOMETHING.test(wordsOf(name)) || namesInside(member));
}

function parameterChanges(step: Step, parameter: Parameter): Change[] {
  const { api, operation } = step.plan;
  const { name, schema, required } = parameter;
  const place = parameter.in === 'querystring' ? 'query' : parameter.in;
  const sent = step.built.values.parameters.get(parameter);
  const value = sent ?? leanValue(schema, name);
  const presence =
    sent === undefined
      ? keeps('optional', 'when present', value)
      : (required ? breaks : keeps)(required ? 'required' : 'optional', 'when left out', undefined);
  const entry: Variation = { ...presence, path: [], schema };
  const isCredential =
    sent !== undefined && parameter.in !== 'cookie' && isSecretName(api, operation, parameter.in, name);
  const inner =
    value === NONE ? [] : variationsOf(schema, value, name).filter(({ isValid }) => !isValid || !isCredential);
  for (const variation of sent === undefined ? inner : []) variation.within ??= entry;
  const variations = place === 'path' ? inner : [entry, ...inner];
  return fromVariations(step, { in: place, name, parameter }, variations, !parameter.content).map((change) =>
    Object.assign(change, change.path.length === 0 && change.value === undefined && { at: parameter.at }),
  );
}

/** Changes to the body as a whole: none at all, bytes that cannot be read, and other media types. */
function envelopeChanges(step: Step): Draft[] {
  const { body: documented } = step.plan.operation;
  if (!documented || !step.transaction.request.body) return [];
  const [body, { required, content, at }] = [bodyOf(step), documented];
  const whole = { in: 'body', path: [], at } satisfies Partial<Draft>;
  const typeHeader = { ...whole, in: 'header', name: 'Content-Type' } satisfies Partial<Draft>;
  const drafts: Draft[] = [
    {
      ...whole,
      kind: required ? 'invalid' : 'valid',
      constraint: required ? 'required' : 'optional',
      label: 'when left out',
      edit: dropBody,
      isDoubtful: true,
    },
    {
      ...typeHeader,
      kind: 'invalid',
      constraint: 'media-type',
      label: 'as a media type that is not listed',
      edit: ({ transaction }) =>
        setHeader(
          transaction.request.headers,
          'Content-Type',
          content.some(({ type }) => /^text\//.test(type)) ? 'image/png' : 'text/plain',
        ),
    },
  ];
  if (!body) return drafts;
  if (kindOf(body.format.type) === 'json') {
    const edit = ({ transaction: { request } }: Step): unknown => Object.assign(request, { body: `{${request.body}` });
    drafts.push({ ...whole, kind: 'invalid', constraint: 'malformed', label: 'as malformed JSON', edit });
  }
  for (const media of content.filter((other) => other !== body.format.media && !other.type.includes('*'))) {
    const type = concreteType(media);
    const schema = bodySchema(media, type);
    const edit = (next: Step): void => replaceBody(next, bodyOf(next)?.value, { type, media, direction: 'request' });
    if (schema && accepts(schema, body.value, 'request') && /^(json|form|multipart|xml|yaml)$/.test(kindOf(type)))
      drafts.push({ ...typeHeader, at: media.at, kind: 'valid', constraint: SAMPLE, label: `as ${type}`, edit });
  }
  return drafts;
}

function credentialChanges(step: Step): Draft[] {
  const [schemes, { security }] = [sentSchemes(step), step.plan.operation];
  // An empty requirement lets anyone in.
  if (security.some(({ length }) => length === 0)) return [];
  const isNeeded = (name: string): boolean =>
    security.every((alternative) => alternative.some((scheme) => scheme.name === name));
  const groups =
    schemes.length > 1
      ? [schemes, ...schemes.filter(({ name }) => isNeeded(name)).map((scheme) => [scheme])]
      : [schemes];
  return groups.flatMap((group) =>
    group.slice(0, 1).flatMap(({ at }) => {
      const site = {
        kind: 'credentials',
        in: 'security',
        name: group.map(({ name }) => name).join(', '),
        path: [],
        at,
      } satisfies Partial<Draft>;
      return [
        {
          ...site,
          constraint: 'missing',
          label: 'with no credentials',
          edit: (next: Step) => group.map((scheme) => withdraw(next, scheme)),
        },
        {
          ...site,
          constraint: 'wrong',
          label: 'with wrong credentials',
          edit: (next: Step) => group.map((scheme) => spoil(next, scheme)),
        },
      ];
    }),
  );
}

function unknownIdChanges({ plan: { operation }, built }: Step, seed: string): Draft[] {
  return slotsOf(operation).flatMap(({ name }): Draft[] => {
    const parameter = operation.parameters.find((next) => next.in === 'path' && next.name === name);
    if (!parameter || shapeOf(parameter.schema).enum) return [];
    const value = unusedValue(
      parameter.schema,
      built.values.parameters.get(parameter),
      createRandom(`${seed} ${operation.method} ${operation.path} ${name}`),
    );
    const obstacle = value === undefined ? 'no id is sure to be unused' : undefined;
    return [
      {
        kind: 'unknown-id',
        constraint: 'unknown-id',
        label: 'as an id that does not exist',
        in: 'path',
        name,
        parameter,
        path: [],
        at: parameter.at,
        value,
        obstacle,
      },
    ];
  });
}

/** Another valid value in place of a given one could name another tenant, host or record. */
function keepingGiven(step: Step, change: Change): Change {
  const { given } = step.plan;
  if (!given || change.kind !== 'valid' || change.edit) return change;
  const isGiven = change.parameter
    ? given.pins.has(change.parameter)
    : partAt(givenBodyOf(step), change.path) !== undefined;
  return isGiven ? Object.assign(change, { obstacle: 'its value is set by the user' }) : change;
}

/** Every systematic case for a request, the shallow ones first, so that a budget cuts the deepest. */
export function changesOf(step: Step, seed: string): Change[] {
  const body = bodyOf(step);
  const inBody = body?.schema ? variationsOf(body.schema, body.value, 'body') : [];
  const isText = !!body && !/^(json|yaml|lines)$/.test(kindOf(body.format.type));
  const all = [
    ...[...credentialChanges(step), ...unknownIdChanges(step, seed), ...envelopeChanges(step)].map(withId),
    ...step.plan.operation.parameters.flatMap((parameter) => parameterChanges(step, parameter)),
    // Whether a JSON Patch applies depends on the record.
    ...fromVariations(step, { in: 'body' }, inBody, isText).map((change) =>
      Object.assign(change, isJsonPatch(body?.value) && { isReference: true }),
    ),
  ];
  return [...new Map(all.map((change) => [change.id, keepingGiven(step, change)])).values()];
}
