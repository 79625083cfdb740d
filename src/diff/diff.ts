import type { Pact } from '../pact/model.js';
import type { DiffReport, ReportedChange } from '../report/spec-diff.js';
import type { SpecOptions } from '../spec/load.js';
import { type Api, labelOf } from '../spec/model.js';
import { locate } from '../spec/place.js';
import { TrothError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import type { Change } from './change.js';
import { brokenBy, type Use, usesIn } from './consumers.js';
import { changesBetween } from './operations.js';
import { loadSide } from './revision.js';

function usesOf(pacts: Pact[], apis: [Api, Api]): Use[] {
  const uses = pacts.flatMap((pact) => usesIn(pact, apis));
  if (uses.length > 0) return uses;
  // Every change would pass as unused.
  throw new TrothError(
    'usage',
    `No interaction in the pacts (${listOf(unique(pacts.map(({ consumer }) => consumer)), 'and') || 'there are none'}) calls an operation of the old spec. Check that they are for this provider.`,
  );
}

/** A change that is safe in general still breaks a pact that the new spec cannot meet, as when it expects a value that has gone. */
function unexplained(uses: Use[], listed: ReportedChange[]): ReportedChange[] {
  const changes = new Map<string, ReportedChange>();
  for (const {
    consumer,
    request,
    interaction,
    breaches: [breach],
  } of uses) {
    const operation = request.operation && labelOf(request.operation);
    const isNamed = listed.some(
      (change) => (change.operation ?? operation) === operation && change.consumers?.includes(consumer),
    );
    if (!breach?.spec || isNamed) continue;
    const { side, in: place, name, pointer, message, spec } = breach;
    const status = side === 'response' ? String(interaction.response.status) : undefined;
    const change = getOrCreate(
      changes,
      [operation, side, place, name, pointer, message].join(),
      (): ReportedChange => ({
        verdict: 'breaking',
        code: 'pact',
        operation,
        side,
        status,
        in: place,
        name,
        pointer,
        message: `the new spec refuses a pact: ${message}`,
        spec,
      }),
    );
    change.consumers = unique([...(change.consumers ?? []), consumer]).sort();
  }
  return [...changes.values()];
}

/** Lists what has changed from one spec to another. With pacts, only a change that breaks one of them is breaking. */
export async function diffSpecs(
  older: string,
  newer: string,
  options: SpecOptions,
  pacts?: Pact[],
): Promise<DiffReport> {
  const [before, after] = [await loadSide(older, options), await loadSide(newer, options)];
  const apis: [Api, Api] = [before.api, after.api];
  const uses = pacts && usesOf(pacts, apis);
  const describe = (change: Change): ReportedChange => {
    const { code, message, harm, operation, side, in: place, name, response, mediaType, pointer, at } = change;
    const consumers = uses && brokenBy(change, uses);
    const verdict =
      consumers?.length || (harm === 'any' && !consumers) ? 'breaking' : harm === 'any' ? 'unused' : 'safe';
    const [{ revision }, spec] = [code.endsWith('removed') ? before : after, locate(at)];
    return {
      verdict,
      code,
      operation: operation && labelOf(operation),
      side,
      status: change.status ?? response?.status,
      mediaType,
      in: place,
      name,
      pointer,
      message,
      consumers,
      spec: { ...spec, file: revision ? `${revision}:${spec.file}` : spec.file },
    };
  };
  const listed = changesBetween(apis).map(describe);
  const changes = [...listed, ...unexplained(uses ?? [], listed)];
  const count = (wanted: string): number => changes.filter(({ verdict }) => verdict === wanted).length;
  return {
    version: 1,
    ok: count('breaking') === 0,
    counts: { breaking: count('breaking'), unused: count('unused'), safe: count('safe') },
    consumers: uses && unique(uses.map(({ consumer }) => consumer)).sort(),
    changes,
  };
}
