// An action on a stored record, such as `POST /orders/7/cancel`. Its name or its body says what becomes of the record.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { project } from '../../schema/project.js';
import { shapeOf, typesOf, variantsOf } from '../../schema/shape.js';
import { statusOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { linksOf } from '../dataset/links.js';
import { showsRecordOf } from '../dataset/scenes.js';
import { effectOf } from '../effects.js';
import { graphOf, isSafeMethod } from '../graph.js';
import { lastWordOf, slotsOf } from '../slots.js';
import { recordView, responseView, successOf, type View } from '../views.js';
import { isActionNoun, isChangingVerb, isCopyingVerb, isDeletingVerb, isPlural, isStatusField } from '../words.js';
import { storedAs } from './places.js';
import { findRow, keysKeptBy } from './rows.js';
import { fitting, statedPart, touched } from './server-fields.js';
import { type Row, removeRow, updateRow } from './store.js';
import { type CrudResponse, shownIn, statedIn, type Turn } from './turn.js';
import { effectsOf } from './verbs.js';

/** A request on a stored record, whose path goes on with a word. */
interface Action {
  turn: Turn;
  row: Row;
  record: Schema;
  word: string;
  /** The record's member that the word names, as in `/orders/7/status`. */
  field?: string;
  view?: View;
  /** What the answer shows. */
  shows: 'record' | 'field' | 'other' | 'nothing';
}

function fieldNamed({ api }: Turn, record: Schema, word: string): string | undefined {
  const links = linksOf(api)(shapeOf(record));
  return [...propertiesOf(record)].find(
    ([name, member]) => wordsOf(name) === word && !links.has(name) && !typesOf(member).includes('array'),
  )?.[0];
}

function actionOf(given: Turn): Action | undefined {
  const { api, store, request, parents, role } = given;
  const slot = slotsOf(role.operation).at(-1);
  const above = slot && !slot.isLast ? graphOf(api).bySlot.get(slot.key) : undefined;
  if (!slot || !above) return undefined;

  const collection = storedAs(api, store, above);
  const row = findRow(collection, store.get(collection.path), textOf(own(request.params, slot.name)), parents);
  const { record } = recordView(collection);
  const turn = { ...given, collection, role: { ...role, resource: collection } };
  const response = successOf(turn.role, false);
  if (!row || !record || !response) return undefined;

  const word = lastWordOf(role.operation);
  const field = fieldNamed(turn, record, word);
  const view = responseView(turn.role)(response);
  const action = { turn, row, record, word, field, view };
  if (!view?.record) return { ...action, shows: 'nothing' };
  if (!view.list && showsRecordOf(view.record, collection)) return { ...action, shows: 'record' };
  if (field !== undefined && !view.list) return { ...action, shows: 'field' };
  return { ...action, shows: view.idField === undefined && !view.list ? 'nothing' : 'other' };
}

/** The body is the field's value, or holds it under its name. */
function valueSent({ turn: { request }, row }: Action, field: string): unknown {
  const sent = own(request.body, field) ?? own(request.query, field) ?? request.body;
  const before = own(row.fields, field);
  return isRecord(sent) && isRecord(before) ? { ...before, ...sent } : sent;
}

/** The `state` of an address, or the `status` of a payment, is not the record's. */
function statusSent({ record, shows }: Action, sent: Fields): Fields {
  const isListed = (member: Schema | undefined): boolean => !!member && variantsOf(member).some((shape) => shape.enum);
  const isRecords = (name: string): boolean =>
    isStatusField(name) && (Object.keys(sent).length === 1 || isListed(propertiesOf(record).get(name)));
  return shows === 'other' ? {} : Object.fromEntries(Object.entries(sent).filter(([name]) => isRecords(name)));
}

/** What the request says of the record. Most bodies tell of something else: a refund's amount, an invitee's name. */
function statedBy(action: Action, isNamedChange: boolean): Fields {
  const { turn, record, word, field, shows } = action;
  const sent = { ...turn.request.query, ...statedIn(turn)[0] };
  const isEdit = (isNamedChange || isChangingVerb(word)) && !isActionNoun(word) && shows !== 'other';
  const stated =
    field !== undefined ? { ...sent, [field]: valueSent(action, field) } : isEdit ? sent : statusSent(action, sent);
  return fitting(record, statedPart({ shown: record }, stated) as Fields);
}

/** Gives false where the request makes some other thing, such as a copy or a refund. */
function act(action: Action): boolean {
  const { turn, row, record, word, field, shows } = action;
  const { api, store, collection, request, time } = turn;
  const { operation } = turn.role;
  const effect = effectOf(api, operation);
  if (effect === 'reads' || isCopyingVerb(word)) return false;
  if (shows !== 'record' && field === undefined && (isPlural(word) || effect === 'adds')) return false;

  // With a body, it names what to remove from the record.
  const isBare = Object.keys(request.body ?? {}).length === 0;
  if (isDeletingVerb(word) && isBare && operation.path.replace(/\/$/, '').split('/').at(-2)?.includes('{')) {
    removeRow(store, collection.path, row);
    return true;
  }

  const effects = effectsOf(word, operation.method === 'DELETE', record, row.fields, time);
  const stated = statedBy(action, Object.keys(effects).length > 0);
  const fields = { ...row.fields, ...effects, ...stated, ...keysKeptBy(collection, row) };
  updateRow(row, { fields: touched(record, fields, stated, time), given: { ...row.given, ...stated } });
  return true;
}

function bodyOf({ turn, row, field = '', view, shows }: Action): unknown {
  if (!view?.record || (shows !== 'record' && shows !== 'field')) return undefined;
  if (shows === 'record' || propertiesOf(view.record).has(field)) return shownIn(turn, view, [row], false);
  const value = own(row.fields, field);
  return value === undefined || view.path.length > 0 ? undefined : project(view.record, value);
}

/** With `isOfField`, only a path that names a field of the record is served. */
export function actionStep(turn: Turn, isOfField: boolean): CrudResponse | undefined {
  const action = actionOf(turn);
  if (!action || (action.field !== undefined) !== isOfField) return undefined;
  const isRead = isSafeMethod(turn.role.operation.method);
  if (isRead ? !isOfField : !act(action)) return undefined;

  const [body, response] = [bodyOf(action), successOf(turn.role, false)];
  if (!response || (isRead && body === undefined)) return undefined;
  return { status: statusOf(response), body, rows: [action.row] };
}
