// An adapter may be bundled apart from the mock that it is given, so it imports nothing of the core.
import { TrothError } from '../../support/errors.js';
import { readBase } from './base.js';
import type { WebSide } from './web-side.js';

export const WEB_SIDE: unique symbol = Symbol.for('troth.web-side');

/** Throws now if either argument is wrong, and not at the first request. */
export function webSideOf(api: unknown, base: unknown, usage: string): WebSide {
  const web: unknown = typeof api === 'object' && api !== null && Reflect.get(api, WEB_SIDE);
  if (!web) throw new TrothError('usage', `${usage} needs a mock. Give it what \`await mock(spec)\` gives.`);
  readBase(base, 'http://localhost');
  return web as WebSide;
}
