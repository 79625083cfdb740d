import { runInThisContext } from 'node:vm';
import { once } from './memo.js';

/** Node's own `require`. Jest puts in its place one that cannot load an ES module. */
export const nativeRequire: () => NodeJS.Require = once(() =>
  (runInThisContext('process') as NodeJS.Process).getBuiltinModule('node:module').createRequire(import.meta.url),
);
