// What changed in webhooks and callbacks. The provider sends their requests, so a wider request breaks their receivers.
import type { Operation } from '../spec/model.js';
import { splitPointer } from '../support/pointer.js';
import type { Change } from './change.js';
import type { InSchema } from './in-schema.js';
import { requestChanges, responseChanges } from './messages.js';

type Kind = NonNullable<Change['outgoing']>['kind'];

/** A callback's `path` is the expression for its URL, and its name stands above that. */
const nameOf = ({ pathItem }: Operation): string | undefined => splitPointer(pathItem.pointer).at(-2);

function counterpartOf(operation: Operation, others: Set<Operation>): Operation | undefined {
  const alike = [...others].filter(({ method, path }) => method === operation.method && path === operation.path);
  return alike.find((other) => nameOf(other) === nameOf(operation)) ?? alike[0];
}

export function outgoingChanges(
  kind: Kind,
  olds: Operation[],
  news: Operation[],
  inSchema: InSchema,
  isUnchanged?: (before: Operation, after: Operation) => boolean,
): Change[] {
  const unmatched = new Set(news);
  const lone = (operation: Operation, what: 'added' | 'removed'): Change => ({
    outgoing: { kind, operation },
    code: `operation-${what}`,
    harm: what === 'removed' ? 'any' : 'none',
    message: `the ${kind} was ${what}`,
    removed: what === 'removed' ? [operation.at] : undefined,
    at: operation.at,
  });

  const changes = olds.flatMap((operation): Change[] => {
    const next = counterpartOf(operation, unmatched);
    if (!next) return [lone(operation, 'removed')];
    unmatched.delete(next);
    if (isUnchanged?.(operation, next)) return [];
    return [
      ...requestChanges(operation, next, 'response', inSchema).map(
        (change): Change => ({ ...change, side: 'request' }),
      ),
      ...responseChanges(operation, next, 'request', inSchema).map(
        (change): Change => ({ ...change, side: 'response' }),
      ),
    ].map((change) => ({ ...change, outgoing: { kind, operation } }));
  });
  return [...changes, ...[...unmatched].map((operation) => lone(operation, 'added'))];
}
