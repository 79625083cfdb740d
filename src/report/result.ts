import type { Finding } from '../check/finding.js';
import type { ShownMessage } from '../check/shown.js';
import type { SpecLocation } from '../spec/place.js';
import type { SpecWarning } from '../spec/warnings.js';

/** `known` failed only in ways that the baseline lists; `error` means that a hook threw. */
export type Verdict = 'pass' | 'fail' | 'error' | 'skip' | 'known';

/** A line of a schema diff: context, what the spec expects (`-`), or what came (`+`). */
export interface DiffLine {
  mark: ' ' | '-' | '+';
  text: string;
}

export interface TransactionResult {
  /** As Dredd names it. */
  name: string;
  /** `GET /orders/{orderId}`. */
  operation: string;
  operationId?: string;
  /** The named example that was sent. */
  example?: string;
  /** The documented status that the transaction is for. */
  expectedStatus: string;
  status: Verdict;
  findings: Finding[];
  /** Why it was skipped, or the likely cause of a failure. */
  note?: string;
  request?: ShownMessage & { method: string; url: string };
  response?: ShownMessage & { status: number };
  diff?: DiffLine[];
  /** A command that sends the request again. Credentials come from variables. */
  curl?: string;
  /** Milliseconds. */
  duration: number;
  spec: SpecLocation;
}

export interface Share {
  covered: number;
  total: number;
  percent: number;
}

export interface Coverage {
  operations: Share;
  statuses: Share;
  byOperation: { operation: string; covered: boolean; statuses: { status: string; covered: boolean }[] }[];
}

export interface VerifyResult {
  ok: boolean;
  /** The specs' titles. */
  title: string;
  transactions: TransactionResult[];
  /** Those of all transactions, and those of the run as a whole. */
  findings: Finding[];
  coverage: Coverage;
  counts: Record<Verdict, number>;
  /** What fails the run besides its transactions. */
  errors: string[];
  /** What deserves a look, although it fails nothing. */
  warnings: string[];
  /** Milliseconds. */
  duration: number;
}

export type VerifyEvent =
  | { type: 'start'; total: number }
  | { type: 'name'; name: string }
  | { type: 'transaction'; result: TransactionResult }
  | { type: 'spec-warning'; warning: SpecWarning }
  | { type: 'hook-log' | 'output'; text: string }
  | { type: 'end'; result: VerifyResult };

export function hasFailed({ status }: TransactionResult): boolean {
  return status === 'fail' || status === 'error';
}

/** `GET /orders/1 → 200`. */
export function headlineOf({ request, response, operation, expectedStatus, status }: TransactionResult): string {
  const target =
    request && status !== 'skip' ? `${request.method} ${request.url.replace(/^\w+:\/\/[^/]*/, '')}` : operation;
  return `${target} → ${status === 'skip' ? expectedStatus : (response?.status ?? 'no answer')}`;
}

/** The operationId and the example's name. */
export function captionOf({ operationId, example }: TransactionResult): string {
  return [operationId, example && `example "${example}"`].filter(Boolean).join(', ');
}

/** In Dredd's words, which scripts look for. */
export function countsPhrase({ counts: { pass, fail, error, skip, known }, transactions }: VerifyResult): string {
  return `${pass} passing, ${fail} failing, ${error} errors, ${skip} skipped, ${known ? `${known} known, ` : ''}${transactions.length} total`;
}

export function coveragePhrase({ operations, statuses }: Coverage): string {
  const phrase = ({ covered, total, percent }: Share, noun: string): string =>
    `${covered} of ${total} ${noun} (${percent}%)`;
  return `${phrase(operations, 'operations')}, ${phrase(statuses, 'documented statuses')}`;
}
