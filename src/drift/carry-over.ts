// Takes the drifts of one ledger into another: after the spec was reloaded, or from the report of an earlier run.
import { check } from '../check/check.js';
import type { ShownMessage } from '../check/shown.js';
import type { Exchange, HttpResponse } from '../http/message.js';
import { type Api, labelOf } from '../spec/model.js';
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

const byLabel = ({ operations }: Api): Map<string, Api['operations'][number]> =>
  new Map(operations.map((operation) => [labelOf(operation), operation]));

/** Holds a ledger to a changed spec. A drift stays, with its count, unless the new spec allows what was kept of it. */
export function rebase(ledger: Ledger, api: Api): void {
  const operations = byLabel(api);
  const { exchanges, unchecked, dropped, siblings, failOn } = ledger;
  const next = { ...createLedger(api), exchanges, unchecked, dropped, siblings, failOn };

  for (const [operation, statuses] of ledger.traffic) {
    const same = operations.get(labelOf(operation));
    if (same) next.traffic.set(same, statuses);
  }
  for (const [key, entry] of ledger.entries) {
    const kept = [...entry.evidence.values()].flatMap(({ exchange }) => exchange ?? []);
    const found = entriesFor(api, kept);
    // The template of an undocumented path depends on the other paths that were seen.
    const again = entry.operation ? found.get(key) : [...found.values()].find(({ operation }) => !operation);
    if (kept.length > 0 && !again) continue;
    const drift = { ...entry.drift, spec: again?.drift.spec ?? entry.drift.spec };
    add(next, { ...entry, drift, operation: operations.get(drift.operation), evidence: again?.evidence ?? new Map() });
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
    const same = operations.get(operation);
    if (same) ledger.traffic.set(same, seen);
  }
  for (const { share: _, firstSeen, lastSeen, ...drift } of report.drifts) {
    const again = entriesFor(ledger.api, [exchangeOf(drift.sample)]).get(keyOf(drift));
    add(ledger, {
      drift: { ...drift, severity: again?.drift.severity ?? drift.severity },
      first: Date.parse(firstSeen),
      last: Date.parse(lastSeen),
      operation: operations.get(drift.operation),
      evidence: again?.evidence ?? new Map(),
    });
  }
}
