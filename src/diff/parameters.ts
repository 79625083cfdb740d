// What changed in the parameters of a request, or the headers of a response, as they go over the wire.
import type { Side } from '../check/finding.js';
import { isScalar } from '../resources/views.js';
import { itemSchemaOf } from '../schema/layout.js';
import { propertyOf, shapeOf, typesOf } from '../schema/shape.js';
import { conjuncts, isWithheld } from '../schema/structure.js';
import { isFreeText } from '../schema/vary/edge.js';
import type { Parameter } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { unique } from '../support/values.js';
import { type Change, type Harm, harmOf } from './change.js';
import type { InSchema, Site } from './in-schema.js';
import { UNLISTED } from './schemas/members.js';

/** How one side knows its parameters. */
export interface Listed {
  parameters: Parameter[];
  keyOf(parameter: Parameter): string;
}

const siteOf = (side: Side, { in: place, name }: Parameter): Site => ({
  side,
  in: place === 'querystring' ? 'query' : place,
  name,
});

/** The query has the members of such an object, and not its name. */
function isSpread({ in: place, style, explode, content, schema }: Parameter): boolean {
  const isObject = typesOf(schema).join() === 'object' && shapeOf(schema).properties.size > 0;
  return place === 'query' && !content && isObject && (style === 'deepObject' || (style === 'form' && explode));
}

/** An optional object demands its required members of whoever sends another one. */
function membersOf(whole: Parameter, isNew: boolean): Parameter[] {
  const { properties, required } = shapeOf(whole.schema);
  const isDemanded = whole.required || (isNew && properties.size > 1);
  return [...properties]
    .filter(([, schema]) => !isWithheld(schema, 'request'))
    .map(([member, schema]) => ({
      ...whole,
      name: whole.style === 'deepObject' ? `${whole.name}[${member}]` : member,
      required: isDemanded && required.has(member),
      style: 'form',
      explode: true,
      schema,
      examples: [],
      at: schema.at,
    }));
}

/** Whether an object asks more than that each of its members is right. */
function hasRulesAcross(schema: Schema): boolean {
  const shape = shapeOf(schema);
  const hasCondition = shape.sources.some(
    (part) =>
      part.not || part.dependentRequired || part.dependentSchemas || part.propertyNames || part.patternProperties,
  );
  const rest = propertyOf(shape, UNLISTED);
  const hasCount = shape.minProperties > 0 || shape.maxProperties < Infinity;
  return hasCondition || hasCount || !!shape.choice || (!!rest && typesOf(rest).length > 0);
}

function isAnyText(schema: Schema): boolean {
  const shape = shapeOf(schema);
  const isUnbounded = shape.minLength === 0 && shape.maxLength === Infinity;
  const isPlain = !shape.choice && shape.sources.every(({ not }) => !not);
  return shape.types.includes('string') && isFreeText(shape) && isUnbounded && isPlain;
}

function spellingOf({ style, explode, content }: Parameter, isComposite: boolean): string {
  if (content) return content.type;
  if (!isComposite && !/^(label|matrix)$/.test(style)) return 'plain';
  return explode && isComposite && style !== 'simple' ? `${style}, exploded` : style;
}

