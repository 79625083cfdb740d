import type { Schema } from '../spec/schema.js';
import { targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { conjuncts } from './structure.js';

/** The `oneOf` or `anyOf` that a discriminator chooses from; none where its schema is a parent of others. */
export function listedBranches(owner: Schema): Schema[] | undefined {
  return owner.oneOf ?? owner.anyOf;
}

/** The values that a schema's own `enum` or `const` allows for a property. */
export function pinnedValues(schema: Schema, property: string): unknown[] | undefined {
  const lists = conjuncts(schema)
    .flatMap((part) => part.properties?.get(property) ?? [])
    .flatMap(conjuncts)
    .flatMap((part) => (part.enum ? [part.enum] : []));
  return lists.length === 0 ? undefined : lists.reduce((kept, list) => kept.filter((value) => list.includes(value)));
}

/** The schema that each value of the discriminator stands for. Of two values for one schema the better comes first. */
export const tagsOf: (owner: Schema) => Map<string, Schema> = memoByObject((owner) => {
  const { discriminator } = owner;
  const tags = new Map(discriminator?.mapping);
  const branches = listedBranches(owner) ?? [];
  const pins = branches.map((branch) => (discriminator && pinnedValues(branch, discriminator.property)) ?? []);
  for (const [index, branch] of branches.entries()) {
    const own = pins[index]?.filter((value) => pins.every((other, at) => at === index || !other.includes(value)));
    for (const tag of [...(own ?? []), targetOf(branch).tag ?? targetOf(branch).name]) {
      if (tag !== undefined && !tags.has(String(tag))) tags.set(String(tag), branch);
    }
  }
  return tags;
});

/** The schema that a value of the discriminator selects. */
export function schemaForTag(owner: Schema, tag: string): Schema | undefined {
  const listed = tagsOf(owner).get(tag);
  if (listed || listedBranches(owner)) return listed;
  const candidates = [...(owner.discriminator?.schemasTagged(tag) ?? []), owner.discriminator?.schemaNamed(tag)];
  return candidates.find((named) => named && conjuncts(named).includes(owner));
}
