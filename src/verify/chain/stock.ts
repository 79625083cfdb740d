import type { Id } from '../../resources/ids.js';
import type { Resource } from '../../resources/infer.js';
import type { Operation, Parameter } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';

/** What a run has learned of one resource. */
export interface Stock {
  created: Id[];
  /** The fields of the first that was created, as sent and as answered. */
  fields?: unknown[];
  /** One that exists, and that the run did not create. */
  listed?: Id;
  /** One that a PUT wrote to, whether or not it existed before. */
  written?: Id;
  /** One under which the run has created something, such as an account or a region. */
  scope?: Id;
  /** Why the run has nothing of its own to change, although it tried to. */
  lack?: string;
}

/** Carries real ids from responses into later requests. */
export interface Chain {
  stocks: Map<Resource, Stock>;
  linked: Map<Operation, Map<Parameter, unknown>>;
  /** Requests that changed or deleted something which the run did not create. */
  foreign: string[];
}

export function createChain(): Chain {
  return { stocks: new Map(), linked: new Map(), foreign: [] };
}

export function stockOf({ stocks }: Chain, resource: Resource): Stock {
  return getOrCreate(stocks, resource, () => ({ created: [] }));
}
