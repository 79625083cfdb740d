// Which requests the proxy leaves to the mock. The mock is another engine, so the entry points hand it over.
import type { HttpRequest } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { didYouMean } from '../support/text.js';
import { toArray } from '../support/values.js';
import type { FallbackOptions, ProxyOptions } from './options.js';

export interface StandIn {
  answer(request: HttpRequest): Reply | Promise<Reply>;
  replace(api: Api): void;
  close(): Promise<void>;
}

export type OpenStandIn = (
  api: Api,
  options: FallbackOptions & Pick<ProxyOptions, 'tls' | 'watch'>,
  onNews: (message: string, isTrouble: boolean) => void,
) => Promise<StandIn>;

/** The proxy's own `errors` and `port` are not the mock's. */
export function mockOptionsOf(options: ProxyOptions): Parameters<OpenStandIn>[1] {
  const { dynamic, seed, ignoreExamples, stateful, data, records, model, overrides, tls, watch } = options;
  return { dynamic, seed, ignoreExamples, stateful, data, records, model, overrides, tls, watch };
}

export function fallbackStatuses({ fallback }: ProxyOptions): Set<number> {
  const statuses = toArray<number>(fallback);
  const wrong = statuses.find((status) => !Number.isInteger(status) || status < 400 || status > 599);
  if (wrong !== undefined)
    throw new TrothError('usage', `--fallback takes a status from 400 to 599, not ${JSON.stringify(wrong)}.`);
  return new Set([501, ...statuses]);
}

export function operationsNamed({ operations }: Api, names: readonly string[]): Set<Operation> {
  const namesOf = (operation: Operation): string[] => [labelOf(operation), ...(operation.id ? [operation.id] : [])];
  const known = names.length > 0 ? operations.flatMap(namesOf) : [];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new TrothError(
      'usage',
      `--mock "${unknown}" is no operation.${didYouMean(unknown, known) || ' Give an operationId, or a method and a path.'}`,
    );
  return new Set(
    operations.filter((operation) => names.length > 0 && namesOf(operation).some((name) => names.includes(name))),
  );
}
