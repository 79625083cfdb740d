import { labelOf } from '../spec/model.js';
import { type Drift, driftOf, type Ledger, statusCounts } from './ledger.js';

/** Where traffic differs from the spec. */
export interface DriftReport {
  /** Whether no drift is an error. */
  ok: boolean;
  title: string;
  exchanges: number;
  /** With a capture: how many of its entries are counted here. */
  captured?: number;
  /** Exchanges of which a part could not be checked, such as a body that was too large. */
  unchecked: number;
  /** Findings that are not among the drifts, because there were too many kinds. */
  dropped: number;
  /** Errors first, and the most frequent first. */
  drifts: Drift[];
  /** Every documented operation and status. A count of 0 means that it was never seen. */
  operations: { operation: string; count: number; statuses: { status: string; count: number }[] }[];
}

export function reportOf(ledgers: Ledger[]): DriftReport {
  const sum = (count: (ledger: Ledger) => number): number =>
    ledgers.reduce((total, ledger) => total + count(ledger), 0);
  const drifts = ledgers.flatMap((ledger) => [...ledger.entries.values()].map((entry) => driftOf(ledger, entry)));
  return {
    ok: drifts.every(({ severity }) => severity !== 'error'),
    title: ledgers.map(({ api }) => api.title).join(', '),
    exchanges: sum(({ exchanges }) => exchanges),
    ...(ledgers[0]?.captured !== undefined && { captured: ledgers[0].captured }),
    unchecked: sum(({ unchecked }) => unchecked),
    dropped: sum(({ dropped }) => dropped),
    drifts: drifts.sort((a, b) => a.severity.localeCompare(b.severity) || b.count - a.count),
    operations: ledgers.flatMap((ledger) =>
      ledger.api.operations.map((operation) => ({
        operation: labelOf(operation),
        count: [...(ledger.traffic.get(operation)?.values() ?? [])].reduce((total, count) => total + count, 0),
        statuses: statusCounts(ledger, operation),
      })),
    ),
  };
}
