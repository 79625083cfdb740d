// Every transaction goes through one pipeline: prepare, guard, send, judge, learn. A spec or a pact supplies its plans,
// and the stages that differ.
import type { Finding } from '../../check/finding.js';
import type { ResponseReading } from '../../check/response.js';
import type { HttpResponse } from '../../http/message.js';
import type { TransactionResult } from '../../report/result.js';
import type { Obstacle } from '../causes/obstacles.js';
import type { Sent } from '../send.js';
import type { Step } from '../transaction.js';

/** Why a transaction gets no verdict. */
export interface Hold extends Pick<TransactionResult, 'withheld' | 'blockedBy'> {
  note: string;
  obstacle?: Obstacle;
}

export interface Prepared {
  findings: Finding[];
  tearDown?(): Promise<Finding[]>;
}

export interface Judgement extends Partial<ResponseReading> {
  findings: Finding[];
  /** The likely cause of a failure. */
  note?: string;
  /** Says why a valid request got no success, by what the run knows when it is called. */
  explain?(): Obstacle;
  /** Set when the answer says nothing about the provider. */
  hold?: Hold;
}

/** The stages of one transaction. Its before hooks run after `prepare`, and its after hooks after `learn`. */
export interface Stages {
  prepare(): Promise<Prepared>;
  guard(): Promise<Hold | undefined>;
  /** Leaves in the step the request whose answer it gives. */
  send(): Promise<Sent>;
  /** `response` is the answer as hooks left it. */
  judge(response: HttpResponse): Promise<Judgement>;
  /** Gives the results of whatever else was sent on the strength of this transaction. */
  learn(): Promise<TransactionResult[]>;
}

/** What a spec or a pact supplies. The optional members let the work list choose a better time for a step. */
export interface Source {
  stagesFor(step: Step): Stages;
  /** Whether it needs a record that the run does not have yet. */
  mustWait?(step: Step): boolean;
  /** Sums up what the run knows for a step. A refused step is tried again when this has changed. */
  knowledgeFor?(step: Step): string;
  /** Whether it is to be sent last, because only `--allow-destructive` lets it through. */
  goesLast?(step: Step): Promise<boolean>;
}
