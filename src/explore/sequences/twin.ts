import { seeRequest } from '../../check/seen.js';
import { textOf } from '../../http/pairs.js';
import { idIn } from '../../resources/bodies.js';
import { crudStep } from '../../resources/crud/crud.js';
import { recordsIn } from '../../resources/crud/records.js';
import { addRow, type Row, type Store, tableOf } from '../../resources/crud/store.js';
import { storedDataset } from '../../resources/crud/stored-data.js';
import type { CrudResponse } from '../../resources/crud/turn.js';
import type { Role } from '../../resources/graph.js';
import type { Id } from '../../resources/key-fields.js';
import { initialState, runStep } from '../../resources/model.js';
import { requestView } from '../../resources/views.js';
import { withPart } from '../../schema/vary/vary.js';
import { labelOf, statusOf, usualResponse } from '../../spec/model.js';
import { messageOf, TrothError } from '../../support/errors.js';
import type { SeenRequest } from '../../support/test-api.js';
import { isRecord, own } from '../../support/values.js';
import { fitted } from '../../verify/records/spellings.js';
import type { KnownRecord } from '../../verify/records/store.js';
import { readOwn } from '../../verify/request/copy.js';
import { keyPathOf } from '../../verify/request/fresh.js';
import { partAt } from '../../verify/request/inputs.js';
import { type Step, wireRequest } from '../../verify/transaction.js';
import type { Run } from '../run.js';
import { shownPart } from './differences.js';
import { roleIn, type World } from './world.js';

/** A record that a sequence created, as the provider and as the model know it. */
export interface Pair {
  made: KnownRecord;
  /** The provider's id for it. */
  key?: Id;
  /** The model's own id for it. */
  id?: Id;
  row?: Row;
  isDeleted?: boolean;
}

/** What the model expects. `isStated` marks the answer of a user's step, all of whose body counts. */
export type Expectation = CrudResponse & { isStated?: boolean };

/** The model that drives the stateful fake, with a state of its own. */
export interface Twin {
  /** Nothing when the model has no answer. */
  answer(step: Step, pair: Pair | undefined): Expectation | undefined;
  /** Notes the model's id for what the last answer created. */
  pair(made: KnownRecord, expected: Expectation | undefined): Pair;
}

/** The request with the model's id in place of the provider's. */
function seenByModel(world: World, step: Step, pair: Pair | undefined): SeenRequest {
  const seen = seeRequest(wireRequest(step.transaction), readOwn(step));
  if (pair?.id === undefined) return seen;
  const parameter = step.aims.find(({ record }) => record === pair.made)?.key.parameters.at(-1);
  if (parameter) seen.params[parameter.name] = fitted(parameter.schema, pair.id) ?? pair.id;
  const path = keyPathOf(step);
  const isNamed =
    path &&
    !roleIn(world, step.plan.operation)?.idParameter &&
    textOf(partAt(seen.body, path) ?? '') === textOf(pair.key);
  return isNamed ? { ...seen, body: withPart(seen.body, path, pair.id) } : seen;
}

/** The parents exist on the provider, so they must in the model. */
function addParents(world: World, store: Store, step: Step, { params }: SeenRequest): void {
  for (const [path, name] of roleIn(world, step.plan.operation)?.parents ?? []) {
    const [table, id] = [tableOf(store, path), textOf(own(params, name))];
    if (!table.byId.has(id)) addRow(table, { id, parents: {}, fields: {} });
  }
}

/** Only a merge patch promises to merge deeply. After plain JSON, the rest of a nested object may be there or not. */
function forgetUnpatched(role: Role | undefined, { body, headers }: SeenRequest, row: Row | undefined): void {
  if (role?.action !== 'update' || !row?.given || /merge-patch/i.test(headers['content-type'] ?? '')) return;
  const patch = partAt(body, requestView(role).path);
  const kept = Object.entries(row.given).map(([name, value]) => [
    name,
    isRecord(own(patch, name)) ? shownPart(own(patch, name), value) : value,
  ]);
  row.given = Object.fromEntries(kept);
}

export function createTwin({ model }: Run, world: World): Twin {
  const { api, steps, subject } = world;
  const store: Store = new Map();
  let state = model && initialState(model);
  const stated = ({ plan: { operation } }: Step, seen: SeenRequest): Expectation | undefined => {
    const step = steps.get(operation);
    try {
      const result = step && runStep(step, state, seen, recordsIn(api, store));
      if (result?.state !== undefined) state = result.state;
      const usual = usualResponse(operation);
      return result && { status: usual ? statusOf(usual) : 200, ...result.response, isStated: true };
    } catch (error) {
      throw new TrothError('usage', `The model failed on ${labelOf(operation)}: ${messageOf(error)}`);
    }
  };
  return {
    answer(step, pair) {
      const seen = seenByModel(world, step, pair);
      addParents(world, store, step, seen);
      const expected =
        stated(step, seen) ??
        crudStep(api, step.plan.operation, store, seen, {
          time: Date.now(),
          origin: '',
          dataset: storedDataset(api, store),
        });
      forgetUnpatched(roleIn(world, step.plan.operation), seen, expected?.rows?.[0]);
      return expected;
    },
    pair(made, expected) {
      const [row] = expected?.rows ?? [];
      const key = made.key?.at(-1) ?? idIn(made.fields, made.resource);
      return { made, key, row, id: row?.id ?? (subject && idIn(expected?.body, subject.resource)) };
    },
  };
}
