// The ways to write one record into one key of a path.
import { textOf } from '../../http/pairs.js';
import type { Candidate } from '../../resources/candidates.js';
import { has, isAtHome } from '../../resources/graph.js';
import { type Id, isId, isNumberLike, keyFieldsFor, namesOf, scopeFieldsFor } from '../../resources/key-fields.js';
import type { Key } from '../../resources/keys.js';
import { slotsOf } from '../../resources/slots.js';
import { squeezed } from '../../resources/words.js';
import { fromText } from '../../schema/coerce.js';
import { typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Parameter } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import type { Fields } from '../../support/values.js';
import { ancestorsOf, isMadeUp, type KnownRecord, type Records } from './store.js';

/** A key of a request's path, filled with a record. */
export interface Aim {
  key: Key;
  record: KnownRecord;
  /** One for each of the key's parameters. */
  values: Id[];
  /** The record's fields that they come from. */
  field: string;
  /** Whether they can hardly name another record, so that a write may use them. */
  isSure: boolean;
}

type Spelling = Pick<Aim, 'values' | 'field'>;

/** The `field` of a key that was spelled out, and is no guess. */
export const STATED = '(key)';
const FORMER = '(former key)';
const MAX_FIELDS = 3;
/** A text of this length is not shared by chance. */
const UNMISTAKABLE_LENGTH = 16;

/** A value in the type that a schema wants, if it takes it at all. */
export function fitted(schema: Schema | undefined, value: unknown): unknown {
  if (value === undefined) return undefined;
  if (!schema || accepts(schema, value, 'request')) return value;
  const readings = [fromText(schema, textOf(value), 'request'), textOf(value)];
  return readings.find((reading) => accepts(schema, reading, 'request'));
}

/** Each value in the type of its parameter, or nothing if one does not fit. */
function fitAll(parameters: Parameter[], values: Id[]): Id[] | undefined {
  const fits = parameters.map(({ schema }, index) => fitted(schema, values.at(index - parameters.length)));
  return fits.every(isId) ? fits : undefined;
}

function fromFields({ parameters }: Key, record: KnownRecord): Spelling[] {
  // The owner of a thing that was created under `/orgs/{org}` is that organisation.
  const ofParents = [...ancestorsOf(record), ...(record.refersTo ?? [])].flatMap((parent) =>
    namesOf(parent.fields).map(({ field, value }) => ({ field: `parent ${field}`, value })),
  );
  const parts = parameters.map(({ name, schema }, index) => {
    const isLast = index === parameters.length - 1;
    const fields = isLast
      ? keyFieldsFor(record.fields, name, record.resource)
      : [...scopeFieldsFor(record.fields, name), ...ofParents];
    const fitting = fields.filter(({ value }) => fitted(schema, value) !== undefined);
    return fitting.slice(0, isLast ? MAX_FIELDS : 2);
  });

  return parts.reduce<Spelling[]>(
    (begun, part) =>
      begun.flatMap(({ values, field }) =>
        part.map((next) => ({ values: [...values, next.value], field: `${field} ${next.field}`.trim() })),
      ),
    [{ values: [], field: '' }],
  );
}

/** A record's fields are replaced and never changed, so what was guessed from them holds. */
const guessesFor = memoByObject((_: Fields) => new Map<string, Spelling[]>());
const namesIn = ({ parameters }: Key): string =>
  parameters.map(({ name, schema }) => `${name} ${typesOf(schema)}`).join();

export const keyFieldName = (key: Key, record: KnownRecord): string => `${key.slot} ${record.resource.path}`;

function isSure(records: Records, { key, record, values, field }: Omit<Aim, 'isSure'>, isFirst: boolean): boolean {
  const last = values.at(-1) ?? '';
  const relation: Candidate['relation'] | undefined = key.candidates.find(
    ({ resource }) => resource === record.resource,
  )?.relation;
  const known = records.keyFields.get(keyFieldName(key, record));
  const canBeRead = key.resource.roles.some(
    ({ action, operation }) => action === 'read' && slotsOf(operation).at(-1)?.key === key.slot,
  );

  if (record.wrongKeys?.has(`${key.slot} ${field}`)) return false;
  if (known?.isConfirmed && known.field === field) return true;
  if (isMadeUp(records, last) || (!isNumberLike(last) && String(last).length >= UNMISTAKABLE_LENGTH)) return true;
  // With no read to settle it, the provider's own id is the one other guess that is made.
  const isJoined = relation === 'own' && field !== STATED && !isAtHome(key.resource, key.slot);
  if (relation === 'own' && !isJoined) return isFirst || field === FORMER || (field === 'id' && !canBeRead);
  if (!isFirst || relation === 'alike') return false;
  if (!isNumberLike(last)) return true;

  // Another path may count its records from 1 as well.
  const isNested = key.slot.split('{}').length > key.parameters.length + 1;
  return relation !== 'refers' ? !canBeRead : isNested || has(key.resource, 'replace');
}

/** The likeliest first. Once a read has confirmed a field, only that one is used. */
export function spellingsOf(records: Records, key: Key, record: KnownRecord): Aim[] {
  // A membership has its member's key, which must never lead a request to the member.
  const isLinksOwnPath = isAtHome(record.resource, key.slot) || record.createdBy?.aims.at(-1)?.key.slot === key.slot;
  if (record.isLink && !isLinksOwnPath) return [];

  const stated = record.key ? [{ values: record.key, field: STATED }] : [];
  const guessed = getOrCreate(guessesFor(record.fields), namesIn(key), () => fromFields(key, record));
  const ranked = record.resource === key.resource ? [...stated, ...guessed] : [...guessed, ...stated];

  const known = records.keyFields.get(keyFieldName(key, record));
  const taken = ranked.filter(({ field }) => field === known?.field);
  // Two operations may take different keys in one place, as `/artifacts/{id}` and `/artifacts/{key}/latest` do.
  const name = squeezed(key.parameters.map((parameter) => parameter.name).join());
  const namesake = known?.field === STATED || name === 'id' ? [] : guessed.filter(({ field }) => field === name);
  const chosen = [...taken, ...(known?.isConfirmed && taken.length > 0 ? namesake : ranked)];
  const former = record.formerKey ? [{ values: record.formerKey, field: FORMER }] : [];

  const aims = new Map<string, Aim>();
  for (const spelling of [...chosen, ...former]) {
    // A provider may have accepted a key that its spec forbids, and what is under it is found only there.
    const wasPutThere = record.origin === 'invented' || record.createdBy?.aims.at(-1)?.key.slot === key.slot;
    const isAsAccepted = wasPutThere && record.resource === key.resource && spelling.field === STATED;
    const values = fitAll(key.parameters, spelling.values) ?? (isAsAccepted ? spelling.values : undefined);
    if (!values || aims.has(values.join('/'))) continue;
    const aim = { key, record, values, field: spelling.field };
    aims.set(values.join('/'), { ...aim, isSure: isSure(records, aim, spelling === ranked[0]) });
  }
  return [...aims.values()];
}
