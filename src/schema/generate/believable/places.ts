// All fields of one object speak of one place, so that a city lies in its country.
import { fakerFor } from '../faker.js';
import type { Context, Maker } from '../run.js';
import { inTurn, listed } from './text.js';

const COLUMNS = [
  'city',
  'region',
  'regionCode',
  'country',
  'alpha2',
  'alpha3',
  'postcode',
  'zone',
  'currency',
  'language',
  'latitude',
  'longitude',
  'airport',
] as const;
type Column = (typeof COLUMNS)[number];

const PLACES = `
  Portland|Oregon|OR|United States|US|USA|97205|America/Los_Angeles|USD|en|45.5152|-122.6784|PDX
  Manchester|England|ENG|United Kingdom|GB|GBR|M1 2AB|Europe/London|GBP|en|53.4808|-2.2426|MAN
  Hamburg|Hamburg|HH|Germany|DE|DEU|20095|Europe/Berlin|EUR|de|53.5511|9.9937|HAM
  Austin|Texas|TX|United States|US|USA|78701|America/Chicago|USD|en|30.2672|-97.7431|AUS
  Lyon|Rhône|ARA|France|FR|FRA|69002|Europe/Paris|EUR|fr|45.764|4.8357|LYS
  Toronto|Ontario|ON|Canada|CA|CAN|M5V 2T6|America/Toronto|CAD|en|43.6532|-79.3832|YYZ
  Boston|Massachusetts|MA|United States|US|USA|02110|America/New_York|USD|en|42.3601|-71.0589|BOS
  Valencia|Valencia|VC|Spain|ES|ESP|46002|Europe/Madrid|EUR|es|39.4699|-0.3763|VLC
  Melbourne|Victoria|VIC|Australia|AU|AUS|3000|Australia/Melbourne|AUD|en|-37.8136|144.9631|MEL
  Rotterdam|South Holland|ZH|Netherlands|NL|NLD|3011 AD|Europe/Amsterdam|EUR|nl|51.9244|4.4777|RTM
  Denver|Colorado|CO|United States|US|USA|80202|America/Denver|USD|en|39.7392|-104.9903|DEN
  Osaka|Osaka|27|Japan|JP|JPN|530-0001|Asia/Tokyo|JPY|ja|34.6937|135.5023|KIX
  Milan|Lombardy|MI|Italy|IT|ITA|20121|Europe/Rome|EUR|it|45.4642|9.19|MXP
  Edinburgh|Scotland|SCT|United Kingdom|GB|GBR|EH1 1YZ|Europe/London|GBP|en|55.9533|-3.1883|EDI
  Chicago|Illinois|IL|United States|US|USA|60601|America/Chicago|USD|en|41.8781|-87.6298|ORD
  Porto|Porto|13|Portugal|PT|PRT|4000-322|Europe/Lisbon|EUR|pt|41.1579|-8.6291|OPO
  Zurich|Zurich|ZH|Switzerland|CH|CHE|8001|Europe/Zurich|CHF|de|47.3769|8.5417|ZRH`
  .trim()
  .split('\n')
  .map((row) => {
    const cells = listed(row);
    return Object.fromEntries(COLUMNS.map((column, index) => [column, cells[index]]));
  }) as Record<Column, string>[];

const STREETS = listed(`Maple Street|Harbour Road|Station Road|Oak Avenue|Mill Lane|Park Avenue|King Street|River Walk|
  Church Street|Hillcrest Drive|Market Square`);

export const placeOf = ({ slot }: Pick<Context, 'slot'>): Record<Column, string> =>
  inTurn(PLACES, slot.subject ?? slot.owner.serial);

export const ofPlace =
  (column: Column): Maker =>
  (context) =>
    placeOf(context)[column];

export const city: Maker = (context) =>
  context.run.tuning?.locale ? fakerFor(context.run).location.city() : placeOf(context).city;

export const street: Maker = ({ run, random, slot }) =>
  run.tuning?.locale ? fakerFor(run).location.streetAddress() : `${random.int(1, 240)} ${inTurn(STREETS, slot.serial)}`;

/** The room that the schema leaves tells a code from a name. */
export const country: Maker = (context) => {
  const { maxLength } = context.shape;
  return placeOf(context)[maxLength === 3 ? 'alpha3' : maxLength === 2 ? 'alpha2' : 'country'];
};

export const region: Maker = (context) => placeOf(context)[context.shape.maxLength <= 3 ? 'regionCode' : 'region'];
export const locale: Maker = (context) => `${placeOf(context).language}-${placeOf(context).alpha2}`;
