// The dataset as the stateful mock sees it: where a resource is stored, references name its stored records.
import type { Api } from '../../spec/model.js';
import { type Fields, isRecord } from '../../support/values.js';
import { type Dataset, type DatasetOptions, identityOf, imagine, openDataset, recordFor } from '../dataset/dataset.js';
import type { Embedding } from '../dataset/embed.js';
import { type Keys, lazyKeys } from '../dataset/keys.js';
import type { Resource } from '../graph.js';
import { recordView } from '../views.js';
import { isServed } from './places.js';
import type { Parents } from './rows.js';
import type { Row, Store, Table } from './store.js';
import { callerWithKey } from './users.js';

/** `first` goes before the others, as the caller does among the users. */
export function keysIn(table: Table | undefined, first?: Row): Keys {
  const rows = table?.rows.values();
  return lazyKeys((index, taken) => {
    if (index === 0 && first && first.table === table) return first.id;
    for (let next = rows?.next(); next && !next.done; next = rows?.next())
      if (!taken.has(next.value.id)) return next.value.id;
    return undefined;
  });
}

export function storedDataset(api: Api, store: Store, options?: DatasetOptions, caller?: Row): Dataset {
  const storedKeysOf = (home: Resource): Keys | undefined =>
    isServed(api, store, home) ? keysIn(store.get(home.path), caller) : undefined;
  return openDataset(api, { ...options, storedKeysOf });
}

/** What a server would fill in for a new record. */
export function madeUpRecord(dataset: Dataset, collection: Resource, id: string, parents: Parents): unknown {
  const { record } = recordView(collection);
  return record && imagine(dataset, identityOf(dataset, collection, id, undefined, parents), record).value;
}

export function imaginedFields(dataset: Dataset, home: Resource, key: string): Fields | undefined {
  const { record } = recordView(home);
  const fields = record && imagine(dataset, recordFor(dataset, home, key), record).value;
  return isRecord(fields) ? fields : undefined;
}

export function storedEmbedding(dataset: Dataset, store: Store, expand: string[]): Embedding {
  const lookUp: Embedding['lookUp'] = (home, key, isThere) => {
    const [row, namesake] = store.get(home.path)?.byId.get(key) ?? [];
    // Records under different parents may share a key.
    if (namesake) return undefined;
    return (
      (row ?? callerWithKey(dataset.api, store, home, key))?.fields ??
      (isThere ? undefined : imaginedFields(dataset, home, key))
    );
  };
  return { api: dataset.api, lookUp, expand };
}
