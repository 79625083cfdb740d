import { slugOf } from '../../schema/generate/believable/text.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { likelyShapes, sampleOf, schemaOf } from '../../schema/sample.js';
import { annotation, shapeOf, typesOf } from '../../schema/shape.js';
import { isWithheld } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../../support/values.js';
import { distinctValue } from './new-id.js';

/** One write. */
export interface Moment {
  time: number;
  /** The number of the record in its collection. */
  count: number;
  noun: string;
}

/** A record's schema in responses, and in the request that states it. */
export interface Schemas {
  shown?: Schema;
  sent?: Schema;
}

const CREATED = /(^|_)(created?|creation|inserted|added)(_(at|on|date|time|timestamp|date_?time))?$/;
const UPDATED = /(^|_)(updated?|modified|changed|edited)(_(at|on|date|time|timestamp|date_?time))?$/;
/** Nobody has liked or viewed a new record yet. */
const COUNT =
  /(^|_)(likes?|favou?rites?|comments?|views?|followers?|stars?|votes?|replies|reviews?|downloads?)(_count)?$/;
/** What has not happened to a new record. */
const LATER =
  /(^|_)(deleted|archived|cancell?ed|closed|removed|revoked|expired|failed|failure|errors?|disabled|suspended|done|completed|finished|published|paid|shipped|favou?rited|liked|following|locked|merged)(_|$)/;

export const isServersTime = (name: string): boolean => [CREATED, UPDATED].some((kind) => kind.test(wordsOf(name)));

const memberOf = (schema: Schema | undefined, name: string): Schema | undefined =>
  schema && propertiesOf(schema).get(name);

/** Now, in the form that a sample has. With `isSure`, a field that has no such sample is still taken for a time. */
export function timeValue(schema: Schema, sample: unknown, time: number, isSure = false): unknown {
  const text = new Date(time).toISOString();
  const seconds = Math.floor(time / 1000);
  const forms = typeof sample === 'number' ? [sample > 1e11 ? time : seconds] : [text, text.slice(0, 10), seconds];
  const isTime = isSure || (typeof sample === 'number' ? sample > 1e8 : /^\d{4}-\d\d/.test(String(sample)));
  return (isTime && forms.find((form) => accepts(schema, form, 'response'))) || sample;
}

export function slugIn(fields: Fields): string | undefined {
  const text = own(fields, 'title') ?? own(fields, 'name');
  return (typeof text === 'string' && slugOf(text)) || undefined;
}

const firstAccepted = (schema: Schema, values: unknown[]): unknown =>
  values.find((value) => value !== undefined && accepts(schema, value, 'response'));

/** Those of some fields that the record has, and that it can hold. */
export function fitting(record: Schema, fields: Fields): Fields {
  const fits = ([name, value]: [string, unknown]): boolean => {
    const member = memberOf(record, name);
    return value !== undefined && !!member && accepts(member, value, 'response');
  };
  return Object.fromEntries(Object.entries(fields).filter(fits));
}

/** What a client sent, without what is the server's to say, what may never be shown, and files. */
export function statedPart({ shown, sent }: Schemas, value: unknown): unknown {
  if (Array.isArray(value)) {
    const schemas = { shown: shown && itemSchemaOf(shown), sent: sent && itemSchemaOf(sent) };
    return value.map((item) => statedPart(schemas, item)).filter((item) => item !== undefined);
  }
  if (!isRecord(value)) return ArrayBuffer.isView(value) ? undefined : value;
  const fields: Fields = {};
  for (const name in value) {
    const schemas = { shown: memberOf(shown, name), sent: memberOf(sent, name) };
    const ruling = schemas.sent ?? schemas.shown;
    if (ruling && (isWithheld(ruling, 'request') || isWithheld(schemas.shown ?? ruling, 'response'))) continue;
    const isServers = !schemas.sent && schemas.shown && sent && isServersTime(name);
    const member = isServers ? undefined : statedPart(schemas, value[name]);
    if (member !== undefined) setOwn<unknown>(fields, name, member);
  }
  return fields;
}

