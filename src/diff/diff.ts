import type { Pact } from '../pact/model.js';
import type { DiffReport, ReportedChange } from '../report/spec-diff.js';
import type { SpecOptions } from '../spec/load.js';
import { type Api, labelOf } from '../spec/model.js';
import { locate } from '../spec/place.js';
import { TrothError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { openBaseline } from './baseline.js';
import type { Change } from './change.js';
import { brokenBy, type Use, usesIn } from './consumers.js';
import { changesBetween } from './operations.js';
import { announcementOf, type Level, levelOf, readLevels } from './policy.js';
import { proofOf } from './proofs/proof.js';
import { type LoadedSpec, loadSide } from './revision.js';

export interface DiffOptions extends SpecOptions {
  /** By the code of a change: `fail`, `warn` or `off`. */
  severity?: Readonly<Record<string, unknown>>;
  allowAnnounced?: boolean;
  baseline?: string;
  updateBaseline?: boolean;
}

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

/** What each change is judged by. */
interface Grounds {
  specs: [LoadedSpec, LoadedSpec];
  uses?: Use[];
  levels: Map<string, Level>;
  allowsAnnounced: boolean;
}

const BY_LEVEL = { fail: 'breaking', warn: 'warning', off: 'accepted' } as const;

function verdictOn(
  change: Change,
  consumers: string[] | undefined,
  grounds: Grounds,
): Pick<ReportedChange, 'verdict' | 'note'> {
  const { harm, code } = change;
  const isUnused = harm === 'any' && consumers?.length === 0;
  if (isUnused) return { verdict: 'unused' };

  // What is known to break a consumer is not excused by an announcement.
  const mayBeAnnounced = grounds.allowsAnnounced && harm !== 'none' && !consumers?.length;
  const announcement = mayBeAnnounced ? announcementOf(grounds.specs[0].api, change, Date.now()) : undefined;
  if (announcement) return { verdict: 'accepted', note: announcement };

  const level = levelOf(grounds.levels, change);
  if (level === 'off' && harm === 'none') return { verdict: 'safe' };
  if (level) return { verdict: BY_LEVEL[level], note: level === 'off' ? `the severity of ${code} is off` : undefined };
  if (harm === 'any' || consumers?.length) return { verdict: 'breaking' };
  return { verdict: harm === 'silent' ? 'warning' : 'safe' };
}

function labelFor({ operation, outgoing }: Change): string | undefined {
  if (!outgoing) return operation && labelOf(operation);
  const own = `${outgoing.kind} ${labelOf(outgoing.operation)}`;
  return operation ? `${own} of ${labelOf(operation)}` : own;
}

function describe(found: Change, grounds: Grounds): ReportedChange {
  const [before, after] = grounds.specs;
  const proof = found.harm === 'any' ? proofOf([before.api, after.api], found) : undefined;
  const change = proof ? { ...found, isUnjudged: false } : found;
  const { code, message, side, in: place, name, response, mediaType, pointer, at } = change;
  // Pacts say nothing of who receives a webhook or a callback.
  const consumers = grounds.uses && !change.outgoing ? brokenBy(change, grounds.uses) : undefined;
  const [{ revision }, spec] = [code.endsWith('removed') ? before : after, locate(at)];
  const { verdict, note } = verdictOn(change, consumers, grounds);
  return {
    verdict,
    code,
    operation: labelFor(change),
    side,
    status: change.status ?? response?.status,
    mediaType,
    in: place,
    name,
    pointer,
    message,
    unjudged: (change.isUnjudged && change.harm === 'any') || undefined,
    note,
    proof,
    consumers,
    spec: { ...spec, file: revision ? `${revision}:${spec.file}` : spec.file },
  };
}

/** Lists what has changed from one spec to another. With pacts, only a change that breaks one of them is breaking. */
export async function diffSpecs(
  older: string,
  newer: string,
  options: DiffOptions,
  pacts?: Pact[],
): Promise<DiffReport> {
  const levels = readLevels(options.severity);
  const excuse = options.baseline === undefined ? undefined : openBaseline(options.baseline, !!options.updateBaseline);
  const specs: [LoadedSpec, LoadedSpec] = [await loadSide(older, options), await loadSide(newer, options)];
  const apis: [Api, Api] = [specs[0].api, specs[1].api];
  const uses = pacts && usesOf(pacts, apis);

  const grounds = { specs, uses, levels, allowsAnnounced: !!options.allowAnnounced };
  const listed = changesBetween(apis).map((change) => describe(change, grounds));
  const verdict = BY_LEVEL[levels.get('pact') ?? 'fail'];
  const all = [...listed, ...unexplained(uses ?? [], listed).map((change) => ({ ...change, verdict }))];
  const { changes, notes } = excuse?.(all) ?? { changes: all, notes: [] };

  const count = (wanted: string): number => changes.filter((change) => change.verdict === wanted).length;
  return {
    version: 1,
    ok: count('breaking') === 0,
    counts: {
      breaking: count('breaking'),
      warning: count('warning'),
      accepted: count('accepted'),
      unused: count('unused'),
      safe: count('safe'),
    },
    consumers: uses && unique(uses.map(({ consumer }) => consumer)).sort(),
    changes,
    notes,
  };
}
