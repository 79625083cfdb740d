// An action on a stored record, such as `POST /orders/7/cancel`. Its name or its body says what becomes of the record.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { typesOf, variantsOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { statusOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, minBy, own } from '../../support/values.js';
import { showsRecordOf } from '../dataset/scenes.js';
import { effectOf } from '../effects.js';
import { graphOf } from '../graph.js';
import { lastWordOf, slotsOf } from '../slots.js';
import { recordView, responseView, successOf } from '../views.js';
import { isDeletingVerb, isPlural, isStatusField, outcomesOf, squeezed, withoutFiller } from '../words.js';
import { storedAs } from './places.js';
import { findRow, keysKeptBy } from './rows.js';
import { timeValue, touched } from './server-fields.js';
import { removeRow, updateRow } from './store.js';
import { type CrudResponse, inputsOf, shownIn, statedIn, type Turn } from './turn.js';

/** Whether a word is the state that a verb leads to: `cancelled` for `cancel`. */
function followsFrom(verb: string, word: string): boolean {
  const stem = squeezed(verb).replace(/[ey]$/, '');
  return stem.length > 2 && new RegExp(`^${stem}(e|y|[a-z]?ed|ied)?$`).test(squeezed(word));
}

function statusAfter(verb: string, schema: Schema): unknown {
  const values = variantsOf(schema).flatMap((shape) => shape.enum ?? []);
  const named = values.filter((value) => followsFrom(verb, textOf(value)));
  const outcomes = outcomesOf(verb);
  const listed = outcomes.map((outcome) => values.find((value) => squeezed(textOf(value)) === squeezed(outcome)));
  if (values.length === 0) return outcomes.find((outcome) => accepts(schema, outcome, 'response'));
  return minBy(named, (value) => -textOf(value).length) ?? listed.find((value) => value !== undefined);
}

/** The fields that a verb sets: the status, a flag such as `archived`, and a time such as `cancelled_at`. */
function effectsOf(word: string, isDelete: boolean, record: Schema, fields: Fields, time: number): Fields {
  const verb = withoutFiller(word);
  const undone = isDelete ? verb : /^un_?(.{3,})/.exec(verb)?.[1];
  const isAbout = (state: string): boolean =>
    followsFrom(undone ?? verb, state) || (!undone && outcomesOf(verb)[0] === state);

  const changes = [...propertiesOf(record)].map(([name, member]): [string, unknown] => {
    const words = wordsOf(name);
    const [, moment] = /^(.+)_(?:at|on|date|time)$/.exec(words) ?? [];
    if (isStatusField(name) && !typesOf(member).includes('boolean'))
      return [name, statusAfter(isDelete ? `un${verb}` : verb, member)];
    if (moment && isAbout(moment)) return [name, undone ? null : timeValue(member, own(fields, name), time, true)];

    const flag = words.replace(/^is_/, '');
    const isOff = /^(active|enabled)$/.test(flag) && /^(inactive|disabled)$/.test(outcomesOf(verb)[0] ?? '');
    const isOn = isAbout(flag) || squeezed(flag) === `${squeezed(undone ?? verb)}ing`;
    return [name, isOff ? false : isOn ? !undone : undefined];
  });
  return fitting(record, Object.fromEntries(changes));
}

function fitting(record: Schema, fields: Fields): Fields {
  const fits = ([name, value]: [string, unknown]): boolean => {
    const member = propertiesOf(record).get(name);
    return value !== undefined && !!member && accepts(member, value, 'response');
  };
  return Object.fromEntries(Object.entries(fields).filter(fits));
}

/** Nothing unless the path names a stored record and goes on with a word. */
export function actionStep(given: Turn): CrudResponse | undefined {
  const { api, store, request, parents, time } = given;
  const { operation } = given.role;
  const slot = slotsOf(operation).at(-1);
  const above = slot && !slot.isLast ? graphOf(api).bySlot.get(slot.key) : undefined;
  if (!slot || !above || effectOf(api, operation) === 'reads') return undefined;

  const collection = storedAs(api, store, above);
  const row = findRow(collection, store.get(collection.path), textOf(own(request.params, slot.name)), parents);
  const { record } = recordView(collection);
  const turn = { ...given, collection, role: { ...given.role, resource: collection } };
  const response = successOf(turn.role, false);
  if (!row || !record || !response) return undefined;

  const word = lastWordOf(operation);
  const view = responseView(turn.role)(response);
  const showsIt = !!view?.record && !view.list && showsRecordOf(view.record, collection);
  // `POST /orders/7/refunds` makes another thing, whose fields are not the order's.
  if (!showsIt && (isPlural(word) || effectOf(api, operation) === 'adds')) return undefined;

  if (isDeletingVerb(word) && operation.path.replace(/\/$/, '').split('/').at(-2)?.includes('{'))
    removeRow(store, collection.path, row);
  else {
    const isBare = !isRecord(request.body) && request.body !== undefined;
    const field = [...propertiesOf(record).keys()].find((name) => wordsOf(name) === word);
    const inputs = isBare && field ? { [field]: request.body } : { ...request.query, ...statedIn(turn)[0] };
    const isOfRecord = showsIt || field !== undefined;
    const stated = fitting(
      record,
      isOfRecord
        ? inputs
        : Object.fromEntries(Object.entries(inputsOf(request)).filter(([name]) => isStatusField(name))),
    );
    const changes = {
      ...effectsOf(word, operation.method === 'DELETE', record, row.fields, time),
      ...stated,
      ...keysKeptBy(collection, row),
    };
    updateRow(row, { fields: touched(record, { ...row.fields, ...changes }, stated, time), given: row.given });
  }
  return {
    status: statusOf(response),
    body: showsIt && view ? shownIn(turn, view, [row], false) : undefined,
    rows: [row],
  };
}
