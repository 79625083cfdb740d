import { openBroker } from './broker.js';
import { openFolder } from './folder.js';
import type { Store } from './store.js';

export const DEFAULT_FOLDER = 'troth-contracts';

/** A Pact Broker by its URL, or else a folder. */
export function openStore(given = process.env.PACT_BROKER_BASE_URL || DEFAULT_FOLDER): Store {
  return /^https?:\/\//i.test(given) ? openBroker(given) : openFolder(given);
}
