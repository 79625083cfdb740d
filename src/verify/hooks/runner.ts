import { types } from 'node:util';
import type { Finding } from '../../check/finding.js';
import type { ProviderState } from '../../pact/model.js';
import { labelOf } from '../../spec/model.js';
import { messageOf } from '../../support/errors.js';
import { didYouMean } from '../../support/text.js';
import { unique } from '../../support/values.js';
import type { Plan } from '../plan.js';
import type { Step } from '../transaction.js';
import { placeInStack } from './load.js';
import type { Moment, Registered, Registry } from './registry.js';
import type { Transaction } from './types.js';

export interface HookRunner {
  /** The findings of `afterAll` include what hooks threw after they had returned. */
  all(moment: 'beforeAll' | 'afterAll', transactions: Transaction[]): Promise<Finding[]>;
  each(moment: Exclude<Moment, 'beforeAll' | 'afterAll'>, step: Step): Promise<Finding[]>;
  /** Nothing when no handler has this state. */
  state(
    state: ProviderState,
    action: 'setup' | 'teardown',
  ): Promise<{ values?: unknown; findings: Finding[] } | undefined>;
  /** Whether a hook names this very status, and so counts on it. */
  namesStatusOf(plan: Plan): boolean;
  /** Whether a `before` hook names a transaction that would otherwise be skipped. */
  provokes(plan: Plan): boolean;
  /** Whether a `before` hook names this transaction, and so may have set up what it works on. */
  prepares(plan: Plan): boolean;
  /** A sentence for each name that no transaction has. */
  unmatched(plans: Plan[]): string[];
  release(): void;
}

const operationNames = ({ operation }: Plan): string[] => [labelOf(operation), ...(operation.id ? [operation.id] : [])];
const statusNames = (plan: Plan): string[] => [
  plan.name,
  ...operationNames(plan).map((name) => `${name} > ${plan.response?.status}`),
];

const STRAY_EVENTS = ['uncaughtException', 'unhandledRejection'];

/** `waiting` holds the hook's way to fail for as long as it runs. */
function call(
  { hook }: Registered,
  subject: unknown,
  timeout: number,
  waiting: Set<(error: unknown) => void>,
): Promise<void> {
  let release = (): void => undefined;
  const ended = new Promise<void>((resolve, reject) => {
    const takesDone = hook.length >= 2;
    const timer = setTimeout(
      () =>
        reject(
          new Error(`it did not ${takesDone ? 'call done()' : 'finish'} within ${timeout} ms; see --hook-timeout`),
        ),
      timeout,
    );
    waiting.add(reject);
    release = () => {
      clearTimeout(timer);
      waiting.delete(reject);
    };
    const returned = hook(subject as never, (error) => (types.isNativeError(error) ? reject(error) : resolve()));
    Promise.resolve(returned).then(() => takesDone || resolve(), reject);
  });
  return ended.finally(() => release());
}

function findingFor(error: unknown, name: string, files: string[]): Finding {
  const isAssertion = /assert/i.test(String(Object(error).name)) || 'matcherResult' in Object(error);
  const place = placeInStack(error, files);
  const message = `${messageOf(error)
    .trim()
    .replace(/\s*\n\s*/g, ' ')}${place ? ` (${place})` : ''}`;
  return {
    code: isAssertion ? 'hook-failed' : 'hook-error',
    severity: 'error',
    side: 'response',
    in: 'hook',
    name,
    pointer: '',
    message,
  };
}

export function createRunner({ registered, hooks, states }: Registry, timeout: number, files: string[]): HookRunner {
  const [waiting, late]: [Set<(error: unknown) => void>, Finding[]] = [new Set(), []];
  // A throw in a hook's own callback would otherwise end the process, with no report written.
  const onStray = (error: unknown): unknown =>
    ([...waiting].at(-1) ?? (() => late.push(findingFor(error, 'callback', files))))(error);
  for (const event of registered.length + states.size > 0 ? STRAY_EVENTS : []) process.on(event, onStray);
  const run = async (selected: Registered[], subject: unknown): Promise<Finding[]> => {
    const findings: Finding[] = [];
    for (const entry of selected)
      await call(entry, subject, timeout, waiting).catch((error: unknown) =>
        findings.push(findingFor(error, entry.label, files)),
      );
    return findings;
  };
  const at = (moment: Moment): Registered[] => registered.filter((entry) => entry.moment === moment);
  const isNamed = (entries: Registered[], plan: Plan): boolean => {
    // Dredd calls `default` 200 too, and a hook with that name means the real one.
    const names = statusNames(plan).slice(plan.response?.status === 'default' && plan.idle ? 1 : 0);
    return entries.some(({ name }) => name !== undefined && names.includes(name));
  };
  return {
    async all(moment, transactions) {
      for (const transaction of transactions.toReversed()) hooks.transactions[transaction.name] = transaction;
      return [...(await run(at(moment), transactions)), ...(moment === 'afterAll' ? late : [])];
    },
    release() {
      for (const event of STRAY_EVENTS) process.off(event, onStray);
    },
    async each(moment, { plan, transaction }) {
      const entries = at(moment);
      if (entries.length === 0) return [];
      const general = await run(
        entries.filter(({ name }) => name === undefined),
        transaction,
      );
      const names = [...statusNames(plan), ...(plan.expectsSuccess && !transaction.skip ? operationNames(plan) : [])];
      return [
        ...general,
        ...(await run(
          entries.filter(({ name }) => name !== undefined && names.includes(name)),
          transaction,
        )),
      ];
    },
    async state({ name, params = {} }, action) {
      if (!states.has(name)) return undefined;
      let values: unknown;
      const hook = async (): Promise<void> => {
        values = await states.get(name)?.[action]?.(structuredClone(params));
      };
      const findings = await run([{ moment: 'before', label: `state "${name}"`, hook }], undefined);
      return { values, findings };
    },
    namesStatusOf: (plan) => isNamed(registered, plan),
    prepares: (plan) =>
      at('before').some(
        ({ name }) => name !== undefined && [...statusNames(plan), ...operationNames(plan)].includes(name),
      ),
    provokes(plan) {
      if (plan.expectsSuccess && plan.status.startsWith('2')) return isNamed(registered, plan);
      // In Swagger 2, Dredd wants `skip` cleared; only a name of Troth's own kind says more.
      return isNamed(
        at('before').filter(({ name }) => plan.api.format !== 'Swagger 2' || name !== plan.name),
        plan,
      );
    },
    unmatched(plans) {
      const names = unique(registered.flatMap(({ name }) => name ?? []));
      const known = new Set(
        names.length > 0 ? plans.flatMap((plan) => [...statusNames(plan), ...operationNames(plan)]) : [],
      );
      return names
        .filter((name) => !known.has(name))
        .map(
          (name) =>
            `The hook name "${name}" matches no transaction.${didYouMean(name, known) || ' List the names with --names.'}`,
        );
    },
  };
}
