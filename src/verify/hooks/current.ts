import type { Hooks } from './types.js';

/** Global, because `troth/hooks` is a bundle of its own. */
const KEY = Symbol.for('troth.hooks');

export function setCurrentHooks(hooks: Hooks | undefined): void {
  Reflect.set(globalThis, KEY, hooks);
}

export function currentHooks(): Hooks {
  const hooks: Hooks | undefined = Reflect.get(globalThis, KEY);
  if (hooks) return hooks;
  throw new Error('troth/hooks works only in a hook file. Run it with: troth verify --hookfiles <file>');
}
