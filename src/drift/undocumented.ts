import type { BodyReading } from '../check/body.js';
import type { Checked } from '../check/check.js';
import type { Finding, Side } from '../check/finding.js';
import { findingAt } from '../check/value.js';
import { bracketKeys } from '../http/pairs.js';
import { kindsOf } from '../http/read-style.js';
import { propertiesOf } from '../schema/layout.js';
import { annotation, itemOf, type Shape, variantsOf } from '../schema/shape.js';
import type { Operation } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject, once } from '../support/memo.js';
import { joinPointer } from '../support/pointer.js';
import { isRecord, unique } from '../support/values.js';

/** What all the schemas for one place say of its members. */
interface View {
  members: Map<string, () => View>;
  item(): View;
  /** Where a new property would be written; absent when the schemas expect unlisted ones. */
  home?: Place;
}

const MAX_DEPTH = 20;
const MAX_FINDINGS = 50;

function expectsMore(shape: Shape): boolean {
  const rest = annotation(shape, 'additionalProperties');
  const isParent = shape.sources.some(({ discriminator, oneOf, anyOf }) => discriminator && !oneOf && !anyOf);
  return (
    (!!rest && !rest.never) ||
    isParent ||
    !!(shape.choice ?? annotation(shape, 'patternProperties') ?? annotation(shape, 'unchecked'))
  );
}

function viewOf(schemas: (Schema | undefined)[]): View {
  const known = unique(schemas.filter((schema) => schema !== undefined));
  return known.length === 1 ? soleView(known[0] as Schema) : buildView(known);
}

function buildView(schemas: Schema[]): View {
  const shapes = schemas.flatMap(variantsOf);
  const names = unique(shapes.flatMap(({ properties }) => [...properties.keys()]));
  const home = shapes.flatMap(({ sources }) => sources).find(({ properties }) => properties?.size)?.at;
  return {
    members: new Map(
      names.map((name) => [name, once(() => viewOf(shapes.map(({ properties }) => properties.get(name))))]),
    ),
    item: once(() => viewOf(shapes.map((shape) => itemOf(shape, 0)))),
    home: shapes.some(expectsMore) ? undefined : home,
  };
}

const soleView = memoByObject((schema: Schema) => buildView([schema]));

/** Words a finding for a field, given the names that its object does have. Nothing lets the field pass. */
type Describe = (name: string, listed: () => string[]) => string | undefined;

function findFields(
  found: Finding[],
  side: Side,
  view: View,
  value: unknown,
  keys: (string | number)[],
  describe?: Describe,
): void {
  if (keys.length > MAX_DEPTH) return;
  const descend = (key: string | number, member: unknown, inner: () => View): void => {
    if (typeof member === 'object' && member !== null)
      findFields(found, side, inner(), member, [...keys, key], describe);
  };
  if (Array.isArray(value)) for (let index = 0; index < value.length; index++) descend(index, value[index], view.item);
  if (!isRecord(value)) return;
  for (const name in value) {
    const member = view.members.get(name);
    if (member) descend(name, value[name], member);
    else if (view.home && found.length < MAX_FINDINGS) {
      const message = describe ? describe(name, () => [...view.members.keys()]) : 'not in the spec';
      if (message === undefined) continue;
      const pointer = [...keys, name].reduce<string>(joinPointer, '');
      found.push(
        findingAt({ side, in: 'body', at: view.home }, 'undocumented-field', message, {
          severity: 'warning',
          pointer,
          actual: value[name],
        }),
      );
    }
  }
}

/** The fields of a value that its schema allows and does not list. */
export function unlistedFields(schema: Schema, value: unknown, side: Side, describe: Describe): Finding[] {
  const found: Finding[] = [];
  findFields(found, side, soleView(schema), value, [], describe);
  return found;
}

/** The names that an operation's query may have; nothing when it may have any. */
const queryNamesOf = memoByObject(({ parameters, security, path }: Operation): Set<string> | undefined => {
  const inQuery = parameters.filter((parameter) => parameter.in === 'query');
  const spread = inQuery.filter(
    ({ explode, style, schema, content }) => explode && style === 'form' && !content && kindsOf(schema).object,
  );
  if (
    parameters.some((parameter) => parameter.in === 'querystring') ||
    spread.some(({ schema }) => !soleView(schema).home)
  )
    return undefined;
  const keys = security.flat().flatMap((scheme) => (scheme.type === 'apiKey' ? scheme.parameter : []));
  return new Set([
    ...inQuery.map(({ name }) => name),
    ...spread.flatMap(({ schema }) => [...propertiesOf(schema).keys()]),
    ...keys,
    ...path.split(/[?&=]/).slice(1),
  ]);
});

/** What the spec allows and does not mention: fields of both bodies, and query parameters. */
export function findUndocumented({ reading, responseBody, findings }: Checked, withRequest: boolean): Finding[] {
  const { operation, query } = reading;
  const found: Finding[] = [];
  const inBody = (side: Side, body: BodyReading | undefined): unknown =>
    body?.schema && findFields(found, side, soleView(body.schema), body.value, []);
  inBody('response', responseBody);
  if (withRequest) inBody('request', reading.body);
  const known = withRequest && operation && query.length > 0 && queryNamesOf(operation);
  for (const { name } of known ? query.slice(0, MAX_FINDINGS) : []) {
    if (!known || known.has(name) || known.has(bracketKeys(name)[0] ?? '') || name.startsWith('_')) continue;
    found.push(
      findingAt({ side: 'request', in: 'query', name, at: operation.at }, 'undocumented-parameter', 'not in the spec', {
        severity: 'warning',
      }),
    );
  }
  const isTold = ({ side, pointer }: Finding): boolean =>
    !!pointer && findings.some((other) => other.side === side && other.pointer === pointer);
  return findings.length === 0 ? found : found.filter((finding) => !isTold(finding));
}
