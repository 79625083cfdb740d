import type { Schema } from '../spec/schema.js';
import { listOf } from '../support/text.js';
import { isRecord, minBy, unique } from '../support/values.js';
import type { Judge, Violation } from './judge.js';
import { conjuncts } from './structure.js';

const depthOf = ({ pointer }: Violation): number => pointer.split('/').length - 1;
const isWrongKind = (found: Violation): boolean => found.code === 'type' && found.pointer === '';
const isWrongTag = (found: Violation): boolean =>
  found.code === 'enum' && depthOf(found) <= 1 && found.schema.enum?.length === 1;

/** How far a value is from a branch. A wrong type or tag says that the branch was never meant. */
function distance(branch: Schema, errors: Violation[], value: unknown): number {
  if (errors.some(isWrongKind)) return 1e6;
  const parts = conjuncts(branch);
  const names = isRecord(value) ? Object.keys(value) : [];
  const known = names.filter((name) => parts.some(({ properties }) => properties?.has(name))).length;
  const faults = errors.reduce((sum, found) => sum + (isWrongTag(found) ? 1e3 : 1 / Math.max(1, depthOf(found))), 0);
  return faults - 2 * known;
}

/** What is wrong with a value under the branch that it most resembles. */
export function closestBranch(judge: Judge, branches: Schema[], value: unknown): Violation[] {
  const tried = branches.map((branch) => {
    const found = judge.explain(branch, value);
    return { branch, found, errors: found.filter(({ severity }) => severity === 'error') };
  });
  const closest = minBy(tried, ({ branch, errors }) => distance(branch, errors, value));
  const mismatch = closest?.errors.find((found) => isWrongKind(found) || isWrongTag(found));
  if (!mismatch) return closest?.found ?? [];
  // No branch was meant, so name what each would have taken at that place.
  const alike = ({ code, pointer }: Violation): boolean => code === mismatch.code && pointer === mismatch.pointer;
  const options = tried.flatMap(({ errors }) => errors.find(alike)?.expected ?? []);
  return [{ ...mismatch, expected: listOf(unique(options)) }];
}
