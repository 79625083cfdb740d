import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, TrothError } from '../support/errors.js';
import { readNamedText, writeAtomically } from '../support/files.js';
import { tryParseJson } from '../support/json.js';
import { isRecord } from '../support/values.js';
import { digestOf } from './content.js';

const STORE_VERSION = 1;

export interface Publication {
  consumer: string;
  consumerVersion: string;
  branch?: string;
  provider: string;
  /** The digest of the pact's content, which names its file. */
  pact: string;
}

export interface Verification {
  provider: string;
  providerVersion: string;
  branch?: string;
  /** Empty for a version that had no pact to verify. */
  pact: string;
  success: boolean;
}

export interface Deployment {
  app: string;
  appVersion: string;
  environment: string;
  instance?: string;
}

interface Kinds {
  publications: Publication;
  verifications: Verification;
  deployments: Deployment;
}

/** The fields that a record is looked up by. Their digests stand in its file's name, so a search reads no other file. */
const KEYS = {
  publications: ['consumer', 'provider', 'consumerVersion', 'branch', 'pact'],
  verifications: ['provider', 'providerVersion', 'pact'],
  deployments: ['app', 'environment', 'instance', 'appVersion'],
} as const;

type KeyOf<K extends keyof Kinds> = (typeof KEYS)[K][number] & keyof Kinds[K];
const KEY_LENGTH = 10;
const NAME = /^(\d{13,})((?:-[\da-f]{10})+)\.[\da-f]{8}\.json$/;

/** Files that are only ever added, each under a name of its own, so that no two writers and no merge can conflict. */
export interface Log<K extends keyof Kinds> {
  add(record: Kinds[K]): void;
  /** The newest first. With `distinct`, only the newest of those that agree in these fields. */
  find(where: Partial<Pick<Kinds[K], KeyOf<K>>>, distinct?: KeyOf<K>[], limit?: number): Kinds[K][];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => NAME.test(name));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw new TrothError(
      'usage',
      `--store: ${folder} cannot be read (${codeOf(error)}). Name a folder, or the URL of a Pact Broker.`,
    );
  }
}

function readRecord(path: string, keys: readonly string[]): unknown {
  const record = tryParseJson(readNamedText(path, '--store'))?.value;
  if (isRecord(record) && Number(record.version) > STORE_VERSION)
    throw new TrothError(
      'usage',
      `${path} has version ${record.version}, which is newer than this Troth reads. Upgrade Troth.`,
    );
  if (
    isRecord(record) &&
    Number(record.version) === STORE_VERSION &&
    keys.every((key) => /^(branch|instance)$/.test(key) || typeof record[key] === 'string')
  )
    return record;
  throw new TrothError('usage', `${path} is not a record of a contract store. Restore it from git, or remove it.`);
}

/** Reads the folder once. No name that a user gives becomes part of a path. */
function openLog<K extends keyof Kinds>(root: string, kind: K): Log<K> {
  const [folder, keys] = [join(root, kind), KEYS[kind] as readonly string[] as readonly KeyOf<K>[]];
  const digest = (value: unknown): string => digestOf(String(value ?? ''), KEY_LENGTH);
  const entryOf = (name: string): { name: string; digests: string[] } => ({
    name,
    digests: name.slice(0, name.indexOf('.')).split('-').slice(1),
  });
  const entries = namesIn(folder).sort().reverse().map(entryOf);
  return {
    add(record) {
      // A clock that runs behind must not put a record before one that it follows.
      const time = Math.max(Date.now(), Number.parseInt(entries[0]?.name ?? '0', 10) + 1);
      const name = `${[time, ...keys.map((key) => digest(record[key]))].join('-')}.${randomBytes(4).toString('hex')}.json`;
      writeAtomically(
        join(folder, name),
        `${JSON.stringify({ version: STORE_VERSION, ...record, time: new Date(time).toISOString() }, undefined, 2)}\n`,
      );
      entries.unshift(entryOf(name));
    },
    find(where, distinct, limit = Infinity) {
      const wanted = Object.entries(where).map(
        ([key, value]) => [keys.indexOf(key as KeyOf<K>), digest(value)] as const,
      );
      const [seen, found]: [Set<string>, Kinds[K][]] = [new Set(), []];
      for (const { name, digests } of entries) {
        if (found.length >= limit) break;
        if (!wanted.every(([index, value]) => digests[index] === value)) continue;
        const group = distinct ? distinct.map((key) => digests[keys.indexOf(key)]).join() : name;
        if (!seen.has(group)) found.push(readRecord(join(folder, name), keys as readonly string[]) as Kinds[K]);
        seen.add(group);
      }
      return found;
    },
  };
}

export interface Logs {
  publications: Log<'publications'>;
  verifications: Log<'verifications'>;
  deployments: Log<'deployments'>;
}

export const openLogs = (root: string): Logs => ({
  publications: openLog(root, 'publications'),
  verifications: openLog(root, 'verifications'),
  deployments: openLog(root, 'deployments'),
});
