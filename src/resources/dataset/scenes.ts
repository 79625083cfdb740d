// What an operation's answer shows of the dataset: one record, a page of a list, or nothing that has a home.
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { annotation, shapeOf, typesOf } from '../../schema/shape.js';
import type { Api, Operation, Parameter } from '../../spec/model.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { minBy } from '../../support/values.js';
import { graphOf, isSafeMethod, type Resource, type Role, subjectOf } from '../graph.js';
import { areAlike, homeOf, homeOfSchema } from '../homes.js';
import { sourceOf } from '../kinds.js';
import { isPaged, type ListPlan, planOf } from '../lists/controls.js';
import { lastWordOf, slotsOf, wordsIn } from '../slots.js';
import { keyFieldOf, recordView, responseView, successOf, type View, viewOf } from '../views.js';
import { isBesidePayload, isCommonField, isCopyingVerb, nounOfSchema } from '../words.js';

export interface Scene {
  role: Role;
  view: View;
  /** Absent where the answer shows nothing of the dataset. */
  home?: Resource;
  /** Set for a list. */
  plan?: ListPlan;
  /** The parameter that names the record, and the field that it holds where that is not the key. */
  keyParameter?: string;
  keyField?: string;
}

/** An operation's role. One that has none, or another, is taken as this action on what its path is about. */
export function roleOf(api: Api, operation: Operation, action: 'list' | 'read'): Role {
  return getOrCreate(rolesTaken(operation), action, () => takenAs(api, operation, action));
}

const rolesTaken = memoByObject((_: Operation) => new Map<string, Role>());

function takenAs(api: Api, operation: Operation, action: Role['action']): Role {
  const { roles, bySlot } = graphOf(api);
  const known = roles.get(operation);
  if (known?.action === action) return known;

  const noun = wordsIn(operation).at(-1) ?? '';
  const resource = sourceOf(api, operation) ??
    subjectOf(api, operation) ?? { path: operation.path, noun, isKeyed: false, idNames: [], roles: [] };
  const parents = slotsOf(operation).map(({ key, name }): [string, string] => [bySlot.get(key)?.path ?? key, name]);
  return { operation, action, resource, parents };
}

/** A resource of its own for a list whose records show nowhere else. */
function homeOfList(api: Api, role: Role, { record }: View): Resource {
  const ofPath = homeOf(api, role.resource);
  if (role.resource.roles.includes(role) || areAlike(record, recordView(ofPath).record)) return ofPath;
  const home: Resource = { ...role.resource, path: role.operation.path, idNames: [], roles: [] };
  home.roles.push({ ...role, resource: home });
  return (record && homeOfSchema(api, record)) ?? home;
}

const MAX_LIST_DEPTH = 3;

/** Of several lists in a body that is paged, the outermost with the richest items. */
function likeliestListIn(schema: Schema, depth = 1): string[] | undefined {
  const members = [...propertiesOf(schema)];
  const lists = members.filter(([name, member]) => typesOf(member).includes('array') && !isBesidePayload(name));
  const [name] = minBy(lists, ([, member]) => -propertiesOf(itemSchemaOf(member) ?? member).size) ?? [];
  if (name !== undefined) return [name];

  // An envelope holds little else, unlike a record with a list somewhere in it.
  for (const [holder, member] of depth < MAX_LIST_DEPTH && members.length <= 3 ? members : []) {
    const rest = likeliestListIn(member, depth + 1);
    if (rest) return [holder, ...rest];
  }
  return undefined;
}

/** Some APIs answer a read as they answer a list, with one item. */
function isOneInList({ resource }: Role, view: View | undefined): boolean {
  const lists = resource.roles.filter(({ action }) => action === 'list');
  const listed = lists.map((role) => {
    const response = successOf(role, false);
    return response && responseView(role)(response)?.record;
  });
  return !!view?.list && view.idField !== undefined && listed.some((record) => areAlike(record, view.record));
}