function changesOfOne(side: Side, a: Parameter, b: Parameter, inSchema: InSchema): Change[] {
  const [site, noun] = [siteOf(side, a), side === 'request' ? 'parameter' : 'header'];
  const changes: Change[] = [];
  const add = (code: string, harm: Harm, message: string): void => {
    changes.push({ ...site, code, harm, message, at: b.at });
  };

  // One value is also a list of one, and any value is also text.
  const wasScalar = side === 'request' && isScalar(a.schema);
  const isListed = wasScalar && b.style === 'form' && b.explode && typesOf(b.schema).join() === 'array';
  const schema = (isListed && itemSchemaOf(b.schema)) || b.schema;
  const isComposite = !isListed && typesOf(b.schema).some((type) => type === 'array' || type === 'object');
  const [from, to] = [spellingOf(a, isComposite), spellingOf(b, isComposite)];

  if (a.required !== b.required)
    add(
      'required',
      harmOf(b.required ? 'narrower' : 'wider', side),
      `the ${noun} became ${b.required ? 'required' : 'optional'}`,
    );
  if (from !== to) add('style', 'any', `its style changed from ${from} to ${to}`);
  if (a.allowEmptyValue && !b.allowEmptyValue && !isAnyText(schema))
    add('allowEmptyValue', 'any', 'it may not be empty now');
  if (b.deprecated && !a.deprecated) add('deprecated', 'none', `the ${noun} was deprecated`);
  if (isListed) {
    const mustRepeat = shapeOf(b.schema).minItems > 1;
    add('type', mustRepeat ? 'any' : 'none', `it ${mustRepeat ? 'must' : 'may'} be repeated now`);
  }

  const takesAll = wasScalar && !b.content && isAnyText(schema);
  const isMoot = ({ origin }: Change): boolean => takesAll && !!origin;
  const inside = inSchema(site, a.schema, schema);
  return [...changes, ...inside.map((found) => (isMoot(found) ? { ...found, harm: 'none' as const } : found))];
}

function changesOfLone(side: Side, parameter: Parameter, isNew: boolean): Change[] {
  const { required, at, schema } = parameter;
  const [site, noun] = [siteOf(side, parameter), side === 'request' ? 'parameter' : 'header'];
  if (parameter.in === 'path') return [];
  if (isNew) {
    const harm = side === 'request' && required ? 'any' : 'none';
    return [
      { ...site, code: 'added', harm, message: `${required ? 'a required' : 'an optional'} ${noun} was added`, at },
    ];
  }
  const removed = [at, ...conjuncts(schema).map((part) => part.at)];
  const harm = side === 'response' ? 'any' : 'known';
  return [{ ...site, code: 'removed', harm, message: `the ${noun} was removed`, removed, at }];
}

export function parameterChanges(side: Side, olds: Listed, news: Listed, inSchema: InSchema): Change[] {
  // An object that both sides have is compared as a whole.
  const isTakenApart = (parameter: Parameter, other: Listed): boolean =>
    isSpread(parameter) && !other.parameters.some((next) => next.name === parameter.name && isSpread(next));
  const byKey = ({ parameters, keyOf }: Listed, other: Listed): Map<string, Parameter> =>
    new Map(
      parameters
        .flatMap((next) => (isTakenApart(next, other) ? membersOf(next, other === olds) : next))
        .map((next) => [keyOf(next), next]),
    );
  const [before, after] = [byKey(olds, news), byKey(news, olds)];

  const gatherers = news.parameters.filter(
    (next) => isTakenApart(next, olds) && membersOf(next, true).some((member) => before.has(news.keyOf(member))),
  );
  const unjudged = gatherers
    .filter(({ schema }) => hasRulesAcross(schema))
    .map((next): Change => {
      const message = 'parameters have moved into this object, which has rules across its members';
      return { ...siteOf(side, next), code: 'style', harm: 'any', isUnjudged: true, message, at: next.at };
    });
  // A client that sent no member of an optional object still need not.
  const isIdle = (key: string): boolean =>
    news.parameters.some(
      (next) =>
        isTakenApart(next, olds) &&
        !next.required &&
        !gatherers.includes(next) &&
        membersOf(next, true).some((member) => news.keyOf(member) === key),
    );

  const changes = unique([...before.keys(), ...after.keys()]).flatMap((key) => {
    const [a, b] = [before.get(key), after.get(key)];
    if (a && b) return changesOfOne(side, a, b, inSchema);
    return changesOfLone(side, a ?? { ...(b as Parameter), ...(isIdle(key) && { required: false }) }, !a);
  });
  return [...changes, ...unjudged];
}
