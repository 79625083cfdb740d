// A `oneOf` refuses a value that matches two of its branches, so a new or a wider branch can make it narrower.
import type { Side } from '../../check/finding.js';
import { itemOf, propertyOf, type Shape } from '../../schema/shape.js';
import { both } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import { isCheckedFormat } from '../../spec/formats.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';
import { harmfulMove, writerAndReader } from '../change.js';
import { samplesOf } from '../proofs/samples.js';
import { type Alternative, alternativesOf, familyOf, schemaOfAlternative } from './alternatives.js';
import type { Comparison } from './pairs.js';

const MAX_DEPTH = 3;

/** The lists of branches of which a value may match only one. Under a discriminator, its value decides. */
const exclusiveListsIn = memoByObject((schema: Schema): Schema[][] =>
  unique(alternativesOf(schema).flatMap(({ shape }) => shape.sources)).flatMap(({ oneOf, discriminator }) =>
    oneOf && !discriminator ? [oneOf] : [],
  ),
);

function haveDisjointRanges(a: Shape, b: Shape): boolean {
  const isBelow = ({ high }: Shape, { low }: Shape): boolean =>
    !!high && !!low && (high.value < low.value || (high.value <= low.value && (high.exclusive || low.exclusive)));
  return isBelow(a, b) || isBelow(b, a);
}

function haveDisjointTexts(a: Shape, b: Shape): boolean {
  const formats = unique([a.format, b.format].filter((format) => format && isCheckedFormat(format)));
  return a.maxLength < b.minLength || b.maxLength < a.minLength || formats.length > 1;
}

/** Whether it is sure that no value keeps to both. */
function areDisjoint(side: Side, first: Alternative, second: Alternative, depth = 0): boolean {
  const [a, b] = [first.shape, second.shape];
  if (first.type && second.type && familyOf(first) !== familyOf(second)) return true;
  if (a.enum) return !a.enum.some((value) => accepts(schemaOfAlternative(second), value, side));
  if (b.enum) return areDisjoint(side, second, first);

  const haveNoCommonValue = (x: Schema | undefined, y: Schema | undefined): boolean => {
    const [xs, ys] = [x && alternativesOf(x), y && alternativesOf(y)];
    if (xs?.length === 0 || ys?.length === 0) return true;
    return !!xs && !!ys && depth < MAX_DEPTH && xs.every((p) => ys.every((q) => areDisjoint(side, p, q, depth + 1)));
  };
  const family = familyOf(first) ?? familyOf(second);
  if (family === 'number') return haveDisjointRanges(a, b);
  if (family === 'string') return haveDisjointTexts(a, b);
  if (family === 'array') return a.minItems + b.minItems > 0 && haveNoCommonValue(itemOf(a, 0), itemOf(b, 0));
  return [...a.required, ...b.required].some((name) => haveNoCommonValue(propertyOf(a, name), propertyOf(b, name)));
}

/** Whether a branch needs a field that the writer's schema does not describe. */
function needsOtherField({ shape: written, type }: Alternative, { shape }: Alternative): boolean {
  const isUnknown = (name: string): boolean => !written.required.has(name) && !propertyOf(written, name);
  return type === 'object' && written.properties.size > 0 && [...shape.required].some(isUnknown);
}

function mayMatch(side: Side, written: Alternative, branch: Schema): boolean {
  return alternativesOf(branch).some((next) => !areDisjoint(side, written, next) && !needsOtherField(written, next));
}

/** The reader's branches that allow more than any of the writer's own. */
function newBranchesIn({ pair, moveBetween }: Comparison, branches: Schema[], ofWriter: Schema[][]): Schema[] {
  const taken = new Set<Schema>();
  const isWithin = (branch: Schema, own: Schema): boolean => {
    const [before, after] = writerAndReader(pair.side, own, branch);
    return [undefined, harmfulMove(pair.side)].includes(moveBetween(before, after));
  };
  return branches.filter((branch, index) => {
    const { name } = targetOf(branch);
    const likely = ofWriter.flatMap((list) => [
      ...list.filter((own) => name !== undefined && targetOf(own).name === name),
      ...list.slice(index, index + 1),
      ...(name === undefined ? list : []),
    ]);
    const counterpart = likely.find((own) => !taken.has(own) && isWithin(branch, own));
    if (counterpart) taken.add(counterpart);
    return !counterpart;
  });
}

function findOverlap(
  comparison: Comparison,
  writer: Schema,
  branches: Schema[],
): [Alternative, Schema, Schema] | undefined {
  const { side } = comparison.pair;
  const mayShare = (a: Schema, b: Schema): boolean =>
    alternativesOf(a).some((x) => alternativesOf(b).some((y) => !areDisjoint(side, x, y)));

  for (const branch of newBranchesIn(comparison, branches, exclusiveListsIn(writer)))
    for (const other of branches.filter((next) => next !== branch && mayShare(branch, next))) {
      const written = alternativesOf(writer).find(
        (next) => mayMatch(side, next, branch) && mayMatch(side, next, other),
      );
      if (written) return [written, branch, other];
    }
  return undefined;
}

export function checkOverlap(comparison: Comparison): void {
  const { pair, add, later } = comparison;
  const [writer, reader] = writerAndReader(pair.side, pair.before, pair.after);
  const lengthsIn = (schema: Schema): string =>
    exclusiveListsIn(schema)
      .map(({ length }) => length)
      .join();

  for (const branches of exclusiveListsIn(reader))
    later(() => {
      const hasChanged = pair.isChanged || lengthsIn(writer) !== lengthsIn(reader);
      const overlap = hasChanged && findOverlap(comparison, writer, branches);
      if (!overlap) return;

      const [written, ...shared] = overlap;
      const names = branches.flatMap((next, index) =>
        shared.includes(next) ? (targetOf(next).name ?? `branch ${index + 1}`) : [],
      );
      add({
        code: 'oneOf',
        move: harmfulMove(pair.side),
        isUnjudged: true,
        message: `a value may match both ${names.join(' and ')} of the ${pair.side === 'request' ? 'new' : 'old'} oneOf, which allows only one`,
        leads: () => samplesOf(shared.reduce(both, schemaOfAlternative(written)), pair.side),
      });
    });
}
