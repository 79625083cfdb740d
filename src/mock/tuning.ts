import { isFakerLocale } from '../schema/generate/faker.js';
import type { Tuning } from '../schema/generate/run.js';
import type { Api } from '../spec/model.js';
import { child, members } from '../spec/place.js';
import { memoByObject } from '../support/memo.js';
import type { Fields } from '../support/values.js';

const KINDS: Record<keyof Tuning | 'alwaysFakeOptionals' | 'requiredOnly', string> = {
  minItems: 'number',
  maxItems: 'number',
  minLength: 'number',
  maxLength: 'number',
  optionalsProbability: 'number',
  useDefaultValue: 'boolean',
  useExamplesValue: 'boolean',
  fillProperties: 'boolean',
  alwaysFakeOptionals: 'boolean',
  requiredOnly: 'boolean',
  locale: 'string',
};
const MAX_SIZE = 10_000;

/** The document's `x-json-schema-faker`, whose keys may be in kebab case or camel case. */
export const tuningOf: (api: Api) => Tuning = memoByObject((api) => {
  const given: Fields = {};
  for (const [key, at] of members(child(api.at, 'x-json-schema-faker'))) {
    const name = key.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const kind = Object.entries(KINDS).find(([known]) => known === name)?.[1];
    const { value } = at;
    const isUsable =
      typeof value === 'string' ? isFakerLocale(value) : typeof value !== 'number' || (value >= 0 && value <= MAX_SIZE);
    if (kind === typeof value && isUsable) given[name] = value;
    else
      api.warn(
        'spec-structure',
        at,
        `x-json-schema-faker: ${kind ? `this value of ${key} cannot be used` : `${key} is not an option of Troth's`}, so it has no effect`,
      );
  }
  if (given.alwaysFakeOptionals) given.optionalsProbability = 1;
  if (given.requiredOnly) given.optionalsProbability = 0;
  return given;
});
