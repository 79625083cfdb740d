import { memoByObject } from '../../../support/memo.js';
import type { Shape } from '../../shape.js';
import { isIdName, wordsOf } from '../names.js';
import type { Context, Maker, Run, Slot } from '../run.js';
import { about, makerNamed, name } from './by-name.js';
import * as codes from './codes.js';
import { hintsOf } from './described.js';
import { date, dateTime, httpDate, inForm, momentOf } from './moments.js';
import { capitalised, inTurn, oneOf, spoken } from './text.js';
import { topicNamed } from './topics.js';
import { domain, url } from './urls.js';

const inBase64 =
  (encoding: 'base64' | 'base64url'): Maker =>
  (context) =>
    Buffer.from(name(context)).toString(encoding);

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
  ['byte', inBase64('base64')],
  ['base64url', inBase64('base64url')],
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

/** What a format or a description settles, whatever the field is called. */
const makerDescribed = memoByObject((shape: Shape): Maker | undefined => {
  const ofFormat = FORMATS.get(shape.format ?? '');
  if (ofFormat) return ofFormat;

  const { values, dateForm, epochUnit, standard } = hintsOf(shape);
  if (dateForm) return (context) => inForm(dateForm, momentOf(context, !/hh/i.test(dateForm)));
  if (epochUnit) return (context) => String(momentOf(context) / epochUnit);
  const ofStandard = standard === undefined ? undefined : makerNamed(standard);
  if (values.length === 0) return ofStandard && ((context) => (isOfPerson(context) ? byName : ofStandard)(context));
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

/** Nothing tells what it is, so it says what it is called. */
const labelled: Maker = ({ slot }) => `${capitalised(spoken(slot.name || 'text'))} ${1 + ((slot.serial >>> 0) % 97)}`;

function byName(context: Context): string {
  const { slot, shape } = context;
  const words = wordsOf(slot.name);
  if (/^(is|has|can)_/.test(words)) return String(slot.index % 2 === 0);

  // A `value` is what its object is called: `{ "email": { "value": … } }`.
  const isVague = /^(value|val|raw|data|primary|secondary|default|small|medium|large|original)$/.test(words);
  const ofOwner = isVague ? makerNamed(slot.owner.name) : undefined;
  const meaning = hintsOf(shape).meaning;
  const maker = ofOwner ?? makerNamed(slot.name) ?? makerNamed(shape.format ?? '') ?? (meaning && makerNamed(meaning));
  if (maker) return maker(context);
  const topic = topicNamed(slot.name);
  return topic ? topic.name({ ...context, slot: { ...slot, subject: slot.serial } }) : labelled(context);
}

/** Text that a person would expect under this format, this description or this name. */
export function believableString(run: Run, shape: Shape, slot: Slot): string {
  return (makerDescribed(shape) ?? byName)({ run, random: run.random, slot, shape });
}
