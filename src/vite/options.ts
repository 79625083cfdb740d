import { resolve } from 'node:path';
import { MOCK_OPTIONS, type MockOptions } from '../mock/options.js';
import { TrothError } from '../support/errors.js';
import { readOptions, refuseUnknownKeys } from '../support/keys.js';
import { toArray } from '../support/values.js';

/** Vite listens, and a dev server writes no pact. */
const NOT_HERE = ['port', 'host', 'tls', 'consumer', 'provider'] as const;

export interface TrothOptions extends Omit<MockOptions, (typeof NOT_HERE)[number]> {
  /** The path under which the application calls the API. It is `/api` unless given. */
  base?: string;
  /** Puts the mock into what `vite build` writes, so that the pages need no server. */
  inBuild?: boolean;
}

export type PluginOptions = TrothOptions & { base: string };

export function readPluginOptions(spec: unknown, given: TrothOptions): PluginOptions {
  if (typeof spec !== 'string')
    throw new TrothError('usage', "Name the spec first, as in troth('openapi.yaml', { base: '/api' }).");
  const known = ['base', 'inBuild', ...MOCK_OPTIONS.filter((name) => !NOT_HERE.some((other) => other === name))];
  refuseUnknownKeys(given, known, 'troth()');

  const { base = '/api', ...options } = readOptions(given, known, 'troth()');
  if (!/^\/([\w.~-]+\/?)*$/.test(base))
    throw new TrothError(
      'usage',
      `base must be a path such as /api, not "${base}". In development, have the application call that path.`,
    );
  return { ...options, base: base.replace(/\/$/, '') };
}

export const fromRoot = (root: string, path: string): string =>
  /^(https?|file):\/\//i.test(path) ? path : resolve(root, path);

/** Vite may be started in another folder than its root. */
export function withPathsFrom(root: string, options: PluginOptions): PluginOptions {
  const located = <T>(value: T | string): T | string => (typeof value === 'string' ? fromRoot(root, value) : value);
  const { overrides, data, state, model, overlay } = options;
  return {
    ...options,
    overrides: located(overrides),
    data: located(data),
    state: located(state),
    model: located(model),
    overlay: toArray(overlay).map(located),
  };
}
