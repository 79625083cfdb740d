// Whether the mock's answers agree with each other, on real specs. Usage: node bench/dataset.mjs [--details FILE] [NAME-PATTERN]
import { corpus, modules, runOnEach, share } from './real-specs.mjs';

const outcomes = await runOnEach('dataset-one.mjs', corpus());
for (const mode of ['plain', 'stateful', 'with examples']) {
  for (const measure of [
    'list equals detail',
    'list equals detail, where either is a written example',
    'references resolve',
    'paging ends',
    'the total is true',
  ]) {
    const all = outcomes.flatMap(({ verdicts = [] }) =>
      verdicts.filter((next) => next.mode === mode && next.measure === measure),
    );
    if (all.length > 0)
      console.log(`${mode}: ${measure}: ${share(all.filter(({ fault }) => !fault).length, all.length)}`);
  }
}
for (const { path, error } of outcomes) if (error) console.log(`${path.slice(modules.length + 1)}: ${error}`);
