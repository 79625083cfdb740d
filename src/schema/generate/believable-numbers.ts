import { byLastWords } from './names.js';

export interface Range {
  min: number;
  max: number;
  /** For numbers that need not be whole. */
  step: number;
  /** A static value starts at the low end, as page numbers do. */
  counts?: boolean;
}

const range = (min: number, max: number, step = 1, counts = false): Range => ({ min, max, step, counts });

const MONEY = range(5, 250, 0.01);
const rangeFor = byLastWords<Range>([
  ['id|number|no', range(1, 9999)],
  ['per_page|page_size|limit|max_results', range(10, 50, 1, true)],
  ['page|version|revision|rank|position|priority|level', range(1, 5, 1, true)],
  ['offset|index|skip', range(0, 20, 1, true)],
  ['cents|minor_units', range(500, 25_000)],
  ['price|amount|total|subtotal|cost|balance|fee|tax|discount|revenue', MONEY],
  ['salary|income', range(30_000, 120_000, 100)],
  ['quantity|qty|attempts|retries|guests|seats', range(1, 5)],
  ['age', range(18, 75)],
  ['year', range(1995, 2025)],
  ['month', range(1, 12)],
  ['days?', range(1, 28)],
  ['hours?', range(1, 23)],
  ['minutes?|seconds?', range(1, 59)],
  ['lat|latitude', range(-55, 65, 0.0001)],
  ['lng|lon|longitude', range(-170, 170, 0.0001)],
  ['rating|stars', range(1, 5, 0.1)],
  ['rate|ratio|probability|confidence', range(0, 1, 0.01)],
  ['percent|percentage|progress|score', range(5, 100, 0.1)],
  ['width|height', range(100, 1200)],
  ['size|bytes|length', range(200, 9000)],
  ['port', range(3000, 9000)],
  ['timeout|ttl|duration|expires_in|interval', range(30, 3600)],
  ['at|timestamp|time|date|created|updated|modified|expires|reset', range(1_704_067_200, 1_767_225_600)],
  ['count|views|likes|followers|stock|remaining', range(1, 250)],
]);

/** The values that a person would expect of a number with this name. */
export function believableRange(name: string, integer: boolean): Range {
  return rangeFor(name) ?? (integer ? range(1, 100) : range(1, 100, 0.1));
}
