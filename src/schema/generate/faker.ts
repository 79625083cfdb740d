import type { Faker } from '@faker-js/faker';
import type { Schema } from '../../spec/schema.js';
import { memoByText } from '../../support/memo.js';
import { createRandom, type Random } from '../../support/random.js';
import { lazyPackage } from '../../support/runtime.js';
import { type Fields, isDate, isRecord, own, toArray } from '../../support/values.js';
import { annotation, type Shape } from '../shape.js';
import { accepts } from '../validate.js';
import { NONE, type Run } from './run.js';

/** Modules and methods that Faker has renamed, under the names that specs still use. */
const RENAMED: [old: RegExp, current: string][] = [
  [/^name\.findName$/, 'person.fullName'],
  [/^name\./, 'person.'],
  [/^address\.(city|street)Name$/, 'location.$1'],
  [/^address\./, 'location.'],
  [/^(random|datatype)\.uuid$/, 'string.uuid'],
  [/^(random|datatype)\.number$/, 'number.int'],
  [/^(random|datatype)\.float$/, 'number.float'],
  [/^random\.boolean$/, 'datatype.boolean'],
  [/^random\.(words?)$/, 'lorem.$1'],
  [/^random\.arrayElement$/, 'helpers.arrayElement'],
  [/^random\.alphaNumeric$/, 'string.alphanumeric'],
  [/^random\.(numeric|alpha)$/, 'string.$1'],
  [/^fake$/, 'helpers.fake'],
  [/^phone\.phoneNumber$/, 'phone.number'],
  [/^company\.companyName$/, 'company.name'],
  [/^internet\.userName$/, 'internet.username'],
  [/^internet\.avatar$/, 'image.avatar'],
  [/^image\.imageUrl$/, 'image.url'],
  [/^finance\.account$/, 'finance.accountNumber'],
];

/** The options that methods once took as separate arguments. */
const ONCE_POSITIONAL: Fields = {
  'finance.amount': ['min', 'max', 'dec', 'symbol'],
  'commerce.price': ['min', 'max', 'dec', 'symbol'],
  'date.between': ['from', 'to'],
  'date.past': ['years', 'refDate'],
  'date.future': ['years', 'refDate'],
  'date.recent': ['days', 'refDate'],
  'date.soon': ['days', 'refDate'],
  'image.url': ['width', 'height'],
  'internet.email': ['firstName', 'lastName', 'provider'],
  'internet.password': ['length', 'memorable'],
};

let current: Random = createRandom(0);

/** Troth's own instance, so that seeding it does not disturb a Faker that the user's tests hold. */
const instanceFor = memoByText((locale): Faker | undefined => {
  if (!/^[a-z]{2}\w*$/.test(locale)) return undefined;
  try {
    const { faker } = lazyPackage<{ faker: Faker }>(`@faker-js/faker/locale/${locale}`)();
    const randomizer = { next: (): number => current.next(), seed: (): void => undefined };
    const instance = new (faker.constructor as typeof Faker)({ locale: faker.rawDefinitions, randomizer });
    instance.setDefaultRefDate(Date.UTC(2026, 0));
    return instance;
  } catch {
    return undefined;
  }
});

export function isFakerLocale(locale: string): boolean {
  return instanceFor(locale) !== undefined;
}

/** Faker, drawing on the run's own random numbers. */
export function fakerFor({ random, tuning }: Pick<Run, 'random' | 'tuning'>): Faker {
  current = random;
  const faker = instanceFor(tuning?.locale ?? 'en');
  if (!faker) throw new Error('the package @faker-js/faker cannot be loaded; install troth again');
  return faker;
}

/** Calls what an `x-faker` names. Throws when Faker has no such method or refuses the arguments. */
function callFaker(faker: Faker, extension: unknown): unknown {
  const [written, argument] = isRecord(extension) ? (Object.entries(extension)[0] ?? []) : [extension];
  const path = RENAMED.reduce((name, [old, now]) => name.replace(old, now), String(written));
  const [, group = '', method = ''] = /^([a-z]+)\.([a-z]\w*)$/.exec(path) ?? [];
  const owner: unknown = Object.hasOwn(faker, group) && Reflect.get(faker, group);
  const call: unknown = isRecord(owner) && !(method in Object.prototype) && owner[method];
  if (typeof call !== 'function') throw new Error(`Faker has no method "${String(written)}"`);
  const [given, names] = [toArray(argument ?? undefined), toArray(own(ONCE_POSITIONAL, path))];
  if (path === 'phone.number' && typeof given[0] === 'string') return faker.helpers.replaceSymbols(given[0]);
  const isPositional = names.length > 0 && given.length > 0 && !isRecord(given[0]);
  const value: unknown = call.apply(
    owner,
    isPositional ? [Object.fromEntries(given.map((each, index) => [names[index], each]))] : given,
  );
  return isDate(value) ? value.toISOString() : value;
}

/** The value that `x-faker` asks for, where the schema allows it. */
export function fromFakerExtension(run: Run, schema: Schema, shape: Shape): unknown {
  const extension = annotation(shape, 'faker');
  if (extension === undefined) return NONE;
  for (let attempt = 0; attempt < 5; attempt++) {
    let value: unknown;
    try {
      value = callFaker(fakerFor(run), extension);
    } catch (error) {
      run.onFlaw?.(schema, error);
      return NONE;
    }
    const readings = [value, String(value), Number(value), String(value).slice(0, 10)].slice(
      0,
      shape.format === 'date' ? 4 : 3,
    );
    const fitting = readings.find((reading) => !Number.isNaN(reading) && accepts(schema, reading, run.direction));
    if (fitting !== undefined) return fitting;
  }
  return NONE;
}
