import { type Choice, openChoice, tagsFor } from '../../schema/choices.js';
import { schemaOf } from '../../schema/sample.js';
import { type Shape, shapeOf } from '../../schema/shape.js';
import { both, conjuncts } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { hasType, type JsonType, own, unique } from '../../support/values.js';

/** One form that a value may take, so that a list of types and a `oneOf` of the same types come out alike. */
export interface Alternative {
  shape: Shape;
  /** Absent when any will do. */
  type?: JsonType;
}

const MAX_VARIANTS = 256;

/** The choice among kinds of value that a shape still has. Conditions are compared as conditions. */
export const choiceIn = ({ choice, sources }: Shape): Choice | undefined =>
  choice?.isCondition ? openChoice(sources, false) : choice;

export const variantsOf: (schema: Schema) => Shape[] = memoByObject((schema) => {
  const variants: Shape[] = [];
  const pending = [schema];
  for (let next = pending.shift(); next; next = pending.shift()) {
    const [open, shape] = [next, shapeOf(next)];
    const choice = variants.length + pending.length < MAX_VARIANTS ? choiceIn(shape) : undefined;
    if (choice && !shape.never) pending.unshift(...choice.branches.map((branch) => both(open, branch)));
    else variants.push(shape);
  }
  return variants;
});

/** The schemas that a parent's discriminator names without a mapping: those that include the parent. */
function heirsOf(schema: Schema): Schema[] {
  const { sources } = shapeOf(schema);
  const parent = sources.find(({ discriminator }) => discriminator);
  if (!parent || choiceIn(shapeOf(schema)) || sources.some((other) => other !== parent && other.name && other.allOf))
    return [];
  const { root } = parent.at.source;
  const names = Object.keys(own(own(root, 'components'), 'schemas') ?? own(root, 'definitions') ?? {});
  return names
    .flatMap((name) => parent.discriminator?.schemaNamed(name) ?? [])
    .filter((heir) => targetOf(heir) !== parent && conjuncts(heir).includes(parent));
}

/** Whether nothing in a value says that it is of another alternative. */
export function mayBeOf({ sources, properties }: Shape, value: unknown): boolean {
  const listed = [
    ...tagsFor(sources),
    ...[...properties].map(([name, member]) => [name, shapeOf(member).enum] as const),
  ];
  return listed.every(
    ([name, values]) =>
      !values?.length || own(value, name) === undefined || values.includes(own(value, name) as string),
  );
}

/** The values of its discriminators that lead to an alternative. */
export const tagsIn = ({ sources }: Shape): string[] =>
  [...tagsFor(sources)].flatMap(([name, tags]) => unique(tags).map((tag) => `${name} "${tag}"`));

export const alternativesOf: (schema: Schema) => Alternative[] = memoByObject((schema) => {
  const all = [...variantsOf(schema), ...heirsOf(schema).flatMap(variantsOf)]
    .filter(({ never }) => !never)
    .flatMap((shape): Alternative[] =>
      shape.types.length === 0
        ? [{ shape }]
        : shape.types.filter((type) => type !== 'null').map((type) => ({ shape, type })),
    );
  // Branches that each hold a constant are one enum.
  return all.flatMap((alternative) => {
    const { shape, type } = alternative;
    const listing = all.filter((other) => other.type === type && other.shape.enum);
    if (!shape.enum || !type) return alternative;
    const values = listing.flatMap((other) => other.shape.enum ?? []).filter((value) => hasType(value, [type]));
    return listing[0] === alternative && values.length > 0 ? { type, shape: { ...shape, enum: values } } : [];
  });
});

/** The values of one alternative, as a schema. */
export const schemaOfAlternative: (alternative: Alternative) => Schema = memoByObject(
  ({ shape, type }: Alternative) => {
    const whole = schemaOf(shape);
    const only: Schema = { at: whole.at, type: type && [type] };
    return shape.enum ? { ...only, enum: shape.enum } : type ? both(whole, only) : whole;
  },
);

/** A schema with `properties` and no `type` is taken for that of an object, as its author meant. */
export const mayBeNull: (schema: Schema) => boolean = memoByObject(
  (schema) =>
    variantsOf(schema).some(({ nullable, types }) => nullable || types.length === 0) &&
    accepts(schema, null, 'request'),
);

export const nameOf = ({ shape, type }: Alternative, others: Alternative[]): string =>
  shape.sources.find(
    (source) => source.name && !others.some((other) => other.shape !== shape && other.shape.sources.includes(source)),
  )?.name ??
  type ??
  'any value';

export const familyOf = ({ type }: Pick<Alternative, 'type'>): string | undefined => type?.replace('integer', 'number');

/** How much two alternatives look like one and the same. Below 0 they are not. */
function likeness(a: Alternative, b: Alternative): number {
  if (familyOf(a) !== familyOf(b)) return -1;
  const namesOf = ({ shape }: Alternative): string => shape.sources.flatMap(({ name }) => name ?? []).join();
  const [before, after] = [a.shape.properties, b.shape.properties];
  const shared = [...before.keys()].filter((name) => after.has(name));
  const constants = shared
    .map((name) => [before, after].map((members) => shapeOf(members.get(name) as Schema).enum))
    .filter((pair) => pair.every((values) => values?.length === 1));
  const agreeing = constants.filter(([first, second]) => first?.[0] === second?.[0]).length;
  const isNamesake = namesOf(a) !== '' && namesOf(a) === namesOf(b);
  if (!isNamesake && (agreeing < constants.length || (before.size > 0 && after.size > 0 && shared.length === 0)))
    return -1;
  const required = [...a.shape.required].filter((name) => b.shape.required.has(name)).length;
  const overlap =
    shared.length / (before.size + after.size - shared.length || 1) +
    required / (a.shape.required.size + b.shape.required.size - required || 1);
  return (
    Number(isNamesake) * 4 +
    agreeing * 2 +
    overlap +
    Number(a.type === b.type) / 2 +
    Number(a.shape.format === b.shape.format) / 4
  );
}

/** Pairs each old alternative with the new one that it has become. */
export function pairUp(before: Alternative[], after: Alternative[]): [Alternative, Alternative][] {
  const [first, second] = [before[0], after[0]];
  if (before.length === 1 && after.length === 1 && first && second) return [[first, second]];
  const scored = before.flatMap((a, i) =>
    after.map((b, j) => ({ a, b, score: likeness(a, b) + (i === j ? 0.01 : 0) })),
  );
  const taken = new Set<Alternative>();
  const pairs: [Alternative, Alternative][] = [];
  for (const { a, b } of scored.filter(({ score }) => score >= 0).sort((x, y) => y.score - x.score)) {
    if (taken.has(a) || taken.has(b)) continue;
    taken.add(a).add(b);
    pairs.push([a, b]);
  }
  return pairs;
}
