import type { Faker } from '@faker-js/faker';
import type { Random } from '../../support/random.js';
import { fakerFor } from './faker.js';
import { byLastWords, singular, wordsOf } from './names.js';
import type { Run, Slot } from './run.js';

interface Context {
  random: Random;
  slot: Slot;
  /** A function, because most formats do without loading Faker. */
  faker(): Faker;
}
type Maker = (context: Context) => string;

const DAY = 86_400_000;
const ALPHANUMERIC = [...'abcdefghijklmnopqrstuvwxyz0123456789'];
const HEX = [...'0123456789abcdef'];
const ADJECTIVES = ['Spring', 'Weekly', 'Northern', 'Classic', 'Premium', 'Shared', 'Annual', 'Coastal', 'Urban'];
const NOUNS = ['Collection', 'Review', 'Launch', 'Workshop', 'Report', 'Roadmap', 'Archive', 'Campaign', 'Studio'];
const SENTENCES = [
  'Ready for review by the end of the week.',
  'Updated after feedback from the team.',
  'A reliable choice for everyday use.',
  'Please get in touch if anything changes.',
  'Includes everything needed to get started.',
  'Checked and approved this morning.',
];

const characters = (random: Random, from: string[], count: number): string => {
  let text = '';
  while (text.length < count) text += random.pick(from);
  return text;
};
const oneOf =
  (...texts: string[]): Maker =>
  ({ random }) =>
    random.pick(texts);
const slugOf = (text: string): string => wordsOf(text.normalize('NFKD').replace(/\p{M}/gu, '')).replaceAll('_', '-');

function person({ faker, slot: { owner } }: Context): { firstName: string; lastName: string } {
  owner.person ??= { firstName: faker().person.firstName(), lastName: faker().person.lastName() };
  return owner.person;
}

const dayRange = byLastWords<[from: number, days: number]>([
  ['(birth|born|dob|birthday|birthdate).*', [Date.UTC(1960, 0), 14_000]],
  ['(expir|due|until|end|deadline|next|renew)[a-z_]*', [Date.UTC(2030, 0), 365]],
  ['(updated|modified|closed|completed|finished|last|paid|shipped)[a-z_]*', [Date.UTC(2025, 6), 180]],
]);

/** From fixed ranges, so that answers do not change with the clock. Later events get later dates. */
function moment({ random, slot }: Context): Date {
  const [from, days] = dayRange(slot.name) ?? [Date.UTC(2024, 6), 360];
  return new Date(from + random.int(0, days) * DAY + random.int(8 * 60, 18 * 60) * 60_000);
}

const dateTime: Maker = (context) => `${moment(context).toISOString().slice(0, 19)}Z`;
const date: Maker = (context) => dateTime(context).slice(0, 10);
const fullName: Maker = (context) => `${person(context).firstName} ${person(context).lastName}`;
const handle: Maker = (context) => slugOf(fullName(context)).replaceAll('-', '.') || 'user';
const email: Maker = (context) => `${handle(context)}@example.com`;
const title: Maker = ({ random }) => `${random.pick(ADJECTIVES)} ${random.pick(NOUNS)}`;
const token: Maker = ({ random }) => characters(random, ALPHANUMERIC, 24);
const host: Maker = ({ random }) => `${random.pick(['api', 'app', 'www', 'cdn', 'eu'])}.example.com`;
const code: Maker = ({ random }) => `${characters(random, [...'ABCDEFGHKMNPRSTW'], 3)}-${random.int(1000, 9999)}`;
const decimal: Maker = ({ random }) => (random.int(500, 25_000) / 100).toFixed(2);
const uuid: Maker = ({ random }) => {
  const hex = (count: number): string => characters(random, HEX, count);
  return `${hex(8)}-${hex(4)}-4${hex(3)}-${random.pick([...'89ab'])}${hex(3)}-${hex(12)}`;
};
const path: Maker = ({ random, slot }) => {
  const topic = slugOf(slot.name).replace(/-?(url|uri|href|link|path|location)$/, '') || slugOf(slot.owner.name);
  return `/${topic || 'items'}/${random.int(1, 9999)}`;
};
const url: Maker = (context) => {
  const isImage = /avatar|image|photo|picture|logo|icon|thumbnail/.test(wordsOf(context.slot.name));
  return `https://example.com${path(context)}${isImage ? '.png' : ''}`;
};

