// Runs Troth over real specs. Usage: node bench/corpus.mjs [--details FILE] [NAME-PATTERN]
import { corpus, modules, runOnEach, share } from './real-specs.mjs';

const outcomes = await runOnEach('corpus-one.mjs', corpus());
const specs = outcomes.filter(({ isEmpty }) => !isEmpty);
console.log(`specs: ${specs.length}, and ${outcomes.length - specs.length} with no operations`);
console.log(`start: ${share(specs.filter(({ error }) => !error).length, specs.length)}`);
for (const mode of ['static', 'dynamic']) {
  const sum = (count) => specs.reduce((total, { modes }) => total + (modes?.[mode] ? count(modes[mode]) : 0), 0);
  const judged = sum((run) => run.judged);
  console.log(`${mode}: valid responses ${share(judged - sum((run) => run.invalid.length), judged)}`);
  console.log(
    `${mode}: verify passes on ${share(
      sum((run) => Number(run.ok)),
      specs.length,
    )} specs, ${share(
      sum((run) => run.sent - run.failures.length),
      sum((run) => run.sent),
    )} requests`,
  );
}
for (const { path, error } of specs) if (error) console.log(`${path.slice(modules.length + 1)}: ${error}`);
