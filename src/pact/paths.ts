import { memoByText } from '../support/memo.js';
import type { Rule } from './model.js';

/** One step into a body. An XML element's position is a step that a rule may name or leave out. */
export interface Segment {
  key: string;
  isOptional?: boolean;
}

/** A rule, and whether it was written for a part above. */
export interface Applying extends Rule {
  isInherited: boolean;
}

/** The keys of `$.a[0]['b.c'][*]`. A star is `undefined`. */
export const parsePath: (path: string) => (string | undefined)[] = memoByText((path) =>
  [
    ...path
      .replace(/^\$/, '')
      .replace(/^(?=[^.[])/, '.')
      .matchAll(/\.?\['((?:[^'\\]|\\.|'(?!\]))*)'\]|\.?\["([^"]*)"\]|\[([^\]]*)\]|\.([^.[]+)/g),
  ].map(([, quoted, doubled, index, name]) => {
    const bare = index ?? name;
    return bare === '*' ? undefined : (bare ?? doubled ?? quoted?.replaceAll("\\'", "'"));
  }),
);

/** Any key but a plain word is quoted, so that a dot, a slash or a star in it is only a character. */
export function joinPath(path: string, key: string | number): string {
  if (typeof key === 'number') return `${path}[${key}]`;
  return /^[A-Za-z_]\w*$/.test(key) ? `${path}.${key}` : `${path}['${key.replaceAll("'", "\\'")}']`;
}

interface Fit {
  weight: number;
  /** How many steps of the place lie below the rule. */
  below: number;
}

const isBetter = (a: Fit, b: Fit | undefined): boolean =>
  !b || a.weight > b.weight || (a.weight === b.weight && a.below < b.below);

function fitOf(keys: (string | undefined)[], segments: Segment[]): Fit | undefined {
  if (keys.length === 0) return { weight: 2, below: segments.filter(({ isOptional }) => !isOptional).length };
  const [[key, ...otherKeys], [segment, ...rest]] = [keys, segments];
  if (!segment) return undefined;
  const next = key === undefined || key === segment.key ? fitOf(otherKeys, rest) : undefined;
  const taken = next && { ...next, weight: next.weight * (key === undefined ? 1 : 2) };
  const skipped = segment.isOptional ? fitOf(keys, rest) : undefined;
  return taken && isBetter(taken, skipped) ? taken : skipped;
}

/** The rule with the highest weight. Of two that weigh the same, the nearer wins. */
export function ruleAt(rules: Map<string, Rule>, segments: Segment[]): Applying | undefined {
  let best: { rule: Rule; fit: Fit } | undefined;
  for (const [path, rule] of rules) {
    const fit = fitOf(parsePath(path), segments);
    if (fit && isBetter(fit, best?.fit)) best = { rule, fit };
  }
  return best && { ...best.rule, isInherited: best.fit.below > 0 };
}
