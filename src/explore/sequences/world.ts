import { collectionsOf } from '../../resources/crud/kept.js';
import { creates } from '../../resources/effects.js';
import type { Resource, Role } from '../../resources/graph.js';
import { type ModelStep, stepsOf } from '../../resources/model.js';
import type { Api, Operation } from '../../spec/model.js';
import { bodyOf } from '../change.js';
import { targetOf, touchesExisting, worksOn } from '../draft.js';
import type { Run, Template } from '../run.js';

/** The operations that sequences mix: those on one collection, and those of the user's model that need no other. */
export interface World {
  api: Api;
  /** Absent where there is only the user's model. */
  subject?: { resource: Resource; creator: Template };
  templates: Map<Operation, Template>;
  steps: Map<Operation | undefined, ModelStep<unknown>>;
}

export const roleIn = ({ api }: World, operation: Operation): Role | undefined =>
  collectionsOf(api).roles.get(operation);

/** Whether an operation works on one record of the world. */
export const takesRecord = ({ subject }: World, { step }: Template): boolean =>
  !!subject && worksOn(step, subject.resource);

export function worldsOf(run: Run, api: Api): World[] {
  const steps = run.model ? stepsOf(run.model, api) : new Map<Operation, ModelStep<unknown>>();
  const templatesOf = (operations: (Operation | undefined)[]): Template[] =>
    operations.flatMap((next) => (next && run.templates.get(next)) ?? []);
  const modelled = templatesOf([...steps.keys()]);
  const { roles, byPath } = collectionsOf(api);
  const free = modelled.filter(
    ({ step }) => !targetOf(step) && !touchesExisting(step) && !roles.has(step.plan.operation),
  );
  const worldOf = (templates: Template[], subject?: World['subject']): World => ({
    api,
    subject,
    steps,
    templates: new Map([...templates, ...free].map((template) => [template.step.plan.operation, template])),
  });
  const worlds = [...byPath.values()].flatMap((resource) => {
    const [creator] = ['create', 'replace'].flatMap((wanted) =>
      templatesOf(resource.roles.filter(({ action }) => action === wanted).map(({ operation }) => operation)),
    );
    // A sequence follows one record from each create.
    if (!creator || !resource.isKeyed || !creates(api, creator.step.plan.operation)) return [];
    if (Array.isArray(bodyOf(creator.step)?.value)) return [];
    const members = templatesOf(resource.roles.map((role) => role.operation)).filter(
      (template) =>
        template === creator ||
        roles.get(template.step.plan.operation)?.action === 'list' ||
        worksOn(template.step, resource),
    );
    const actions = modelled.filter(({ step }) => worksOn(step, resource));
    return run.replay || members.length + actions.length > 1
      ? [worldOf([...members, ...actions], { resource, creator })]
      : [];
  });
  return worlds.length === 0 && free.length > 0 ? [worldOf([])] : worlds;
}
