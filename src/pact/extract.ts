import { TrothError } from '../support/errors.js';
import { type Fields, isRecord, toArray } from '../support/values.js';
import { matchJson } from './match/json.js';
import { phraseOf } from './match/scalar.js';
import type { Generator, Matcher, Rule } from './model.js';
import { joinPath } from './paths.js';

/** A value with matchers in it, taken apart. */
export interface Extracted {
  /** With each matcher's example in its place. */
  value: unknown;
  rules: Map<string, Rule>;
  generators: Map<string, Generator>;
}

const [TYPE, GENERATOR] = ['pact:matcher:type', 'pact:generator:type'];

export const isMatcher = (value: unknown): value is Fields => isRecord(value) && typeof value[TYPE] === 'string';

export const holdsMatcher = (value: unknown): boolean =>
  isMatcher(value) || ((Array.isArray(value) || isRecord(value)) && Object.values(value).some(holdsMatcher));

function matcherOf({
  [TYPE]: type,
  [GENERATOR]: _,
  value,
  expression,
  example,
  rules,
  variants,
  getValue,
  ...rest
}: Fields): Matcher {
  const match = type === 'timestamp' ? 'datetime' : String(type);
  const inner = rules === undefined ? undefined : toArray(rules).filter(isRecord).map(matcherOf);
  const listed = toArray(variants).map((variant, index) => {
    const { rules: own, generators } = extract(variant);
    return { index, rules: Object.fromEntries(own), generators: Object.fromEntries(generators) };
  });
  return {
    ...rest,
    match,
    ...(/^(include|contentType)$/.test(match) && { value }),
    ...(inner && { rules: inner }),
    ...(variants !== undefined && { variants: listed }),
  };
}

function walk(value: unknown, path: string, found: Omit<Extracted, 'value'>, eachKey?: string): unknown {
  if (isMatcher(value)) {
    const matcher = matcherOf(value);
    found.rules.set(path, { matchers: [...(found.rules.get(path)?.matchers ?? []), matcher], combine: 'AND' });
    const { [GENERATOR]: type, expression, example, regex, format } = value;
    // Only these change what is verified. A random example would make the stub's answers differ from run to run.
    if (type === 'ProviderState' || type === 'MockServerURL' || expression !== undefined)
      found.generators.set(path, { type: String(type), expression, example, regex, format });
    if (matcher.match === 'arrayContains') return toArray(value.variants).map((variant) => extract(variant).value);
    const isMap = /^(values|eachKey|eachValue)$/.test(matcher.match);
    const isRepeated = Array.isArray(value.value) && (isMap || matcher.min !== undefined || matcher.max !== undefined);
    return walk(value.value, path, found, isRepeated ? `${path}[*]` : isMap ? `${path}.*` : eachKey);
  }
  if (Array.isArray(value))
    return value.map((item, index) =>
      walk(item, eachKey ?? joinPath(path, index), eachKey && index > 0 ? nothingFound() : found),
    );
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member], index) => [
      key,
      walk(member, eachKey ?? joinPath(path, key), eachKey && index > 0 ? nothingFound() : found),
    ]),
  );
}

const nothingFound = (): Omit<Extracted, 'value'> => ({ rules: new Map(), generators: new Map() });

export function extract(value: unknown, path = '$'): Extracted {
  const found = nothingFound();
  return { value: walk(value, path, found), ...found };
}

/** The value with each matcher's example in its place. Throws if an example does not fit its own matcher. */
export function exampleOf(stated: unknown): unknown {
  if (!holdsMatcher(stated)) return stated;
  const { value, rules } = extract(stated);
  const [miss] = matchJson({ rules, allowsMore: true }, value, value).filter(({ code }) => code !== 'contentType');
  if (!miss) return value;
  throw new TrothError(
    'usage',
    `The example${miss.pointer && ` at ${miss.pointer}`} does not fit its matcher: ${phraseOf(miss)}. Give one that does.`,
  );
}
