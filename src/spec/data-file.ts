import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, TrothError } from '../support/errors.js';
import { readNamedFile } from '../support/files.js';
import { importSource } from '../support/import-source.js';
import { settled } from '../support/settle.js';
import { own } from '../support/values.js';
import type { Source } from './place.js';
import { decodeFile, parseSource } from './read-source.js';

const LOAD_LIMIT_MS = 60_000;
const ignore = (): void => undefined;

/** A JSON or YAML file that an option names. */
export function readDataFile(path: string, option: string): Source {
  try {
    return parseSource(decodeFile(readNamedFile(path, option), path, ignore), pathToFileURL(resolve(path)), ignore);
  } catch (error) {
    throw new TrothError('usage', messageOf(error));
  }
}

export const isScript = (path: string): boolean => /\.[cm]?[jt]s$/.test(path);

/** What a JavaScript or TypeScript file exports: its default export, else all of it. */
export async function importDefault(
  path: string,
  option: string,
  virtual: Record<string, unknown> = {},
): Promise<unknown> {
  readNamedFile(path, option);
  const exported = await settled(importSource(resolve(path), virtual), LOAD_LIMIT_MS).catch((error: unknown) => {
    throw new TrothError('usage', `${path} does not load: ${messageOf(error)}`);
  });
  return own(exported, 'default') ?? exported;
}
