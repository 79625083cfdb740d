import { format } from 'node:util';
import type { Hook, Hooks, StateHandler, Transaction } from './types.js';

export type Moment = 'beforeAll' | 'before' | 'beforeValidation' | 'after' | 'afterAll';

export interface Registered {
  moment: Moment;
  /** The function that registered it: `beforeEach`. */
  label: string;
  name?: string;
  hook: Hook<never>;
}

export interface Registry {
  hooks: Hooks;
  registered: Registered[];
  states: Map<string, { setup?: StateHandler; teardown?: StateHandler }>;
}

export function createRegistry(configuration: Record<string, unknown>, log: (text: string) => void): Registry {
  const registered: Registered[] = [];
  const add = (moment: Moment, label: string, hook: unknown, name?: string): void => {
    if (typeof hook !== 'function')
      throw new Error(`${label} takes ${name === undefined ? 'a function' : 'a name and then a function'}`);
    registered.push({ moment, label, name, hook: hook as Hook<never> });
  };
  const each = (moment: Moment, label: string) => (hook: unknown) => add(moment, label, hook);
  const named = (moment: Moment) => (name: string, hook: unknown) => add(moment, moment, hook, String(name));
  const transactions: Record<string, Transaction> = {};
  const states: Registry['states'] = new Map();
  const hooks: Hooks = {
    beforeAll: each('beforeAll', 'beforeAll'),
    beforeEach: each('before', 'beforeEach'),
    before: named('before'),
    beforeEachValidation: each('beforeValidation', 'beforeEachValidation'),
    beforeValidation: named('beforeValidation'),
    afterEach: each('after', 'afterEach'),
    after: named('after'),
    afterAll: each('afterAll', 'afterAll'),
    state(name, handler) {
      const handlers = typeof handler === 'function' ? { setup: handler } : handler;
      if (typeof (handlers?.setup ?? handlers?.teardown) !== 'function')
        throw new Error('state takes a name and then a function, or { setup, teardown }');
      states.set(String(name), handlers);
    },
    log: (...values) => log(format(...values)),
    transactions,
    configuration,
  };
  return { hooks, registered, states };
}
