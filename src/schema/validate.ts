import type { Schema } from '../spec/schema.js';
import { isStackOverflow } from '../support/errors.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { compile, type Test } from './ajv.js';
import { fromAjvErrors } from './ajv-errors.js';
import { interpret, type Keywords } from './interpret.js';
import { type Direction, type Judge, type Violation, violation } from './judge.js';
import { resolved } from './structure.js';
import { translate } from './translate.js';

/** Ajv nests a block per property when it stops at the first error, and too many overflow the stack. */
const MAX_NESTED_PROPERTIES = 200;
const MAX_ERRORS_PER_LEVEL = 1000;

/** Most schemas of a large spec are used once or twice, so Ajv compiles only those that are used more often. */
const USES_BEFORE_COMPILING = 100;

function createTest(judge: Judge, schema: Schema): Test {
  const keywords = translate(judge, schema, false);
  const { passes, ...others } = keywords as Keywords;
  if (Object.keys(others).length === 0) return passes ?? (() => true);
  let compiled: Test | undefined;
  let uses = 0;
  return (value) => {
    if (uses++ < USES_BEFORE_COMPILING) return interpret(keywords, value);
    compiled ??= compile(keywords, (schema.properties?.size ?? 0) > MAX_NESTED_PROPERTIES, schema.at.source);
    return compiled(value);
  };
}

function createJudge(direction: Direction): Judge & { reset(): void } {
  const testOf = memoByObject((written: Schema): Test => {
    const schema = resolved(written);
    if (schema !== written && resolved(schema) === schema) return testOf(schema);
    const test = createTest(judge, schema);
    return schema.nullable ? (value) => value === null || test(value) : test;
  });
  const explainerOf = memoByObject((schema: Schema) => compile(translate(judge, schema, true), true, schema.at.source));
  const explanations = new Map<unknown, Map<Schema, Violation[]>>();
  const explain = (schema: Schema, value: unknown): Violation[] => {
    const explainer = explainerOf(schema);
    if ((schema.nullable && value === null) || explainer(value)) return [];
    return fromAjvErrors(explainer.errors?.slice(0, MAX_ERRORS_PER_LEVEL) ?? []);
  };
  const judge: Judge & { reset(): void } = {
    direction,
    frames: [],
    notices: 0,
    verdicts: new Map(),
    holds: (schema, value) => testOf(schema)(value),
    explain(written, value) {
      const schema = resolved(written);
      // What a schema says of a value that it shares with others depends on those others.
      if (typeof value !== 'object' || judge.frames.at(-1)?.value === value) return explain(schema, value);
      const known = getOrCreate(explanations, value, () => new Map<Schema, Violation[]>());
      return getOrCreate(known, schema, () => explain(schema, value));
    },
    reset() {
      judge.notices = 0;
      if (judge.frames.length > 0) judge.frames.length = 0;
      if (judge.verdicts.size > 0) judge.verdicts.clear();
      if (explanations.size > 0) explanations.clear();
    },
  };
  return judge;
}

const judges = { request: createJudge('request'), response: createJudge('response') };

/** One finding for each place and cause. Where the type is wrong, nothing else about that place is worth saying. */
function withoutEchoes(violations: Violation[]): Violation[] {
  const mistyped = new Set(violations.filter(({ code }) => code === 'type').map(({ pointer }) => pointer));
  const distinct = new Map<string, Violation>();
  for (const found of violations) {
    if (found.code !== 'type' && found.code !== 'writeOnly' && mistyped.has(found.pointer)) continue;
    const key = `${found.pointer} ${found.code} ${found.message ?? found.expected}`;
    if (!distinct.has(key)) distinct.set(key, found);
  }
  return [...distinct.values()];
}

/** Every way in which a value breaks a schema, when it travels in the given direction. */
export function validate(schema: Schema, value: unknown, direction: Direction): Violation[] {
  const judge = judges[direction];
  try {
    if (judge.holds(schema, value) && judge.notices === 0) return [];
    return withoutEchoes(judge.explain(schema, value));
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return [violation(schema, 'too-deep', { message: 'nested too deeply to be checked' })];
  } finally {
    judge.reset();
  }
}

/** Whether a value is valid, and holds nothing that must not travel in this direction. */
export function accepts(schema: Schema, value: unknown, direction: Direction): boolean {
  const judge = judges[direction];
  try {
    if (!judge.holds(schema, value)) return false;
    return judge.notices === 0 || judge.explain(schema, value).every(({ code }) => code === 'unchecked');
  } catch (error) {
    if (!isStackOverflow(error)) throw error;
    return false;
  } finally {
    judge.reset();
  }
}
