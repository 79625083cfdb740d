// What a filter's name says that it compares: `min_price`, `price__gte`, `created_after`.
import { textOf } from '../../http/pairs.js';

export interface Comparison {
  kind: 'equal' | 'from' | 'to' | 'contains';
  /** The field, in words. */
  stem: string;
  /** Whether a value at the bound is left out. */
  isStrict?: boolean;
}

const PATTERNS: [Comparison['kind'], RegExp][] = [
  ['from', /^(?:min(?:imum)?_(.+)|(.+)_(?:min|gte?|ge|from|after|since))$/],
  ['to', /^(?:max(?:imum)?_(.+)|(.+)_(?:max|lte?|le|to|before|until))$/],
  ['contains', /^(.+)_(?:i?contains|like|i?startswith)$/],
  ['equal', /^(.+)_(?:i?exact|eq|in)$/],
];

/** The ways to read a name, the plainest first: `assigned_to` may be a field itself. */
export function comparisonsIn(words: string): Comparison[] {
  const bare = words.replace(/^(filters?|where)_/, '');
  const isStrict = /_(gt|lt|after|before)$/.test(bare);
  const named = PATTERNS.flatMap(([kind, pattern]): Comparison[] => {
    const stem = pattern.exec(bare)?.slice(1).find(Boolean);
    return stem === undefined ? [] : [{ kind, stem, isStrict }];
  });
  return [{ kind: 'equal', stem: bare }, ...named];
}

/** A number or a time as a number. Anything else is NaN. */
export function quantityOf(value: unknown): number {
  const text = textOf(value);
  return /^\d{4}-\d\d/.test(text) ? Date.parse(text) : text === '' || value === null ? Number.NaN : Number(text);
}
