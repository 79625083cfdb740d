import { type Schema, targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { listedBranches, tagsOf } from './discriminator.js';
import { both } from './structure.js';

/** A decision between schemas. It is made by adding one branch to the schema with `both`. */
export interface Choice {
  branches: Schema[];
  /** A value must not match the other branches. */
  exclusive: boolean;
  /** It comes from `if` or `dependentSchemas`, and lists no kinds of value. */
  isCondition?: boolean;
}

/** Memoised, because a choice counts as made when the very same branch is among the sources. */
const conditionBranches = memoByObject(({ at, condition }: Schema): Schema[] => {
  if (!condition) return [];
  const { test, met = { at }, unmet = { at } } = condition;
  return [both(test, met), both(unmet, { at, not: test })];
});

function choicesOf(part: Schema, sources: Schema[]): Choice[] {
  const isInherited = (): boolean => sources.some((other) => other !== part && other.name && other.allOf);
  const subtypes = part.discriminator && !listedBranches(part) && !isInherited() ? part.discriminator.mapping : [];
  const triggered = [...(part.dependentSchemas ?? [])].filter(([name]) =>
    sources.some(({ required }) => required?.includes(name)),
  );
  return [
    { branches: part.oneOf ?? [], exclusive: true },
    { branches: part.anyOf ?? [], exclusive: false },
    { branches: unique(subtypes.values()), exclusive: false },
    { branches: conditionBranches(part), exclusive: false, isCondition: true },
    ...triggered.map(([, dependent]) => ({ branches: [dependent], exclusive: false, isCondition: true })),
  ];
}

function isAmong(branch: Schema, sources: Schema[]): boolean {
  return sources.includes(branch) || sources.includes(targetOf(branch));
}

export function openChoice(sources: Schema[], withConditions = true): Choice | undefined {
  return sources
    .flatMap((part) => choicesOf(part, sources))
    .filter(({ isCondition }) => withConditions || !isCondition)
    .find(({ branches }) => branches.length > 0 && !branches.some((branch) => isAmong(branch, sources)));
}

/** For each discriminator property, the values that name the branch which the sources include; the best first. */
export function tagsFor(sources: Schema[]): Map<string, string[]> {
  const tags = new Map<string, string[]>();
  for (const owner of sources) {
    if (!owner.discriminator) continue;
    const chosen = [...tagsOf(owner)].filter(([, branch]) => isAmong(branch, sources));
    chosen.sort(([, a], [, b]) => Number(targetOf(a) === owner) - Number(targetOf(b) === owner));
    const names = listedBranches(owner) ? [] : sources.flatMap(({ name, tag }) => tag ?? name ?? []).slice(0, 1);
    const { property } = owner.discriminator;
    tags.set(property, [...(tags.get(property) ?? []), ...chosen.map(([tag]) => tag), ...names]);
  }
  return tags;
}