const nameByOwner = byLastWords<Maker>([
  [
    'user|customer|person|author|owner|member|employee|contact|profile|account|recipient|sender|guest|actor|passenger|driver|patient|student|teacher|artist|holder|buyer|seller|client|manager|player|doctor',
    fullName,
  ],
  ['company|organi[sz]ation|org|vendor|merchant|supplier|brand|store|shop', ({ faker }) => faker().company.name()],
  ['product|item|article|line', ({ faker }) => faker().commerce.productName()],
  ['category|department|tag', ({ faker }) => faker().commerce.department()],
  ['pet|dog|cat|animal', ({ faker }) => faker().animal.petName()],
  ['city|town', ({ faker }) => faker().location.city()],
  ['country', ({ faker }) => faker().location.country()],
  ['file|attachment|document', (context) => `${slugOf(title(context))}.pdf`],
  ['repo|repository|branch|bucket|package', (context) => slugOf(title(context))],
]);

/** What a name is depends on what has it: `customer_name`, or `name` in a Customer. */
const anyName: Maker = (context) => {
  const { name, owner } = context.slot;
  const subject = wordsOf(name).replace(/_?(display_)?name$/, '');
  const ownerName = wordsOf(owner.name).replace(
    /_(dto|model|response|request|input|summary|details?|data|object)$/,
    '',
  );
  return (nameByOwner(subject) ?? nameByOwner(singular(ownerName)) ?? title)(context);
};

const makerFor = byLastWords<Maker>([
  ['e?mail|email_address', email],
  ['etag', ({ random }) => `"${characters(random, HEX, 16)}"`],
  ['header_(last_modified|date|expires)', (context) => moment(context).toUTCString()],
  ['cache_control', oneOf('no-cache')],
  ['set_cookie', (context) => `session=${token(context)}; Path=/`],
  ['content_disposition', (context) => `attachment; filename="${slugOf(title(context))}.pdf"`],
  ['count|limit|remaining|retry_after|quantity|size|page', ({ random }) => String(random.int(1, 120))],
  ['lat|latitude|lng|lon|longitude', ({ random }) => (random.int(-550_000, 650_000) / 10_000).toFixed(4)],
  ['first_?name|given_name|forename', (context) => person(context).firstName],
  ['last_?name|family_name|surname', (context) => person(context).lastName],
  ['full_name|author|owner|assignee|customer|recipient|(created|updated|modified)_by', fullName],
  ['user_?name|login|handle|nickname|screen_name', (context) => handle(context).replaceAll('.', '_')],
  ['host_?name|host|domain|domain_name', host],
  ['filename', (context) => `${slugOf(title(context))}.pdf`],
  ['name', anyName],
  ['uuid|guid|(request|correlation|trace)_id', uuid],
  ['id', ({ random }) => characters(random, ALPHANUMERIC, 12)],
  ['url|uri|href|link|website|homepage|avatar|image|photo|picture|logo|thumbnail|self', url],
  ['at|timestamp|time|datetime|created|updated|modified|expires', dateTime],
  ['date|day|birthday|dob|on', date],
  [
    'phone|phone_number|mobile|telephone|tel|fax',
    ({ random }) => `+1202555${random.int(100, 199).toString().padStart(4, '0')}`,
  ],
  ['ip|ip_address', ({ random }) => `192.0.2.${random.int(1, 254)}`],
  ['street|address|street_address|line_?1|address_?1', ({ faker }) => faker().location.streetAddress()],
  ['line_?2|address_?2', ({ faker }) => faker().location.secondaryAddress()],
  ['city|town|locality|location', ({ faker }) => faker().location.city()],
  ['province|region|county', ({ faker }) => faker().location.state()],
  ['zip|zip_?code|postal_code|post_?code', ({ random }) => String(random.int(10_000, 99_999))],
  ['country_code', oneOf('US', 'GB', 'DE', 'FR', 'JP', 'CA')],
  ['country', ({ faker }) => faker().location.country()],
  ['currency|currency_code', oneOf('USD', 'EUR', 'GBP')],
  ['language|lang|language_code', oneOf('en', 'de', 'fr', 'es')],
  ['locale', oneOf('en-US', 'en-GB', 'de-DE', 'fr-FR')],
  ['time_?zone|tz', oneOf('Europe/London', 'America/New_York', 'Asia/Tokyo')],
  ['company|organi[sz]ation|brand|vendor|manufacturer', ({ faker }) => faker().company.name()],
  ['job|job_title|occupation', ({ faker }) => faker().person.jobTitle()],
  ['product', ({ faker }) => faker().commerce.productName()],
  ['category|department|tag|label|topic', ({ faker }) => faker().commerce.department()],
  ['colou?r', ({ random }) => `#${characters(random, HEX, 6)}`],
  ['price|amount|total|cost|balance|fee', decimal],
  ['description|summary|message|body|text|content|comment|notes?|details?|reason|bio', oneOf(...SENTENCES)],
  ['title|subject|headline|heading|caption', title],
  ['slug', (context) => slugOf(title(context))],
  ['sha|hash|checksum|digest|fingerprint', ({ random }) => characters(random, HEX, 40)],
  ['password|passphrase', (context) => `Pw7!${token(context).slice(0, 10)}`],
  ['token|secret|key|cursor|signature|nonce', token],
  ['sku|code|reference|ref|number|serial', code],
  ['version', ({ random }) => `${random.int(1, 4)}.${random.int(0, 12)}.${random.int(0, 9)}`],
  ['(content|mime|media)_type', oneOf('application/json', 'image/png', 'application/pdf')],
  ['status|state', oneOf('active', 'pending', 'completed')],
  ['role', oneOf('admin', 'editor', 'viewer')],
  ['type|kind|mode|plan|tier', oneOf('standard', 'premium', 'basic')],
  ['path', path],
]);

