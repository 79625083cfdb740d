import type { Api } from '../spec/model.js';
import { basePathOf } from '../spec/servers.js';
import { editDistance } from '../support/text.js';
import { unique } from '../support/values.js';
import { parseTemplate, type Segment } from './path-template.js';

const MAX_SEGMENTS = 20;
const MAX_COST = 1.6;

function replacementCost({ names, literals: [literal = ''] }: Segment, text: string): number {
  if (names.length > 0) return 0.15;
  const difference = editDistance(literal, text) / Math.max(literal.length, text.length, 1);
  return difference <= 0.5 ? difference : 1.4;
}

/** An edit distance in whole segments. */
function cost(segments: Segment[], texts: string[]): number {
  let row = Array.from({ length: texts.length + 1 }, (_, index) => index);
  for (const segment of segments) {
    const next = [(row[0] ?? 0) + 1];
    for (const [index, text] of texts.entries()) {
      const replaced = (row[index] ?? 0) + replacementCost(segment, text);
      next.push(Math.min(replaced, (row[index + 1] ?? 0) + 1, (next[index] ?? 0) + 1));
    }
    row = next;
  }
  return row.at(-1) ?? 0;
}

/** The documented paths that look most like one that matched nothing. */
export function nearestPaths(api: Api, path: string): string[] {
  const base = api.operations[0]?.servers.map(basePathOf).find((next) => next && path.startsWith(`${next}/`)) ?? '';
  const texts = path.slice(base.length).split('/').filter(Boolean).slice(0, MAX_SEGMENTS);
  const ranked = unique(api.operations.map((operation) => operation.path))
    .map((known) => ({ known, cost: cost(parseTemplate(known).segments, texts) }))
    .sort((a, b) => a.cost - b.cost);
  return ranked
    .filter((entry) => entry.cost <= MAX_COST || ranked.length <= 3)
    .slice(0, 3)
    .map(({ known }) => known);
}
