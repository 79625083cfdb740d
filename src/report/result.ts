import type { Finding } from '../check/finding.js';
import type { ShownMessage } from '../check/shown.js';
import type { SpecLocation } from '../spec/place.js';
import type { SpecWarning } from '../spec/warnings.js';
import { getOrCreate } from '../support/memo.js';
import { listOf, plural } from '../support/text.js';

/** `known` failed only in ways that the baseline lists, or is of a pending pact; `error` means that a hook threw. */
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
  /** For a pact: the consumer, the description and the provider states. */
  interaction?: string;
  /** The documented status that the transaction is for. */
  expectedStatus: string;
  status: Verdict;
  findings: Finding[];
  /** Why it was skipped, or the likely cause of a failure. */
  note?: string;
  /** The title of its cause, or of the first of several. */
  cause?: string;
  /** Set when it was skipped because it could have harmed what the run did not create. */
  withheld?: boolean;
  /** The operation for whose failure it was skipped. */
  blockedBy?: string;
  /** The operations that were skipped for this failure. */
  blocks?: string[];
  request?: ShownMessage & { method: string; url: string };
  response?: ShownMessage & { status: number };
  diff?: DiffLine[];
  /** A command that sends the request again, or a line for each request of a sequence. Credentials come from variables. */
  curl?: string;
  /** The check of `explore` that failed. */
  check?: string;
  /** The keywords with which the spec would state what the provider does here. `-r overlay` writes them. */
  rule?: Record<string, unknown>;
  /** What sends just this failure again: the options `seed` and `replay`, or a whole command. */
  replay?: { seed: string; id: string; command?: string };
  /** How many explored cases this one result stands for. */
  cases?: number;
  /** Milliseconds. */
  duration: number;
  spec: SpecLocation;
}

/** The parts of a report, in their order. */
export const SECTIONS = ['mismatch', 'looser', 'unreached', 'withheld'] as const;
export type Section = (typeof SECTIONS)[number];

/** One reason for failures, warnings or skips, however many transactions it touches. */
export interface Cause {
  section: Section;
  title: string;
  /** Whether it fails the run. */
  fails: boolean;
  operations: string[];
  /** The operations that were not sent, because they need a record from those. */
  blocks: string[];
  /** As the first of its transactions shows them. */
  findings: Finding[];
  /** Positions in the result's `transactions`, the clearest first. */
  transactions: number[];
  /** The lines of troth.config.yaml that would lift it. */
  config?: string;
  /** Set when it stands for several harmless failures of one kind, and its title says all that is needed. */
  isFolded?: boolean;
}

export interface Share {
  covered: number;
  total: number;
  percent: number;
}

/** One rule of the spec for requests, such as the `maximum` of `body /quantity`. */
export interface ConstraintCoverage {
  operation: string;
  place: string;
  constraint: string;
  covered: boolean;
  /** Why it could not be exercised. */
  reason?: string;
}

export interface Coverage {
  /** These two come with `explore`. */
  constraints?: Share;
  byConstraint?: ConstraintCoverage[];
  operations: Share;
  statuses: Share;
  byOperation: {
    operation: string;
    covered: boolean;
    withheld?: boolean;
    statuses: { status: string; covered: boolean }[];
  }[];
}

export interface VerifyResult {
  ok: boolean;
  /** The specs' titles. */
  title: string;
  transactions: TransactionResult[];
  /** Those of all transactions, and those of the run as a whole. */
  findings: Finding[];
  /** In the order of the reports. */
  causes: Cause[];
  coverage: Coverage;
  counts: Record<Verdict, number>;
  /** With `explore`. The same seed sends the same cases. */
  explored?: { seed: string; cases: number };
  /** What fails the run besides its transactions. */
  errors: string[];
  /** What deserves a look, although it fails nothing. */
  warnings: string[];
  /** Milliseconds. */
  duration: number;
}

export type VerifyEvent =
  /** `due` transactions are to be sent, and the others skipped. */
  | { type: 'start'; total: number; due: number; seed?: string }
  | { type: 'overlay'; document: object }
  | { type: 'name'; name: string }
  | { type: 'transaction'; result: TransactionResult }
  | { type: 'spec-warning'; warning: SpecWarning }
  | { type: 'hook-log' | 'output'; text: string }
  | { type: 'end'; result: VerifyResult };

export function hasFailed({ status }: TransactionResult): boolean {
  return status === 'fail' || status === 'error';
}

/** `GET /orders/1 → 200`. */
export function headlineOf({ request, response, operation, expectedStatus, status, cases }: TransactionResult): string {
  if (cases !== undefined)
    return `${operation} → ${plural(cases, expectedStatus === 'explore' ? 'case' : expectedStatus.replace(/s$/, ''))}`;
  const target =
    request && status !== 'skip' ? `${request.method} ${request.url.replace(/^\w+:\/\/[^/]*/, '')}` : operation;
  return `${target} → ${status === 'skip' ? expectedStatus : (response?.status ?? 'no answer')}`;
}

/** The operationId, and the name of the example or of the check. */
export function captionOf({ operationId, interaction, example, check }: TransactionResult): string {
  return [interaction ?? operationId, example && `example "${example}"`, check].filter(Boolean).join(', ');
}

export function blocksPhrase(operations: string[]): string {
  return `not sent because of this: ${listOf(operations, 'and', 20)}`;
}

/** In Dredd's words, which scripts look for. */
export function countsPhrase({ counts: { pass, fail, error, skip, known }, transactions }: VerifyResult): string {
  return `${pass} passing, ${fail} failing, ${error} errors, ${skip} skipped, ${known ? `${known} known, ` : ''}${transactions.length} total`;
}

export function coveragePhrase({ operations, statuses, constraints }: Coverage): string {
  const phrase = ({ covered, total, percent }: Share, noun: string): string =>
    `${covered} of ${total} ${noun} (${percent}%)`;
  return `${phrase(operations, 'operations')}, ${phrase(statuses, 'documented statuses')}${constraints ? `, ${phrase(constraints, 'constraints')}` : ''}`;
}

export function replayPhrase({ seed, id, command }: NonNullable<TransactionResult['replay']>): string {
  return command ?? JSON.stringify({ explore: true, seed, replay: id });
}

/** A sentence for each reason why constraints were not exercised, with some of them. */
export function missedPhrases({ byConstraint = [] }: Coverage, examples: number): string[] {
  const byReason = new Map<string, string[]>();
  for (const { reason, operation, place, constraint } of byConstraint)
    if (reason) getOrCreate(byReason, reason, () => []).push(`${operation} ${place} ${constraint}`);
  return [...byReason].map(
    ([reason, all]) => `${plural(all.length, 'constraint')}, because ${reason}: ${listOf(all, 'and', examples)}`,
  );
}
