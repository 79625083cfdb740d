// Mutates the schemas of real specs, and looks for a value that shows a "safe" of `diff` to be wrong.
// Usage: COUNT=20000 SEED=1 node bench/diff-mutations.mjs. CASES names a file for the cases that went wrong.
import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { createJiti } from 'jiti';
import { corpus, share } from './real-specs.mjs';

const jiti = createJiti(import.meta.url, { moduleCache: true, interopDefault: false });
const { tryMutation } = await jiti.import('../test/helpers/diff-soundness.ts');
const { createRandom } = await jiti.import('../src/support/random.ts');

const COUNT = Number(process.env.COUNT ?? 20_000);
const PER_SPEC = 40;
const MAX_SCHEMA_TEXT = 30_000;
const random = createRandom(Number(process.env.SEED ?? 1));

/** The components that a schema needs. Nothing if they are too many to copy for each mutation. */
function componentsFor(schema, all) {
  const needed = {};
  let size = 0;
  for (const pending = [schema]; pending.length > 0; ) {
    const text = JSON.stringify(pending.pop());
    size += text.length;
    if (size > MAX_SCHEMA_TEXT) return undefined;
    for (const [, name] of text.matchAll(/"#\/components\/schemas\/([^"/]+)/g))
      if (!Object.hasOwn(needed, name) && all[name]) {
        needed[name] = all[name];
        pending.push(all[name]);
      }
  }
  return { schemas: needed };
}

const tally = { mutations: 0, safeSides: 0, unsound: 0 };
const changes = [];
const paths = corpus().filter((path) => statSync(path).size < 3_000_000);
while (tally.mutations < COUNT) {
  const path = random.pick(paths);
  const all = JSON.parse(readFileSync(path, 'utf8')).components?.schemas ?? {};
  const schemas = Object.values(all).filter((schema) => typeof schema === 'object' && schema && !schema.$ref);
  for (let index = 0; index < Math.min(PER_SPEC, schemas.length * 2) && tally.mutations < COUNT; index++) {
    const schema = random.pick(schemas);
    const components = componentsFor(schema, all);
    if (!components) continue;

    const outcome = await tryMutation(schema, components, random);
    tally.mutations++;
    tally.safeSides += outcome.safeSides;
    tally.unsound += outcome.unsound.length;
    changes.push(...outcome.changes);
    const isNotable = outcome.unsound.length > 0 || outcome.changes.some((next) => !next.isProved || next.isWrongProof);
    if (isNotable && process.env.CASES)
      appendFileSync(
        process.env.CASES,
        `${JSON.stringify({ ...outcome, components }, (_, value) => (typeof value === 'bigint' ? Number(value) : value))}\n`,
      );
  }
}

const count = (test) => changes.filter(test).length;
const unproved = new Map();
for (const { code, isProved } of changes) if (!isProved) unproved.set(code, (unproved.get(code) ?? 0) + 1);
console.log(`${tally.mutations} mutations; ${tally.safeSides} sides called safe, ${tally.unsound} of them wrongly`);
console.log(
  `breaking changes with a proof: ${share(
    count(({ isProved }) => isProved),
    changes.length,
  )}`,
);
console.log(
  `proofs that do not hold on the wire: ${count(({ isWrongProof }) => isWrongProof)}; unjudged: ${count(({ isUnjudged }) => isUnjudged)}`,
);
console.log(
  `with no proof: ${[...unproved]
    .sort(([, a], [, b]) => b - a)
    .map((entry) => entry.join(' '))
    .join(', ')}`,
);
process.exitCode = tally.unsound === 0 ? 0 : 1;
