import { once } from '../../support/memo.js';
import { joinPointer, valueAt } from '../../support/pointer.js';
import { plural } from '../../support/text.js';
import { type Fields, isRecord, own, toArray } from '../../support/values.js';
import type { Matcher, Rule } from '../model.js';
import { type Applying, ruleAt, type Segment } from '../paths.js';
import { readMatcher, readRule } from '../read.js';
import { kindOfValue, type Miss, matchScalar, shown } from './scalar.js';

/** What holds for a whole body. */
export interface Terms {
  rules: Map<string, Rule>;
  /** A response may have more keys than are expected, and a request may not. */
  allowsMore: boolean;
  isText?: boolean;
  hasFraction?(pointer: string): boolean;
}

interface Position {
  segments: Segment[];
  pointer: string;
  /** What `eachValue` asks of this part. */
  forced?: Applying;
}

const ROOT: Position = { segments: [], pointer: '' };
const STRUCTURAL = /^(values|eachKey|eachValue|arrayContains|notEmpty)$/;

const inside = ({ segments, pointer }: Position, key: string | number, forced?: Applying): Position => ({
  segments: [...segments, { key: String(key) }],
  pointer: joinPointer(pointer, key),
  forced,
});

/** Tells `9.0` from `9`, by reading the text again with every such number as a half. */
export function fractionsIn(text: string): (pointer: string) => boolean {
  const marked = once((): unknown =>
    JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|-?\d+[.eE][\d.eE+-]*/g, (token) => (token.startsWith('"') ? token : '0.5')),
    ),
  );
  return (pointer) => valueAt(marked(), pointer) === 0.5;
}

const nested = ({ rules }: Matcher): Applying => ({
  matchers: toArray(rules).map(readMatcher),
  combine: 'AND',
  isInherited: false,
});

/** A count is asked only of the very part that the rule names. */
export function countMisses(rule: Applying | undefined, count: number, pointer: string, actual: unknown): Miss[] {
  return (rule && !rule.isInherited ? rule.matchers : []).flatMap(
    ({ match, min = match === 'notEmpty' ? 1 : 0, max = Infinity }): Miss[] => {
      if (count < Number(min))
        return [{ pointer, code: 'min', expected: `at least ${plural(Number(min), 'item')}`, actual }];
      return count > Number(max)
        ? [{ pointer, code: 'max', expected: `at most ${plural(Number(max), 'item')}`, actual }]
        : [];
    },
  );
}

function containsMisses(
  terms: Terms,
  { variants }: Matcher,
  expected: unknown[],
  actual: unknown[],
  { pointer }: Position,
): Miss[] {
  const listed = toArray(variants);
  return (listed.length > 0 ? listed : expected.map((_, index) => ({ index }))).flatMap((variant) => {
    const [wanted, written] = [expected[Number(own(variant, 'index'))], own(variant, 'rules')];
    const rules = new Map(
      Object.entries(isRecord(written) ? written : {}).map(([path, rule]) => [path, readRule(rule)]),
    );
    const isThere = actual.some(
      (item, index) =>
        matchPart({ ...terms, rules }, wanted, item, { segments: [], pointer: joinPointer(pointer, index) }).length ===
        0,
    );
    return isThere
      ? []
      : [{ pointer, code: 'arrayContains', expected: `a list with an item like ${shown(wanted)}`, actual }];
  });
}

function matchList(
  terms: Terms,
  rule: Applying | undefined,
  expected: unknown[],
  actual: unknown[],
  at: Position,
): Miss[] {
  const named = (name: string): Matcher | undefined =>
    rule?.isInherited ? undefined : rule?.matchers.find(({ match }) => match === name);
  const [contains, eachValue] = [named('arrayContains'), named('eachValue')];
  if (contains) return containsMisses(terms, contains, expected, actual, at);
  const isTemplate = rule?.matchers.some(({ match }) => match !== 'equality');
  const items = (isTemplate ? actual : actual.slice(0, expected.length)).flatMap((item, index) =>
    expected.length === 0
      ? []
      : matchPart(
          terms,
          expected[index < expected.length ? index : 0],
          item,
          inside(at, index, eachValue ? nested(eachValue) : inherited(at)),
        ),
  );
  if (isTemplate) return [...countMisses(rule, actual.length, at.pointer, actual), ...items];
  const isAsLong = expected.length === actual.length;
  return isAsLong
    ? items
    : [{ pointer: at.pointer, code: 'equality', expected: `a list of ${expected.length}`, actual }, ...items];
}

