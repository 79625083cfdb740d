import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import type * as Tinyglobby from 'tinyglobby';
import { lazyPackage } from './runtime.js';

const tinyglobby = lazyPackage<typeof Tinyglobby>('tinyglobby');

/** The files that a pattern matches, in order. A file whose name only looks like a pattern matches itself. */
export function expandGlob(pattern: string): string[] {
  if (existsSync(pattern)) return [pattern];
  return tinyglobby()
    .globSync(pattern, { absolute: isAbsolute(pattern), expandDirectories: false })
    .sort();
}
