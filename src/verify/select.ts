import { isSafeMethod } from '../resources/graph.js';
import { chainsOf, lifecycleOf } from '../resources/order.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { OptionError, TrothError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { escapeRegExp } from '../support/regex.js';
import { didYouMean } from '../support/text.js';
import { minBy } from '../support/values.js';
import type { Filters } from './options.js';
import type { Plan } from './plan.js';
import { matcherFor, namesOf } from './settings/names.js';

const DREDD_METHOD_ORDER = [
  'CONNECT',
  'OPTIONS',
  'POST',
  'GET',
  'HEAD',
  'PUT',
  'PATCH',
  'LINK',
  'UNLINK',
  'DELETE',
  'TRACE',
];

/** For each filter, its flag and what it compares. */
const FILTERS: [key: Exclude<keyof Filters, 'readOnly' | 'exclude'>, flag: string, (plan: Plan) => string[]][] = [
  ['only', '--only', ({ name }) => [name]],
  ['method', '--method', ({ operation }) => [operation.method]],
  ['tag', '--tag', ({ operation }) => operation.tags],
  ['operation', '--operation', ({ operation }) => [operation.id ?? '', labelOf(operation)]],
  ['includePath', '--include-path', ({ operation }) => [operation.path, operation.pathPrefix + operation.path]],
];

function matcher(key: string, wanted: string): RegExp {
  const source = escapeRegExp(wanted);
  return new RegExp(
    `^${key === 'includePath' ? source.replace(/(\\\*)+/g, '.*') : source}$`,
    key === 'method' ? 'i' : '',
  );
}

export const EXCLUDED = 'left out by --exclude';

/** The plans that an entry of `--exclude` names. One that names none is refused, since the request would be sent. */
function plansExcludedBy(entry: string, plans: Plan[], warn: (text: string) => void): Plan[] {
  const isOperation = matcherFor(entry);
  const isInteraction = matcherFor(entry, true);
  const found = plans.filter(
    ({ name, operation, pact }) =>
      (pact ? isInteraction : isOperation)(operation) ||
      name === entry ||
      operation.tags.includes(entry) ||
      operation.method === entry.toUpperCase(),
  );
  const isMethod = DREDD_METHOD_ORDER.includes(entry.toUpperCase());
  if (found.length > 0 || isMethod) return found;
  // A config file may hold entries for the spec, and also serve a run of pacts alone.
  if (plans.every(({ pact }) => pact)) {
    warn(`--exclude "${entry}" matches no interaction of the pacts.`);
    return [];
  }

  const operations = plans.map(({ operation }) => operation);
  const known = [...namesOf(operations), ...operations.flatMap(({ tags, path }) => [...tags, path])];
  const suggestion =
    didYouMean(entry, new Set(known)) || ' Give an operationId, a tag, a method, or a path with * for any text.';
  throw new OptionError(['exclude', entry], `--exclude "${entry}" matches nothing.${suggestion}`);
}

/** Says for each plan which filter leaves it out. Refuses filters that select nothing. */
export function filterPlans(plans: Plan[], filters: Filters, warn: (text: string) => void): Map<Plan, string> {
  const excluded = new Map<Plan, string>();
  const unmatched: string[] = [];
  for (const [key, flag, textsOf] of FILTERS) {
    const wanted = (filters[key] ?? []).map((text) => ({ text, test: matcher(key, text) }));
    const known = wanted.length > 0 ? plans.flatMap(textsOf) : [];
    for (const { text, test } of wanted) {
      if (!known.some((other) => test.test(other)))
        unmatched.push(`${flag} "${text}" matches nothing.${didYouMean(text, new Set(known))}`);
    }
    for (const plan of wanted.length > 0 ? plans : []) {
      if (!textsOf(plan).some((text) => wanted.some(({ test }) => test.test(text))))
        excluded.set(plan, `left out by ${flag}`);
    }
  }
  for (const plan of plans)
    if (filters.readOnly && !isSafeMethod(plan.operation.method)) excluded.set(plan, 'left out by --read-only');
  for (const entry of filters.exclude ?? [])
    for (const plan of plansExcludedBy(entry, plans, warn)) excluded.set(plan, EXCLUDED);
  if (excluded.size === plans.length) {
    const cause = plans.length === 0 ? 'The spec has no operations to verify.' : 'The filters select no transaction.';
    throw new TrothError('usage', [cause, ...unmatched, 'List the transactions with --names.'].join(' '));
  }
  unmatched.forEach(warn);
  return excluded;
}

/** Whether the user has asked for this very operation, and not for a group that it happens to be in. */
export function isNamedByFilter({ name, operation }: Plan, { only = [], operation: named = [] }: Filters): boolean {
  return only.includes(name) || named.includes(labelOf(operation)) || (!!operation.id && named.includes(operation.id));
}

export function orderPlans(plans: Plan[], apis: Api[], order: 'document' | 'method' | 'lifecycle'): Plan[] {
  const positions = new Map(
    order === 'lifecycle'
      ? apis.flatMap((api) => [...lifecycleOf(api).keys()]).map((operation, index) => [operation, index])
      : [],
  );
  const rank = ({ operation, expectsSuccess, pact }: Plan): number =>
    pact
      ? Number.MAX_SAFE_INTEGER
      : order === 'method'
        ? DREDD_METHOD_ORDER.indexOf(operation.method)
        : (positions.get(operation) ?? 0) +
          (order === 'lifecycle' && operation.method === 'DELETE' && expectsSuccess ? 0.5 : 0);
  return order === 'document' ? plans : plans.toSorted((a, b) => rank(a) - rank(b));
}

/** Groups plans that depend on each other, each group in the given order. */
export function groupIntoChains(plans: Plan[], apis: Api[]): Plan[][] {
  const tokens = new Map<Operation, unknown>(apis.flatMap((api) => [...chainsOf(api)]));
  const chains = new Map<unknown, Plan[]>();
  for (const plan of plans) getOrCreate(chains, tokens.get(plan.operation), () => []).push(plan);
  return [...chains.values()];
}

/** The plans of one shard. Chains are dealt out whole, the longest first, in the same way on every machine. */
export function shardOf(plans: Plan[], apis: Api[], shard: string): Plan[] {
  const [index = 0, count = 0] = /^(\d{1,4})\/(\d{1,4})$/.exec(shard)?.slice(1).map(Number) ?? [];
  if (index < 1 || index > count)
    throw new TrothError('usage', `--shard must be a part and the number of parts, as in 2/5, not "${shard}".`);
  const weight = (chain: Plan[]): number => chain.filter(({ idle }) => !idle).length;
  const shards = Array.from({ length: count }, () => ({ load: 0, members: new Set<Plan>() }));
  for (const chain of groupIntoChains(plans, apis).sort((a, b) => weight(b) - weight(a))) {
    const lightest = minBy(shards, ({ load }) => load) as (typeof shards)[number];
    lightest.load += weight(chain);
    for (const plan of chain) lightest.members.add(plan);
  }
  return plans.filter((plan) => shards[index - 1]?.members.has(plan));
}
