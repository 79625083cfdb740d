// How many real collections give back what was created. Usage: node bench/stateful.mjs [--details FILE] [NAME-PATTERN]
import { corpus, modules, runOnEach, share } from './real-specs.mjs';

const outcomes = await runOnEach('stateful-one.mjs', corpus());
const having = outcomes.filter(({ collections }) => collections?.length > 0);
const all = having.flatMap(({ collections }) => collections);
const sum = (key) => having.reduce((total, outcome) => total + outcome[key], 0);
console.log(`${having.length} specs have collections with a POST and a GET by id`);
console.log(`give back what was created: ${share(all.filter(({ fault }) => !fault).length, all.length)}`);
for (const kind of new Set(all.flatMap(({ fault }) => fault ?? [])))
  console.log(`  ${kind}: ${all.filter(({ fault }) => fault === kind).length}`);
console.log(`answers that keep to the spec: ${share(sum('answers') - sum('broken'), sum('answers'))}`);
for (const { path, error } of outcomes) if (error) console.log(`${path.slice(modules.length + 1)}: ${error}`);