function serverValue(
  name: string,
  member: Schema,
  sample: unknown,
  isRequired: boolean,
  moment: Moment,
  stated: Fields,
): unknown {
  const words = wordsOf(name);
  if (sample === undefined) return undefined;
  if (/^(id|uuid|guid)$/.test(words)) return distinctValue(member, name, moment.noun, moment.count) ?? sample;
  if (CREATED.test(words) || UPDATED.test(words)) return timeValue(member, sample, moment.time);
  if (words === 'slug') return firstAccepted(member, [slugIn(stated)]) ?? sample;
  if (COUNT.test(words)) return firstAccepted(member, [0]) ?? sample;
  if (!LATER.test(words)) return sample;
  const empty = firstAccepted(member, [false, null, []]);
  return empty === undefined && isRequired ? sample : empty;
}

/** What stands behind a record that a client states. */
interface Backdrop {
  /** The record that it replaces. */
  earlier?: unknown;
  madeUp?: unknown;
}

/**
 * Adds what a server would: the fields that a client cannot send, and whatever else is required. What a client could have
 * sent and left out gets its default, else null, and else stays out. A list that must be there is empty.
 */
export function withServerFields(
  { shown, sent }: Schemas,
  stated: unknown,
  moment: Moment,
  { earlier, madeUp }: Backdrop = {},
): unknown {
  if (!shown) return stated;
  const inside = (key: string | number): Backdrop => ({ earlier: own(earlier, key), madeUp: own(madeUp, key) });
  if (Array.isArray(stated)) {
    const schemas = { shown: itemSchemaOf(shown), sent: sent && itemSchemaOf(sent) };
    return stated.map((item, index) =>
      withServerFields(schemas, item, { ...moment, count: moment.count * 100 + index }, inside(index)),
    );
  }

  const [shape] = isRecord(stated) ? likelyShapes(shown, stated) : [];
  if (!shape || !isRecord(stated)) return stated;
  const isOfShape = isRecord(madeUp) && (!shapeOf(shown).choice || likelyShapes(shown, madeUp)[0] === shape);
  const sample = isOfShape ? madeUp : sampleOf(schemaOf(shape), moment.noun);
  const fields: Fields = {};

  for (const [name, member] of shape.properties) {
    const [offered, isRequired, before] = [memberOf(sent, name), shape.required.has(name), own(earlier, name)];
    const isTime = CREATED.test(wordsOf(name)) || UPDATED.test(wordsOf(name));
    const isClients = offered && !isWithheld(offered, 'request') && !isTime;
    const defaults = [offered, member].map((next) => next && annotation(shapeOf(next), 'default'));
    const blanks =
      isWithheld(member, 'response') || typesOf(member).length === 0 ? [] : isRequired ? [[], null] : [null];
    const unsaid = isClients
      ? (defaults.find((next) => next !== undefined) ?? firstAccepted(member, blanks))
      : undefined;

    let value = unsaid;
    if (Object.hasOwn(stated, name))
      value = withServerFields({ shown: member, sent: offered }, stated[name], moment, inside(name));
    else if (unsaid === undefined && (!isClients || isRequired))
      value = before === undefined ? serverValue(name, member, own(sample, name), isRequired, moment, stated) : before;
    if (value !== undefined) setOwn<unknown>(fields, name, value);
  }
  return { ...fields, ...stated, ...fields };
}

/** Moves `updatedAt` and its kin to now. */
export function touched(shown: Schema | undefined, fields: Fields, stated: Fields, time: number): Fields {
  const times = Object.entries(fields).flatMap(([name, value]) => {
    const member = UPDATED.test(wordsOf(name)) && !Object.hasOwn(stated, name) && memberOf(shown, name);
    return member ? [[name, timeValue(member, value, time)]] : [];
  });
  return { ...fields, ...Object.fromEntries(times) };
}
