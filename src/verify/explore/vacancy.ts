import { type Id, isId } from '../../resources/ids.js';
import { type Resource, resourcesOf } from '../../resources/infer.js';
import { generate } from '../../schema/generate/generate.js';
import type { Schema } from '../../spec/schema.js';
import { writeParameterTo } from '../edit.js';
import type { Step } from '../transaction.js';
import { bodyOf } from './change.js';
import { isCreator, keyPathOf, partAt, rewrite } from './fresh.js';
import { addressOf, aim, idParametersOf, targetResourceOf } from './ownership.js';
import { requestOn } from './records.js';
import type { Run } from './run.js';
import { breachesOf, isAccepted, send } from './send.js';

const MAX_KEYS_TRIED = 8;

/** A read that finds not even the run's own record says nothing about others. Without such a record it is trusted. */
async function readsWork(run: Run, like: Step, resource: Resource): Promise<boolean> {
  const own = run.readable.has(resource) ? undefined : [...run.made].findLast((made) => made.resource === resource);
  const read = own && requestOn(run, like, resource, 'GET');
  if (own && read) run.readable.set(resource, aim(read, own) && isAccepted(await send(run, read)));
  return run.readable.get(resource) ?? true;
}

/** Whether a read finds no record under these ids, which may break their schemas on purpose. Nothing if there is no read. */
async function isVacant(
  run: Run,
  like: Step,
  resource: Resource,
  ids: Map<Resource, unknown>,
): Promise<boolean | undefined> {
  const read = requestOn(run, like, resource, 'GET');
  if (!read || !(await readsWork(run, like, resource))) return undefined;
  for (const { parameter, resource: named } of idParametersOf(read.plan.api, read.plan.operation))
    if (ids.has(named)) writeParameterTo(read, parameter, ids.get(named));
  const status = (await send(run, read)).response?.status;
  return (
    status === 404 ||
    status === 410 ||
    ((status === 400 || status === 422) && breachesOf(read).some((breach) => breach.in === 'path'))
  );
}

/** Whether the path names no record. Where that cannot be found out, `otherwise` is the answer. */
export async function namesNothing(run: Run, step: Step, otherwise: boolean): Promise<boolean> {
  const [resource, { api, operation }] = [targetResourceOf(step), step.plan];
  const ids = new Map(
    idParametersOf(api, operation).map((next) => [next.resource, step.built.values.parameters.get(next.parameter)]),
  );
  return (resource && ids.has(resource) ? await isVacant(run, step, resource, ids) : undefined) ?? otherwise;
}

export function keyInBody(step: Step): Id | undefined {
  const path = keyPathOf(step);
  const key = path && partAt(bodyOf(step)?.value, path);
  return isId(key) ? key : undefined;
}

/** Whether a create that names its record in its body names a new one. */
export async function createsAnew(run: Run, step: Step): Promise<boolean> {
  const [[resource], key] = [resourcesOf(step.plan.api).offeredBy(step.plan.operation), keyInBody(step)];
  return (
    key === undefined ||
    !resource ||
    !!(await isVacant(run, step, resource, new Map<Resource, unknown>(addressOf(step)).set(resource, key)))
  );
}

/** Where there are too few keys for a random one to be new, looks for one that no record has. */
export async function claimKey(run: Run, step: Step): Promise<boolean> {
  if (!isCreator(step) || step.isVacant) return true;
  const [path, last] = [
    keyPathOf(step),
    idParametersOf(step.plan.api, step.plan.operation).find(({ isLast }) => isLast),
  ];
  const anyValue = (schema: Schema): unknown => {
    const { value, valid } = generate(schema, { direction: 'request', random: run.random, dynamic: true });
    return valid ? value : undefined;
  };
  for (let index = 1; index <= MAX_KEYS_TRIED; index++) {
    step.isVacant = await (last ? namesNothing(run, step, false) : createsAnew(run, step));
    if (step.isVacant) return true;
    const inPath = last && anyValue(last.parameter.schema);
    if (last && inPath !== undefined) writeParameterTo(step, last.parameter, inPath);
    rewrite(step, path ? [path] : [], (schema) => inPath ?? anyValue(schema));
  }
  return false;
}
