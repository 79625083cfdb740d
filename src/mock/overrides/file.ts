import { importDefault, isScript, readDataFile } from '../../spec/data-file.js';
import { messageOf, TrothError } from '../../support/errors.js';
import { checkVersion } from '../../support/format-version.js';
import { refuseUnknownKeys } from '../../support/keys.js';
import { OVERRIDES_VERSION } from '../../support/test-api.js';
import { plural } from '../../support/text.js';
import { createWatcher } from '../../support/watch.js';
import type { MockEvent } from '../options.js';
import type { Rule } from './rule.js';

export interface OverridesFile {
  /** The newest, which is the last in the file, comes first. */
  rules: Rule[];
  reload(): Promise<void>;
  close(): void;
}

async function readRules(path: string, read: (data: unknown) => Rule): Promise<Rule[]> {
  const source = isScript(path) ? undefined : readDataFile(path, '--overrides');
  const content = source ? (source.root ?? []) : await importDefault(path, '--overrides');
  const whole = Array.isArray(content)
    ? { overrides: content }
    : refuseUnknownKeys(content, ['version', 'overrides'], path);
  const [version, overrides] = [whole.version ?? OVERRIDES_VERSION, whole.overrides ?? []];
  checkVersion(version, OVERRIDES_VERSION, path);
  if (!Array.isArray(overrides)) throw new TrothError('usage', `${path}: "overrides" must be a list.`);
  const rules = overrides.map((data, index) => {
    try {
      return read(data);
    } catch (error) {
      const line = source?.lineOf(Array.isArray(content) ? `/${index}` : `/overrides/${index}`);
      throw new TrothError('usage', `${path}${line ? `:${line}` : `, override ${index + 1}`}: ${messageOf(error)}`);
    }
  });
  return rules.reverse();
}

export async function openOverrides(
  path: string,
  isWatched: boolean,
  read: (data: unknown) => Rule,
  emit: (event: MockEvent) => void,
): Promise<OverridesFile> {
  const rules = await readRules(path, read);
  const reload = async (): Promise<void> => {
    try {
      file.rules = await readRules(path, read);
      emit({ type: 'reloaded', name: path, content: plural(file.rules.length, 'override') });
    } catch (error) {
      emit({ type: 'reload-failed', message: `${messageOf(error)}\n  The last good overrides are still in force.` });
    }
  };
  const watcher = createWatcher(reload);
  if (isWatched) watcher.add(path);
  const file: OverridesFile = { rules, reload, close: watcher.close };
  return file;
}
