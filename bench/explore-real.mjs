// Explores the stateful mock of 100 real specs, spread evenly over those of up to 300 kB that have a collection to create in.
import { readFileSync, statSync } from 'node:fs';
import { corpus, runOnEach, share } from './real-specs.mjs';

function hasCollection(path) {
  const paths = JSON.parse(readFileSync(path, 'utf8')).paths ?? {};
  const isItemOf = (key, other) =>
    other.startsWith(key) && /^\/\{[^/]*\}\/?$/.test(other.slice(key.replace(/\/$/, '').length));
  return Object.keys(paths).some(
    (key) => paths[key].post && Object.keys(paths).some((other) => isItemOf(key, other) && paths[other].get),
  );
}

const fitting = corpus().filter((path) => statSync(path).size <= 300_000 && hasCollection(path));
const count = Math.min(100, fitting.length);
const chosen = Array.from({ length: count }, (_, index) => fitting[Math.floor((index * fitting.length) / count)]);
const outcomes = await runOnEach('explore-one.mjs', chosen);
const sum = (of) => outcomes.reduce((total, outcome) => total + (outcome.error ? 0 : of(outcome)), 0);

console.log(`${count} of ${fitting.length} specs; ${sum(({ cases }) => cases)} cases`);
console.log(`no alarm: ${share(outcomes.filter(({ ok }) => ok).length, count)}`);
console.log(
  `constraints exercised: ${share(
    sum(({ constraints }) => constraints.covered),
    sum(({ constraints }) => constraints.total),
  )}`,
);
for (const { path, ok, error, alarms } of outcomes)
  if (!ok)
    console.log(
      `  ${path.replace(/.*\/(api|json)\//, '')}: ${error ?? `${alarms.length} (${[...new Set(alarms.map(({ check }) => check))].join(', ')})`}`,
    );
