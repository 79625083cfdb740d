// The mock's imagined dataset. Nothing of it is stored: a record follows from its resource, its key and the seed.
import { type Generated, generate, generateField } from '../../schema/generate/generate.js';
import { isIdName } from '../../schema/generate/names.js';
import type { GenerateOptions, Identity, Relation } from '../../schema/generate/run.js';
import type { Api } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { OWN_ORIGIN } from '../../support/own-origin.js';
import { percentEncode } from '../../support/percent.js';
import { createRandom, hashText } from '../../support/random.js';
import { has, type Resource, type Role } from '../graph.js';
import { nounOf } from '../homes.js';
import { keyFieldOf, recordView } from '../views.js';
import { createKeys, type Keys } from './keys.js';
import { type Link, linksOf } from './links.js';

/** A page of 100 is full, and there is one more. */
export const DATASET_SIZE = 103;
/** A list with no paging shows so many, and a page of no stated size. References stay among them. */
export const FIRST_PAGE = 10;

export type Lineage = Identity['under'];

export interface Dataset {
  api: Api;
  /** 0 for the static one. */
  seed: number;
  options: GenerateOptions;
  /** For resources whose records are stored, and so have other keys. */
  storedKeysOf?(home: Resource): Keys | undefined;
}

export type DatasetOptions = Pick<GenerateOptions, 'dynamic' | 'tuning' | 'onFlaw'> &
  Partial<Pick<Dataset, 'seed' | 'storedKeysOf'>>;

export function openDataset(
  api: Api,
  { seed = 0, storedKeysOf, dynamic, tuning, onFlaw }: DatasetOptions = {},
): Dataset {
  const relationOf: GenerateOptions['relationOf'] = (shape, member) => {
    const link = linksOf(api)(shape).get(member);
    return link && relationFor(dataset, link);
  };
  const options: GenerateOptions = {
    direction: 'response',
    random: createRandom(seed),
    dynamic,
    tuning,
    onFlaw,
    origin: OWN_ORIGIN,
    relationOf,
  };
  const dataset: Dataset = { api, seed, options, storedKeysOf };
  return dataset;
}

/** Nothing where a record is not read by a path alone. */
function pathFinderFor({ operation, idParameter, parents }: Role): Identity['pathOf'] {
  if (!operation.path.includes(`{${idParameter}}`)) return undefined;
  const above = new Map(parents.map(([path, name]) => [name, path]));
  return ({ key, under }) =>
    operation.path.replace(/\{([^{}]+)\}/g, (_, name: string) =>
      percentEncode(name === idParameter ? key : (under[above.get(name) ?? ''] ?? '1')),
    );
}

const factsOf = memoByObject((api: Api) =>
  memoByObject((home: Resource) => {
    const [fullest, keyField] = [recordView(home).record, keyFieldOf(home)];
    const named = home.roles.find(({ action }) => action === 'read') ?? home.roles[0];
    return {
      noun: nounOf(api, home),
      fullest,
      keyField,
      firstSerial: hashText(home.path) >>> 2,
      pathOf: named?.action === 'read' ? pathFinderFor(named) : undefined,
      scope: named?.parents.map(([path]) => path) ?? [],
      // Keys are the same under every seed, so that paging works. A key such as a slug takes the texts along.
      hasTellingKey: keyField !== undefined && !isIdName(keyField),
      // With no list there is nothing for a record to differ from, so each one takes the schema's examples.
      isListed: has(home, 'list') || !has(home, 'read'),
    };
  }),
);

/** The paths of the resources that a record stands under. */
export const scopeOf = ({ api }: Dataset, home: Resource): string[] => factsOf(api)(home).scope;

/** `index` is absent for a key that no list shows. */
export function identityOf(
  { api, seed }: Dataset,
  home: Resource,
  key: string,
  index: number | undefined,
  under: Lineage,
): Identity {
  const { noun, fullest, keyField, pathOf, firstSerial, scope, hasTellingKey, isListed } = factsOf(api)(home);
  const salt = scope.length > 0 ? seed ^ hashText(scope.map((path) => under[path]).join()) : seed;
  const serial = firstSerial + (index ?? hashText(key) >>> 2) + (hasTellingKey ? 0 : salt >>> 2);
  return {
    noun,
    serial,
    salt,
    index: isListed ? (index ?? 0) : 0,
    key,
    keyField,
    fullest,
    home: home.path,
    under,
    pathOf,
  };
}

const imaginedKeys = memoByObject((api: Api) =>
  memoByObject((home: Resource) =>
    [false, true].map((dynamic) => {
      const { keyField } = factsOf(api)(home);
      const dataset = { ...openDataset(api, { dynamic }), storedKeysOf: undefined };
      const unkeyed = (index: number): Identity => ({
        ...identityOf(dataset, home, '', index, {}),
        keyField: undefined,
        index,
      });
      const options = { ...dataset.options, relationOf: undefined };
      return createKeys(home, (index) =>
        keyField === undefined ? undefined : generateField(unkeyed(index), keyField, options),
      );
    }),
  ),
);

export function keysOf({ api, options, storedKeysOf }: Dataset, home: Resource): Keys {
  return storedKeysOf?.(home) ?? (imaginedKeys(api)(home)[Number(!!options.dynamic)] as Keys);
}

export function recordAt(dataset: Dataset, home: Resource, index: number, under: Lineage = {}): Identity | undefined {
  const key = keysOf(dataset, home).at(index);
  return key === undefined ? undefined : identityOf(dataset, home, key, index, under);
}

/** Every key has a record, although only some are in a list. */
export function recordFor(dataset: Dataset, home: Resource, key: string, under: Lineage = {}): Identity {
  return identityOf(dataset, home, key, keysOf(dataset, home).indexOf(key, DATASET_SIZE), under);
}

/** Only what a record stands under decides it, and not what happens to embed it. */
function scopeIn(dataset: Dataset, home: Resource, from: Identity | undefined): Lineage {
  const under: Lineage = {};
  for (const path of scopeOf(dataset, home)) {
    const key = keyAbove(from, path);
    if (key !== undefined) under[path] = key;
  }
  return under;
}

/** The key of a record, or of the one that it stands under in that resource. */
const keyAbove = (record: Identity | undefined, path: string): string | undefined =>
  record?.home === path ? record.key : record?.under[path];

function relationFor(dataset: Dataset, { home, keyedBy, shows, ordinal, role }: Link): Relation {
  const find: Relation['find'] = (key, from) => recordFor(dataset, home, key, scopeIn(dataset, home, from));
  const choose: Relation['choose'] = (index, from) => {
    const inPath = role === 'namesake' ? keyAbove(from, home.path) : undefined;
    if (inPath !== undefined) return find(inPath, from);

    const under = scopeIn(dataset, home, from);
    // A parent comes before its children, so that a tree has no cycle.
    if (role === 'parent')
      return index > 0 ? recordAt(dataset, home, Math.min(FIRST_PAGE - 1, (index - 1) >> 2), under) : undefined;
    const turn = index * 3 + ordinal + (dataset.options.dynamic ? (from?.serial ?? dataset.seed) >>> 8 : 0);
    const count = keysOf(dataset, home).count(FIRST_PAGE);
    return count > 0 ? recordAt(dataset, home, (count % 3 === 0 ? turn + index * 2 : turn) % count, under) : undefined;
  };
  return { keyedBy, shows, find, choose };
}

/** A record as a schema shows it. */
export function imagine({ options }: Dataset, record: Identity, schema: Schema): Generated {
  return generate(schema, options, record);
}

export function fieldOf({ options }: Dataset, record: Identity, name: string): unknown {
  return generateField(record, name, options);
}
