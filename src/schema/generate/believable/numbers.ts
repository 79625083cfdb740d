import { memoByObject } from '../../../support/memo.js';
import type { Shape } from '../../shape.js';
import { byAnyWord, byMeaning, isIdName, wordsOf } from '../names.js';
import type { Slot } from '../run.js';
import { hintsOf } from './described.js';
import { momentOf } from './moments.js';
import { placeOf } from './places.js';

export interface Range {
  min: number;
  max: number;
  /** For numbers that need not be whole. */
  step: number;
  /** A static value starts at the low end, as page numbers do. */
  counts?: boolean;
}

const range = (min: number, max: number, step = 1, counts = false): Range => ({ min, max, step, counts });

const exactly = (value: number, step = 1): Range => range(value, value, step);
const SAYS_MONEY = /price|amount|currency|tax|order|invoice|cart|cost|line/i;
const FLAG = range(0, 1);
const MONEY = range(5, 250, 0.01);
const TIME = range(1_704_067_200, 1_767_225_600);
const [LATITUDE, LONGITUDE] = [range(-55, 65, 0.0001), range(-170, 170, 0.0001)];

const rangeFor = byMeaning<Range>([
  ['^(is|has|can)_.*', FLAG],
  ['(room|bed|bath|floor|child|guest|seat)[a-z]*_count|^(bed|bath)(room)?s(_.*)?', range(1, 5)],
  ['(page|line|row|version|sequence|season|episode|track)_(number|no)', range(1, 12, 1, true)],
  ['^(num|number|count|total)_(?!price|amount|cost|tax|time|size|fee|discount)[a-z_]+s', range(1, 250)],
  ['id|number|no', range(1, 9999)],
  ['per_page|page_size|limit|max_results', range(10, 50, 1, true)],
  [
    'page|version|revision|rank|position|priority|level|order|sequence|type|kind|state|mode|severity|gender|step|category|group|quality',
    range(1, 5, 1, true),
  ],
  ['(status|http|response)_code|http_status|response_status', exactly(200)],
  ['read(ing)?_time', range(2, 15)],
  ['key_(length|size|bits)', exactly(2048)],
  ['status', range(1, 3, 1, true)],
  ['error_code|exit_code|errno', exactly(0)],
  ['offset|index|skip', range(0, 20, 1, true)],
  ['cents|minor_units', range(500, 25_000)],
  [
    'price|amount|total|subtotal|cost|balance|fee|tax|discount|revenue|charge|credit|debit|profit|cash|usd|paid|spend',
    MONEY,
  ],
  ['(salary|income|population)[a-z_]*|budget', range(30_000, 120_000, 100)],
  [
    'quantity|qty|attempts|retries|guests|seats|adults|children|bedrooms|bathrooms|rooms|replicas|cores|cpus?|decimals|precision',
    range(1, 5),
  ],
  ['age', range(18, 75)],
  ['exp(iry|iration)?_year', range(2028, 2032)],
  ['year|season', range(1995, 2025)],
  ['months?', range(1, 12)],
  ['weeks?', range(1, 52)],
  ['weekday|day_of_week', range(1, 6)],
  ['days?', range(1, 28)],
  ['hours?', range(1, 23)],
  ['minutes?|seconds?', range(1, 59)],
  ['lat|latitude', LATITUDE],
  ['lng|lon|long|longitude', LONGITUDE],
  ['rating|stars', range(1, 5, 0.1)],
  ['rate|ratio|probability|confidence|opacity|factor', range(0, 1, 0.01)],
  ['percent|percentage|pct|progress|score|humidity', range(5, 100, 0.1)],
  ['cvss[a-z_]*', range(1, 10, 0.1)],
  [
    'distance|weight|average|avg|mean|speed|radius|altitude|depth|volume|value|accuracy|margin|change|km|miles?|kg',
    range(1, 100, 0.1),
  ],
  ['multiplier|scale', range(1, 3, 0.1)],
  ['temperature|temp', range(5, 30, 0.1)],
  ['width|height', range(100, 1200)],
  ['size|bytes|length', range(200, 9000)],
  ['port', range(3000, 9000)],
  ['zip|zip_?code|postal_code', range(10_000, 99_999)],
  ['expires_in', exactly(3600)],
  [
    'timeout|ttl|lifetime|delay|wait|secs?|duration|interval|latency|ms|(response|elapsed|execution|processing|run|up|wait|total|cook|prep|reading|travel|lead|cpu|[a-z]+ing)_?time',
    range(30, 3600),
  ],
  [
    'at|timestamp|ts|time|date|created|updated|modified|expires|expiry|expiration|reset|exp|iat|[a-z]+ed_on|started|since|until',
    TIME,
  ],
  ['count|views|likes|followers|stock|remaining', range(1, 250)],
  ['enabled|active|flag', FLAG],
]);

export function isNumberName(name: string): boolean {
  const named = rangeFor(name);
  return !!named && named !== TIME && !named.counts && !isIdName(name);
}

const endNamed = byAnyWord([
  ['min|minimum', 'min'],
  ['max|maximum', 'max'],
]);

const isOfMoney = memoByObject(({ properties }: Shape) => [...properties.keys()].some((name) => SAYS_MONEY.test(name)));

/** A minimum stays below its maximum. */
function halved(whole: Range, name: string): Range {
  const end = endNamed(name);
  const middle = Math.round((whole.min + whole.max) / 2);
  if (!end || whole.counts) return whole;
  return end === 'min' ? { ...whole, max: middle } : { ...whole, min: middle };
}

/** The values that a person would expect of a number with this name and this description. */
export function believableRange(shape: Shape, slot: Slot, integer: boolean): Range {
  const { epochUnit, range: described, meaning, values } = hintsOf(shape);
  const { owner } = slot;
  const isBareTotal =
    wordsOf(slot.name) === 'total' && !(owner.shape && isOfMoney(owner.shape)) && !SAYS_MONEY.test(owner.name);
  const named = rangeFor(isBareTotal ? 'count' : slot.name) ?? (meaning === undefined ? undefined : rangeFor(meaning));
  const isTime = named === TIME && !described && !hintsOf(shape).isSpan;
  if (epochUnit || isTime) return exactly(momentOf({ slot }) / (epochUnit ?? 1000));
  if (named === LATITUDE) return exactly(Number(placeOf({ slot }).latitude), named.step);
  if (named === LONGITUDE) return exactly(Number(placeOf({ slot }).longitude), named.step);
  if (named === FLAG) return exactly(1 - (slot.index % 2));
  if (described) return range(...described, integer ? 1 : 0.01);

  const listed = values.length > 1 ? Number(values[slot.index % values.length]) : Number.NaN;
  if (Number.isInteger(listed)) return exactly(listed);
  return halved(named && named !== TIME ? named : range(1, 20), slot.name);
}
