import { memoByObject, memoByText } from '../../../support/memo.js';
import { type Shape, shapeOf } from '../../shape.js';
import { byLastWords, isIdName, singular, wordsOf } from '../names.js';
import type { Context, Maker, Owner, Run, Slot } from '../run.js';
import { about, makerNamed, name } from './by-name.js';
import * as codes from './codes.js';
import { hintsOf } from './described.js';
import { date, dateTime, httpDate, inForm, momentOf } from './moments.js';
import { isNumberName } from './numbers.js';
import { inTurn, oneOf } from './text.js';
import { topicNamed } from './topics.js';
import { domain, url } from './urls.js';

const base64: Maker = (context) => Buffer.from(name(context)).toString('base64');
/** The `Buffer` of `troth/browser` has no such encoding. */
const base64url: Maker = (context) => base64(context).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');

const each = (formats: string, maker: Maker): [string, Maker][] => formats.split(' ').map((format) => [format, maker]);

const FORMATS: ReadonlyMap<string, Maker> = new Map<string, Maker>([
  ['date-time', dateTime],
  ['date', date],
  ['time', (context) => dateTime(context).slice(11)],
  ['date-time-local', (context) => dateTime(context).slice(0, -1)],
  ['time-local', (context) => dateTime(context).slice(11, -1)],
  ['http-date', httpDate],
  ['duration', codes.duration],
  ['uuid', codes.uuid],
  ['ipv4', codes.ipv4],
  ['ipv6', codes.ipv6],
  ['byte', base64],
  ['base64url', base64url],
  ['binary', about],
  ['password', codes.password],
  ['regex', oneOf('^[a-z]+$|^\\d{4}$')],
  ['uri-template', (context) => `${url(context)}{?page}`],
  ...each('email idn-email', makerNamed('email') as Maker),
  ...each('hostname idn-hostname', domain),
  ...each('uri url iri uri-reference iri-reference', url),
  ...each('decimal double float', codes.decimal),
  ...each('int32 int64 uint32 uint64', codes.between(1, 9999)),
]);

export const isMadeToFormat = (format = ''): boolean => FORMATS.has(format);

/** What a format or a description settles, whatever the field is called. */
const makerDescribed = memoByObject((shape: Shape): Maker | undefined => {
  const ofFormat = FORMATS.get(shape.format ?? '');
  if (ofFormat) return ofFormat;

  const { values, dateForm, epochUnit, standard } = hintsOf(shape);
  if (dateForm) return (context) => inForm(dateForm, momentOf(context, !/hh/i.test(dateForm)));
  if (epochUnit) return (context) => String(momentOf(context) / epochUnit);
  const ofStandard = standard === undefined ? undefined : makerNamed(standard);
  const isMisread = standard === 'timestamp' && !values.some((value) => /\d/.test(value));
  if (values.length === 0 || isMisread)
    return ofStandard && ((context) => (isOfPerson(context) ? byName : ofStandard)(context));
  // One sample would make all records alike.
  return (context) =>
    context.slot.index >= values.length && mustDiffer(context.slot.name)
      ? byName(context)
      : inTurn(values, context.slot.index);
});

const mustDiffer = (field: string): boolean =>
  isIdName(field) || /^(name|title|slug|email|username|description)$/.test(wordsOf(field));

/** A phone number's description may well mention its country code. */
const isOfPerson = ({ slot }: Context): boolean => /phone|mobile|name$/i.test(slot.name);

const flag: Maker = ({ slot }) => String(slot.index % 2 === 0);
const amount = codes.between(1, 120);

/** All members of some objects are of one sort, whatever each is called. */
const makerForAllIn = byLastWords<Maker>([
  ['links|urls|uris|endpoints|images|icons|thumbnails|photos', url],
  ['permissions|acl', makerNamed('username') as Maker],
]);

/** How a field's name lets its owner decide. */
const decidedByOwner = memoByText((field): ((owner: Owner) => Maker | undefined) => {
  const words = wordsOf(field);
  if (/^(is|has|can|allow|use|show|enable)_(?!.*(ur[li]|id|name|date|at|code|title)$)/.test(words)) return () => flag;
  // A `value` or a `number` is what its object is called: `{ "mobile": { "number": … } }`.
  if (/^(value|val|raw|data|primary|secondary|default|small|medium|large|original|formatted|display)$/.test(words))
    return (owner) => makerNamed(owner.name);
  if (/^(code|number)$/.test(words)) return (owner) => makerNamed(`${singular(wordsOf(owner.name))}_${words}`);
  if (/^(from|to)$/.test(words)) return partyIn;
  return /^(id|name|title|type|method|rel|description|alt|label|width|height|size|status)$|_(id|name|type)$/.test(words)
    ? () => undefined
    : (owner) => makerForAllIn(owner.name);
}, 5000);

/** What something goes `from` and `to`. */
function partyIn({ name: owner, schemaName = '', shape }: Owner): Maker | undefined {
  const about = `${owner} ${schemaName} ${[...(shape?.properties.keys() ?? [])].join(' ')}`;
  const kinds = {
    phone: /sms|call|fax|phone/i,
    email: /mail|subject/i,
    currency: /rate|currenc|convert/i,
    city: /trip|route|flight|journey/i,
  };
  return makerNamed(Object.entries(kinds).find(([, pattern]) => pattern.test(about))?.[0] ?? 'timestamp');
}

/** Some APIs write all their numbers as text. */
const isOfFigures = memoByObject(({ properties }: Shape): boolean => {
  const figures = [...properties].filter(
    ([field, member]) => shapeOf(member).types.includes('string') && isNumberName(field),
  );
  return figures.length >= Math.max(2, properties.size / 4);
});

const setting = oneOf('standard|default|custom');

/** Only the form of the name is left to go by. */
function makerForUnknown(field: string): Maker {
  const words = wordsOf(field);
  // An abbreviation most likely holds a code.
  if (/(^|_)([a-z]{1,2}|[a-z]*[^aeiouy_\d]{3}|[a-z]{1,4}\d+)$/.test(words) && words.replace(/.*_/, '').length <= 6)
    return codes.code;
  if (/[a-z]{3}ed$/.test(words)) return flag;
  // A list of plain texts that is called after some things holds their keys.
  return singular(words) === words ? setting : codes.id;
}

function byName(context: Context): string {
  const { slot, shape } = context;
  const { meaning } = hintsOf(shape);
  const maker =
    decidedByOwner(slot.name)(slot.owner) ??
    makerNamed(slot.name) ??
    makerNamed(shape.format ?? '') ??
    (meaning && makerNamed(meaning));
  if (maker) return maker(context);

  const topic = topicNamed(slot.name);
  if (topic) return topic.name({ ...context, slot: { ...slot, subject: slot.serial } });
  const isFigure =
    /(^|_)(stats|statistics|totals|counts|metrics)$/.test(wordsOf(slot.owner.name)) ||
    /(^|_)value$/.test(wordsOf(slot.name));
  if (isFigure || (slot.owner.shape && isOfFigures(slot.owner.shape))) return amount(context);
  return makerForUnknown(slot.name)(context);
}

/** Text that a person would expect under this format, this description or this name. */
export function believableString(run: Run, shape: Shape, slot: Slot): string {
  return (makerDescribed(shape) ?? byName)({ run, random: run.random, slot, shape });
}
