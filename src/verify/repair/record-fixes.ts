// The fixes that make a request name another record, or the same one by another key.
import { creates, effectOf } from '../../resources/effects.js';
import { referenceOf } from '../../resources/references.js';
import { deepEqual } from '../../support/values.js';
import { applyAims } from '../records/aims.js';
import type { Aim } from '../records/spellings.js';
import { isOwn } from '../records/store.js';
import { aimAt, createAnother } from '../records/supply.js';
import { agreeWithTarget, fillReferences } from '../request/fill.js';
import { type Input, isPresent } from '../request/inputs.js';
import type { Step } from '../transaction.js';
import { type Fix, type Refusal, setting } from './fix.js';
import { referencesFor } from './values.js';

export function otherReferences({ session, sent: { step } }: Refusal, inputs: Input[]): Fix[] {
  const { api, operation } = step.plan;
  const ofExamples: Fix = {
    id: 'overrule',
    place: 'ids',
    says: "with ids that exist in place of the example's",
    apply: (next) => fillReferences(session, next, true),
  };
  const generated = inputs.filter(
    (input) => isPresent(input) && !input.isExample && referenceOf(api, operation, input),
  );
  const others = generated.flatMap((input) =>
    referencesFor(session, step, input)
      .filter(({ value }) => !deepEqual(value, input.value))
      .slice(0, 2)
      .map((alternative) => setting(input, alternative, String(alternative.value))),
  );
  return [ofExamples, ...others];
}

export function otherKeys({ session, sent: { step }, choices }: Refusal): Fix[] {
  const { api, operation } = step.plan;
  const target = step.aims.at(-1);
  // If the provider cannot find what it has just created, somebody else's record must not hide that.
  const mustBeOwn = !!target?.key.isLast && isOwn(target.record) && target.record.resource === target.key.resource;
  // Nor must another record hide that a pinned one is refused.
  const keepsPins = (aims: Aim[]): boolean =>
    step.aims.every(({ record }, index) => record.origin !== 'pinned' || aims[index]?.record === record);
  const usable = choices
    .filter(keepsPins)
    .filter((aims) => !mustBeOwn || creates(api, operation) || isOwn(aims.at(-1)?.record));

  return usable.map((aims) => {
    const changed = aims.findLast((aim, index) => String(aim.values) !== String(step.aims[index]?.values));
    const name = changed?.key.parameters.map((parameter) => `{${parameter.name}}`).join('/');
    const isSameRecord = step.aims.some(({ record }) => record === changed?.record);
    return {
      id: `path ${aims.map(({ values }) => values).join('/')}`,
      place: 'path',
      says: isSameRecord ? `with the record's ${changed?.field} as ${name}` : `with another record as ${name}`,
      apply(next) {
        applyAims(next, aims);
        agreeWithTarget(next);
        if (next.references.length > 0) fillReferences(session, next);
      },
    };
  });
}

/** An earlier request may have left the record in a state that rules this one out. */
export function untouchedRecord({ session, sent: { step } }: Refusal): Fix[] {
  const { api, operation } = step.plan;
  const record = step.aims.at(-1)?.record;
  const isWrite = /^(changes|deletes)$/.test(effectOf(api, operation));
  if (!record || !isOwn(record) || record.writes === 0 || !isWrite) return [];

  const apply = async (next: Step): Promise<void> => {
    const another = await createAnother(session, record);
    if (another) aimAt(session, next, another);
  };
  return [{ id: 'untouched', place: 'path', says: 'on a record that no request had changed', apply }];
}