function listScene(api: Api, operation: Operation, schema: Schema): Scene | undefined {
  const known = graphOf(api).roles.get(operation);
  const role = roleOf(api, operation, 'list');
  const plan = planOf(role);
  const { size, ...positions } = plan.controls;
  const hasPosition = !!(positions.cursor ?? positions.offset ?? positions.number);
  const isList =
    known === role || (isSafeMethod(operation.method) ? isPaged(plan) : operation.method === 'POST' && hasPosition);
  const likeliest = isList && hasPosition ? likeliestListIn(schema) : undefined;
  const view = isList
    ? (viewOf(role, schema) ?? (likeliest && viewOf({ ...role, envelope: likeliest }, schema)))
    : undefined;
  if (known?.idParameter !== undefined && isOneInList(known, view)) return undefined;
  // A record may have a paged list inside.
  const asRecord = known?.action === 'read' ? viewOf(known, schema) : undefined;
  if (asRecord?.idField !== undefined && !asRecord.list) return undefined;
  if (!view?.list || annotation(shapeOf(view.list), 'prefixItems')) return undefined;

  const home = homeOfList(api, role, view);
  const hasRecords = !!view.record && propertiesOf(view.record).size > 0 && keyFieldOf(home) !== undefined;
  return { role, view, plan, home: hasRecords || isPaged(plan) ? home : undefined };
}

/** `/channels.info?channel=C7` names its record as a path would. */
function keyInQuery({ method, parameters }: Operation, record: Schema): string | undefined {
  const noun = nounOfSchema(targetOf(record).name ?? '');
  const isKey = ({ name, in: place }: Parameter): boolean =>
    place === 'query' && ['id', noun, `${noun}_id`].includes(wordsOf(name));
  return isSafeMethod(method) ? parameters.find(isKey)?.name : undefined;
}

function recordScene(api: Api, operation: Operation, schema: Schema): Scene {
  const known = graphOf(api).roles.get(operation);
  const role = known && known.action !== 'list' ? known : roleOf(api, operation, 'read');
  const view = viewOf(role, schema) ?? { schema, path: [] };
  const { record } = view;
  const isList = view.list && !(role.idParameter !== undefined && isOneInList(role, view));
  if (!record || isList || propertiesOf(record).size === 0) return { role, view };

  if (role.idParameter !== undefined) {
    const home = homeOf(api, role.resource);
    const ownField = recordView(role.resource).idField;
    return {
      role,
      view,
      home,
      keyParameter: role.idParameter,
      keyField: ownField === recordView(home).idField ? undefined : ownField,
    };
  }

  // An action on a record answers with that record.
  const slot = slotsOf(operation).at(-1);
  const above = slot && graphOf(api).bySlot.get(slot.key);
  const ofAbove = above && homeOf(api, above);
  const ofSchema = homeOfSchema(api, record);
  const isAbove =
    ofAbove &&
    (!role.resource.isKeyed || (!known && role.resource === above)) &&
    !isCopyingVerb(lastWordOf(operation)) &&
    (ofSchema ? ofSchema === ofAbove : showsRecordOf(record, ofAbove));
  if (isAbove) return { role, view, home: ofAbove, keyParameter: slot?.name };

  const ofPath = homeOf(api, role.resource);
  const home = ofSchema ?? (ofPath.isKeyed && showsRecordOf(record, ofPath) ? ofPath : undefined);
  return { role, view, home, keyParameter: home && keyInQuery(operation, record) };
}

/** Whether a schema shows a resource's record, or a part of one with its key. */
export function showsRecordOf(schema: Schema, home: Resource): boolean {
  const { record, idField } = recordView(home);
  const hasKey = [...propertiesOf(schema).keys()].some((name) => wordsOf(name) === wordsOf(idField ?? ''));
  // A payment and an order share an `id` and a `status`, and little else.
  const telling = [...propertiesOf(schema).keys()].filter((name) => !isCommonField(name));
  const isShared = telling.length === 0 || telling.some((name) => record && propertiesOf(record).has(name));
  return hasKey && isShared && areAlike(schema, record);
}

export const sceneOf: (api: Api) => (operation: Operation) => (schema: Schema) => Scene = memoByObject((api) =>
  memoByObject((operation: Operation) =>
    memoByObject((schema: Schema) => listScene(api, operation, schema) ?? recordScene(api, operation, schema)),
  ),
);