const inherited = ({ forced }: Position): Applying | undefined => forced && { ...forced, isInherited: true };

function matchObject(terms: Terms, rule: Applying | undefined, expected: Fields, actual: Fields, at: Position): Miss[] {
  const own = rule && !rule.isInherited ? rule.matchers : [];
  const [eachKey, eachValue, values] = ['eachKey', 'eachValue', 'values'].map((name) =>
    own.find(({ match }) => match === name),
  );
  const [keys, [template]] = [Object.keys(actual), Object.values(expected)];
  const empty =
    own.some(({ match }) => match === 'notEmpty') && keys.length === 0
      ? [{ pointer: at.pointer, code: 'notEmpty', expected: 'an object that is not empty', actual }]
      : [];
  if (eachKey || eachValue || values)
    return keys.flatMap((key) => {
      const [position, isKnown] = [inside(at, key, eachValue && nested(eachValue)), Object.hasOwn(expected, key)];
      const ofKey = eachKey
        ? matchScalar(nested(eachKey), Object.keys(expected)[0], key, position.pointer).map((miss) => ({
            ...miss,
            expected: `a key that is ${miss.expected}`,
          }))
        : [];
      const isCompared = isKnown || (template !== undefined && (eachValue || values));
      return [
        ...ofKey,
        ...(isCompared ? matchPart(terms, isKnown ? expected[key] : template, actual[key], position) : []),
      ];
    });
  return [
    ...empty,
    ...Object.entries(expected).flatMap(([key, member]): Miss[] => {
      const position = inside(at, key, inherited(at));
      if (Object.hasOwn(actual, key)) return matchPart(terms, member, actual[key], position);
      const isLoose = typeof member === 'object' || ruleAt(terms.rules, position.segments);
      return [{ pointer: position.pointer, code: 'required', expected: isLoose ? kindOfValue(member) : shown(member) }];
    }),
    ...keys
      .filter((key) => !terms.allowsMore && !Object.hasOwn(expected, key))
      .map((key) => ({ pointer: joinPointer(at.pointer, key), code: 'unexpected', actual: actual[key] })),
  ];
}

function matchPart(terms: Terms, expected: unknown, actual: unknown, at: Position): Miss[] {
  const found = ruleAt(terms.rules, at.segments);
  const rule = found && !found.isInherited ? found : (at.forced ?? found);
  // What a rule says of a list or a map as a whole leaves its parts to be compared by type, or under `values` to be equal.
  const passed = rule?.isInherited
    ? {
        ...rule,
        matchers: rule.matchers.map((next) =>
          STRUCTURAL.test(next.match) ? { match: next.match === 'values' ? 'equality' : 'type' } : next,
        ),
      }
    : rule;
  const isNullAllowed =
    actual === null && passed?.combine === 'OR' && passed.matchers.some(({ match }) => match === 'null');
  if (isNullAllowed) return [];
  if (Array.isArray(expected) && Array.isArray(actual)) return matchList(terms, passed, expected, actual, at);
  if (isRecord(expected) && isRecord(actual)) return matchObject(terms, passed, expected, actual, at);
  if (typeof expected === 'object' && expected !== null)
    return [{ pointer: at.pointer, code: 'type', expected: kindOfValue(expected), actual }];
  return matchScalar(passed, expected, actual, at.pointer, {
    isText: terms.isText,
    hasFraction: () => !!terms.hasFraction?.(at.pointer),
  });
}

export const matchJson = (terms: Terms, expected: unknown, actual: unknown): Miss[] =>
  matchPart(terms, expected, actual, ROOT);
