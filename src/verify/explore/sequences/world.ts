import { type Collection, collectionsOf, type Role } from '../../../resources/crud/collections.js';
import { type Resource, resourcesOf } from '../../../resources/infer.js';
import { type ModelStep, stepsOf } from '../../../resources/model.js';
import type { Api, Operation } from '../../../spec/model.js';
import { bodyOf } from '../change.js';
import { targetResourceOf, touchesExisting } from '../ownership.js';
import type { Run, Template } from '../run.js';

/** The operations that sequences mix: those on one collection, and those of the user's model that need no other. */
export interface World {
  api: Api;
  /** Absent where there is only the user's model. */
  subject?: { collection: Collection; resource: Resource; creator: Template };
  templates: Map<Operation, Template>;
  steps: Map<Operation | undefined, ModelStep<unknown>>;
}

export const roleIn = ({ api }: World, operation: Operation): Role | undefined =>
  collectionsOf(api).roles.get(operation);

/** Whether an operation works on one record of the world. */
export const takesRecord = ({ subject }: World, { step }: Template): boolean =>
  !!subject && targetResourceOf(step) === subject.resource;

export function worldsOf(run: Run, api: Api): World[] {
  const steps = run.model ? stepsOf(run.model, api) : new Map<Operation, ModelStep<unknown>>();
  const templatesOf = (operations: (Operation | undefined)[]): Template[] =>
    operations.flatMap((next) => (next && run.templates.get(next)) ?? []);
  const modelled = templatesOf([...steps.keys()]);
  const { roles, byPath } = collectionsOf(api);
  const free = modelled.filter(
    ({ step }) => !targetResourceOf(step) && !touchesExisting(step) && !roles.has(step.plan.operation),
  );
  const worldOf = (templates: Template[], subject?: World['subject']): World => ({
    api,
    subject,
    steps,
    templates: new Map([...templates, ...free].map((template) => [template.step.plan.operation, template])),
  });
  const worlds = [...byPath.values()].flatMap((collection) => {
    const [creator] = ['create', 'replace'].flatMap((wanted) =>
      templatesOf(collection.roles.filter(({ action }) => action === wanted).map(({ operation }) => operation)),
    );
    const operation = creator?.step.plan.operation;
    const resource =
      operation &&
      resourcesOf(api)
        .offeredBy(operation)
        .find(({ creators, idNames }) => creators.includes(operation) && idNames.length > 0);
    // A sequence follows one record from each create.
    if (!creator || !resource || Array.isArray(bodyOf(creator.step)?.value)) return [];
    const members = templatesOf(collection.roles.map((role) => role.operation)).filter(
      (template) =>
        template === creator ||
        roles.get(template.step.plan.operation)?.action === 'list' ||
        targetResourceOf(template.step) === resource,
    );
    const actions = modelled.filter(({ step }) => targetResourceOf(step) === resource);
    return run.replay || members.length + actions.length > 1
      ? [worldOf([...members, ...actions], { collection, resource, creator })]
      : [];
  });
  return worlds.length === 0 && free.length > 0 ? [worldOf([])] : worlds;
}
