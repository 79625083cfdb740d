// What follows in a generated record from the request: the status that an action names, the slug of a new title, and the
// records that its keys name.
import { fitting, slugIn } from '../resources/crud/server-fields.js';
import { imaginedFields } from '../resources/crud/stored-data.js';
import { effectsOf } from '../resources/crud/verbs.js';
import type { Dataset } from '../resources/dataset/dataset.js';
import { type Embedding, embedsRecords, expansionsIn, namesRecords, withEmbedded } from '../resources/dataset/embed.js';
import type { Scene } from '../resources/dataset/scenes.js';
import { isSafeMethod } from '../resources/graph.js';
import { lastWordOf } from '../resources/slots.js';
import { accepts } from '../schema/validate.js';
import type { Api } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { type Fields, isRecord, own, withMember } from '../support/values.js';

/** The plain mock has no clock. This is later than any creation or change in the dataset. */
const TIME_OF_ACTIONS = Date.UTC(2026, 0, 15, 9, 30);

export interface Cause {
  api: Api;
  dataset(): Dataset;
  /** The query, and the fields of the body. */
  inputs: Fields;
  body: unknown;
  /** Whether the request's ids and fields have changed the generated value. */
  isFitted: boolean;
}

function afterWrite(
  { role: { operation, idParameter }, keyParameter, view }: Scene,
  fields: unknown,
  sent: unknown,
): unknown {
  const { record } = view;
  if (!record || !isRecord(fields) || isSafeMethod(operation.method)) return fields;

  const isAction = keyParameter !== undefined && idParameter === undefined;
  const isUndone = operation.method === 'DELETE';
  const effects = isAction ? effectsOf(lastWordOf(operation), isUndone, record, fields, TIME_OF_ACTIONS) : {};
  const isNew = keyParameter === undefined && isRecord(sent) && Object.hasOwn(fields, 'slug');
  const changes = Object.entries({ ...effects, ...(isNew && fitting(record, { slug: slugIn(sent) })) }).filter(
    ([name]) => own(sent, name) === undefined,
  );
  return changes.length > 0 ? { ...fields, ...Object.fromEntries(changes) } : fields;
}

function withNamedRecords({ view, plan }: Scene, shown: unknown, sent: unknown, cause: Cause): unknown {
  const { api, inputs, isFitted } = cause;
  const asked = expansionsIn(inputs, plan && view.path.at(-1));
  const isNeeded = sent ? embedsRecords(api, view.record) : false;
  if (asked.length === 0 && !isNeeded && !(isFitted && namesRecords(api, view.record))) return shown;

  const dataset = cause.dataset();
  const lookUp: Embedding['lookUp'] = (home, key, isThere) =>
    isThere ? undefined : imaginedFields(dataset, home, key);
  const expand = view.wrapper === undefined ? asked : asked.map((path) => `${view.wrapper}.${path}`);
  return withEmbedded({ api, lookUp, expand }, view.list ?? view.record, shown, sent);
}

export function withConsequences(scene: Scene, schema: Schema, value: unknown, cause: Cause): unknown {
  const { path } = scene.view;
  const shown = path.reduce(own, value);
  // The body of a search is no record.
  const sent = scene.plan ? undefined : path.reduce((inner, name) => own(inner, name) ?? inner, cause.body);
  const changed = withNamedRecords(scene, afterWrite(scene, shown, sent), sent, cause);
  if (changed === shown) return value;
  const whole = withMember(value, path, changed);
  return accepts(schema, whole, 'response') ? whole : value;
}
