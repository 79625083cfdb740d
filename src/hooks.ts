import { currentHooks } from './verify/hooks/current.js';
import type { Hooks } from './verify/hooks/types.js';

export type { Hook, Hooks, Transaction } from './verify/hooks/types.js';

export const beforeAll: Hooks['beforeAll'] = (hook) => currentHooks().beforeAll(hook);
export const beforeEach: Hooks['beforeEach'] = (hook) => currentHooks().beforeEach(hook);
export const before: Hooks['before'] = (name, hook) => currentHooks().before(name, hook);
export const beforeEachValidation: Hooks['beforeEachValidation'] = (hook) => currentHooks().beforeEachValidation(hook);
export const beforeValidation: Hooks['beforeValidation'] = (name, hook) => currentHooks().beforeValidation(name, hook);
export const afterEach: Hooks['afterEach'] = (hook) => currentHooks().afterEach(hook);
export const after: Hooks['after'] = (name, hook) => currentHooks().after(name, hook);
export const afterAll: Hooks['afterAll'] = (hook) => currentHooks().afterAll(hook);
export const state: Hooks['state'] = (name, handler) => currentHooks().state(name, handler);
export const log: Hooks['log'] = (...values) => currentHooks().log(...values);
