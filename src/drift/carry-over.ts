// Takes the drifts of one ledger into another: after the spec was reloaded, or from the report of an earlier run.
import { check } from '../check/check.js';
import type { ShownMessage } from '../check/shown.js';
import type { Exchange, HttpResponse } from '../http/message.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { createLedger, type Drift, type Entry, keyOf, type Ledger, record } from './ledger.js';
import type { DriftReport } from './report.js';
import { findUndocumented } from './undocumented.js';

/** The entries that some exchanges give under a spec. */
function entriesFor(api: Api, exchanges: Exchange[]): Ledger['entries'] {
  const scratch = createLedger(api);
  for (const exchange of exchanges) {
    const checked = check(api, exchange);
    record(scratch, { ...checked, findings: [...checked.findings, ...findUndocumented(checked, true)] });
  }
  return scratch.entries;
}

function add(ledger: Ledger, entry: Entry): void {
  const { operation, drift, evidence } = entry;
  const severity = ledger.failOn.includes(drift.code) ? 'error' : drift.severity;
  ledger.entries.set(keyOf(drift), { ...entry, drift: { ...drift, severity } });
  ledger.sizes.set(operation, (ledger.sizes.get(operation) ?? 0) + 1);
  for (const { exchange } of evidence.values())
    ledger.room -= exchange ? exchange.request.body.length + exchange.response.body.length : 0;
}

/** Finds an operation by its label, whatever its parameters are called. */
function byLabel({ operations }: Api): (label: string) => Operation | undefined {
  const shapeOf = (label: string): string => label.replace(/\{[^{}]*\}/g, '{}');
  const known = new Map(operations.map((operation) => [shapeOf(labelOf(operation)), operation]));
  return (label) => known.get(shapeOf(label));
}

/** Holds a ledger to a changed spec. A drift stays, with its count, unless the new spec allows what was kept of it. */
export function rebase(ledger: Ledger, api: Api): void {
  const operations = byLabel(api);
  const { exchanges, matched, captured, unchecked, dropped, siblings, failOn } = ledger;
  const next = { ...createLedger(api), exchanges, matched, captured, unchecked, dropped, siblings, failOn };

  for (const [operation, statuses] of ledger.traffic) {
    const same = operations(labelOf(operation));
    if (same) next.traffic.set(same, statuses);
  }
  for (const [key, entry] of ledger.entries) {
    // An editor may have saved half a spec. To remove an operation is not to allow its traffic.
    if (entry.drift.in !== 'route' && !operations(entry.drift.operation)) {
      add(next, entry);
      continue;
    }

    const kept = [...entry.evidence.values()].flatMap(({ exchange }) => exchange ?? []);
    const found = entriesFor(api, kept);
    // An edit may have renamed its path or its place, or made another rule of the one that it broke.
    const isInPlace = ({ drift }: Entry): boolean =>
      drift.in === entry.drift.in && drift.pointer === entry.drift.pointer;
    const others = [...found].filter(([other]) => !ledger.entries.has(other)).map(([, other]) => other);
    const again =
      found.get(key) ?? others.find(isInPlace) ?? others.find(({ drift }) => drift.code === entry.drift.code);
    if (kept.length > 0 && !again) continue;

    // The template of an undocumented path depends on the other paths that were seen.
    const drift = again?.operation ? { ...again.drift, count: entry.drift.count } : entry.drift;
    add(next, { ...entry, drift, operation: operations(drift.operation), evidence: again?.evidence ?? new Map() });
  }
  Object.assign(ledger, next);
}

function exchangeOf({ request, response }: Drift['sample']): Exchange {
  const wire = ({ headers, body }: ShownMessage): Omit<HttpResponse, 'status'> => {
    const { 'content-encoding': _, ...plain } = headers;
    return { headers: plain, body: Buffer.from(body) };
  };
  return {
    request: { ...request, ...wire(request) },
    response: { ...response, ...wire(response) },
    time: 0,
    duration: 0,
  };
}

/** Goes on from a report. Its samples are masked and may be cut, so they add evidence and take no drift away. */
export function restore(ledger: Ledger, report: DriftReport): void {
  const operations = byLabel(ledger.api);
  Object.assign(ledger, { exchanges: report.exchanges, unchecked: report.unchecked, dropped: report.dropped });

  for (const { operation, count, statuses } of report.operations.filter((entry) => entry.count > 0)) {
    // A report counts by documented status, so a range gets one of its own, and the rest one that matches none.
    const seen = new Map(statuses.map(({ status, count }) => [Number(status.replace('XX', '99')) || 0, count]));
    seen.set(-1, count - statuses.reduce((sum, entry) => sum + entry.count, 0));
    const same = operations(operation);
    if (same) ledger.traffic.set(same, seen);
  }
  for (const { share: _, firstSeen, lastSeen, ...drift } of report.drifts) {
    const again = entriesFor(ledger.api, [exchangeOf(drift.sample)]).get(keyOf(drift));
    add(ledger, {
      drift: { ...drift, severity: again?.drift.severity ?? drift.severity },
      first: Date.parse(firstSeen),
      last: Date.parse(lastSeen),
      operation: operations(drift.operation),
      evidence: again?.evidence ?? new Map(),
    });
  }
}
