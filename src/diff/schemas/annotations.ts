// What no validator enforces, and still changes a message or its meaning: defaults, open lists of values, and XML names.
import type { Side } from '../../check/finding.js';
import { valuesPhrase } from '../../schema/phrases.js';
import { annotation, itemOf, type Shape, shapeOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { stringifyJson } from '../../support/json.js';
import { shorten } from '../../support/text.js';
import { deepEqual, own } from '../../support/values.js';
import type { Found } from './pairs.js';

function defaultChanges(before: Shape, after: Shape): Found[] {
  const [a, b] = [annotation(before, 'default'), annotation(after, 'default')];
  if (deepEqual(a, b)) return [];
  const [from, to] = [a, b].map((value) => (value === undefined ? 'none' : shorten(stringifyJson(value), 60)));
  return [{ code: 'default', harm: 'silent', message: `the default changed from ${from} to ${to}` }];
}

const itemsOf = (shape: Shape): Shape | undefined => {
  const item = shape.types.includes('array') ? itemOf(shape, 0) : undefined;
  return item && shapeOf(item);
};

function openValuesOf(shape: Shape): unknown[] | undefined {
  const lists = [shape, itemsOf(shape)]
    .flatMap((next) => next?.sources ?? [])
    .map(({ at }) => own(at.value, 'x-extensible-enum'));
  // A value may be written with its description, as `{ value, description }`.
  return lists.find(Array.isArray)?.map((entry: unknown) => own(entry, 'value') ?? entry);
}

/** Readers of such a list must expect new values, and its writers may count on the old ones. */
function openListChanges(side: Side, before: Shape, after: Shape): Found[] {
  const [olds, news] = [openValuesOf(before), openValuesOf(after)];
  const earlier = olds ?? (news && (itemsOf(before) ?? before).enum);
  if (!earlier || !news) return [];
  const lacking = (values: unknown[], others: unknown[]): unknown[] =>
    values.filter((value) => !others.some((other) => deepEqual(value, other)));
  const changes = [
    ['lost', lacking(earlier, news), side === 'request' ? 'any' : 'none'],
    ['gained', lacking(news, earlier), 'none'],
  ] as const;
  return changes
    .filter(([, values]) => values.length > 0)
    .map(([verb, values, harm]) => ({
      code: 'x-extensible-enum',
      harm,
      message: `x-extensible-enum ${verb} ${valuesPhrase(values)}`,
    }));
}

/** A prefix only stands for its namespace, so it is left out. */
function xmlFormOf(shape: Shape, usualName: string): string {
  const items = itemsOf(shape);
  const { name = usualName, namespace, nodeType = items ? 'none' : 'element' } = annotation(shape, 'xml') ?? {};
  const qualified = namespace ? `{${namespace}}${name}` : name;
  const node = { element: `<${qualified}>`, attribute: `@${qualified}`, text: 'text', cdata: 'text', none: '' }[
    nodeType
  ];
  const isRecursive = items && itemsOf(items);
  return node + (items && !isRecursive ? xmlFormOf(items, nodeType === 'element' ? name : usualName) : '');
}

function xmlChanges(before: Shape, after: Shape, names: [string, string]): Found[] {
  const [a, b] = [xmlFormOf(before, names[0]), xmlFormOf(after, names[1])];
  return a === b ? [] : [{ code: 'xml', harm: 'any', isOfXml: true, message: `its XML changed from ${a} to ${b}` }];
}

/** `name` is that of a field. A whole body goes by the name of its schema. */
export function annotationChanges(side: Side, name: string | undefined, before: Schema, after: Schema): Found[] {
  const [a, b] = [shapeOf(before), shapeOf(after)];
  const nameOf = (shape: Shape): string => name ?? annotation(shape, 'name') ?? 'root';
  return [...defaultChanges(a, b), ...openListChanges(side, a, b), ...xmlChanges(a, b, [nameOf(a), nameOf(b)])];
}