const FORMATS: ReadonlyMap<string, Maker> = new Map<string, Maker>([
  ['date-time', dateTime],
  ['date', date],
  ['time', (context) => dateTime(context).slice(11)],
  ['date-time-local', (context) => dateTime(context).slice(0, -1)],
  ['time-local', (context) => dateTime(context).slice(11, -1)],
  ['http-date', (context) => moment(context).toUTCString()],
  ['duration', ({ random }) => `PT${random.int(1, 11) * 5}M`],
  ['uuid', uuid],
  ['ipv4', ({ random }) => `192.0.2.${random.int(1, 254)}`],
  ['ipv6', ({ random }) => `2001:db8::${characters(random, HEX, 4)}`],
  ['byte', (context) => Buffer.from(title(context)).toString('base64')],
  ['base64url', (context) => Buffer.from(title(context)).toString('base64url')],
  ['binary', oneOf(...SENTENCES)],
  ['password', (context) => `Pw7!${token(context).slice(0, 10)}`],
  ['regex', oneOf('^[a-z]+$', '^\\d{4}$')],
  ['uri-template', (context) => `${url(context)}{?page}`],
  ...['email', 'idn-email'].map((format): [string, Maker] => [format, email]),
  ...['hostname', 'idn-hostname'].map((format): [string, Maker] => [format, host]),
  ...['uri', 'url', 'iri', 'uri-reference', 'iri-reference'].map((format): [string, Maker] => [format, url]),
  ...['decimal', 'double', 'float'].map((format): [string, Maker] => [format, decimal]),
  ...['int32', 'int64', 'uint32', 'uint64'].map((format): [string, Maker] => [
    format,
    ({ random }) => String(random.int(1, 9999)),
  ]),
]);

const WORDS = [...ADJECTIVES, ...NOUNS].map((text) => text.toLowerCase());
const word: Maker = ({ random }) => random.pick(WORDS);

/** Text that a person would expect under this format, or else under this name. */
export function believableString(run: Run, slot: Slot, format?: string): string {
  const maker = FORMATS.get(format ?? '') ?? makerFor(slot.name) ?? word;
  return maker({ random: run.random, slot, faker: () => fakerFor(run) });
}
