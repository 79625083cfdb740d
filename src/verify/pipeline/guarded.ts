// The stages of a spec's requests in a run that keeps records: filled from them, guarded, repaired and learnt from.
import { isError } from '../../check/finding.js';
import { splitUrl } from '../../http/message.js';
import { creates } from '../../resources/effects.js';
import { addresses } from '../../resources/keys.js';
import type { SecurityScheme } from '../../spec/model.js';
import { plural } from '../../support/text.js';
import type { Obstacle } from '../causes/obstacles.js';
import { addPlaceholders } from '../credentials.js';
import type { Follower } from '../extension.js';
import { isWithheld, type Permit, WITHHELD } from '../guard/ruling.js';
import { prepareLogin } from '../login/prepare.js';
import { sendPermitted } from '../perform.js';
import type { Plan } from '../plan.js';
import { choicesFor } from '../records/aims.js';
import { deletesWhole } from '../records/operations.js';
import { confirmCreation, confirmRemoval } from '../records/presence.js';
import { removeDependants } from '../records/remove.js';
import { learnFrom } from '../records/seen.js';
import { isOwn, type Lack } from '../records/store.js';
import { createAnother } from '../records/supply.js';
import { breaksContract, type Repaired, repair } from '../repair/repair.js';
import { adopt, copyStep, readBackParameters } from '../request/copy.js';
import { isAccepted, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { judgeBySpec } from './as-written.js';
import { findPermit } from './find-permit.js';
import { blockedBy, excuseFor, type Held, noteLack, withheldFor } from './holds.js';
import { type Filled, fill, hasAllItNeeds, UNFILLED } from './prepare.js';
import type { Judgement, Source, Stages } from './stages.js';

export interface GuardedOptions {
  /** Whether requests are filled from the run's records and repaired. */
  chains: boolean;
  allowsDestructive: boolean;
  /** Whether `--operation` or `--only` names it. */
  isNamed(plan: Plan): boolean;
  follower?: Follower;
}

function withRemark(obstacle: Obstacle, remark: string | undefined): Obstacle {
  return obstacle.hint && remark ? { ...obstacle, hint: `${obstacle.hint} ${remark}` } : obstacle;
}

function guardedStages(session: Session, step: Step, options: GuardedOptions): Stages {
  const { chains, follower } = options;
  const { plan, transaction } = step;
  const { api, operation } = plan;
  // Without chaining a write goes as it is written if it may, and else to a record of the run's own.
  let filled: Filled = chains ? UNFILLED : { choices: () => choicesFor(session, step, false) };
  let prepared = step;
  let placeholders: SecurityScheme[] = [];
  let permit: Permit = {};
  let hold: Held | undefined;
  let repaired: Repaired | undefined;
  let hasFailed = true;

  /** What a hook has set up or named is the user's to give, and is not repaired. */
  function heedHooks(): void {
    const pathOf = ({ transaction: { fullPath } }: Step): string => splitUrl(String(fullPath)).path;
    const isRedirected = pathOf(prepared) !== pathOf(step);
    if (transaction.fullPath !== prepared.transaction.fullPath) readBackParameters(step);
    if (transaction.request.body !== prepared.transaction.request.body) step.built.hasBodyExample = true;
    if (isRedirected) filled = UNFILLED;

    // A hook that only adds a header has not supplied the record that a failed create should have.
    const isRewritten =
      transaction.fullPath !== prepared.transaction.fullPath ||
      transaction.request.body !== prepared.transaction.request.body;
    if (isRewritten) filled = { ...filled, lack: undefined };

    if (isRedirected || session.hooks.prepares(plan)) step.givenBy = 'hook';
    else if (options.isNamed(plan)) step.givenBy = 'flag';
  }

  return {
    async prepare() {
      await prepareLogin(session, step);
      noteLack(session, step, undefined);
      if (chains) filled = await fill(session, step);
      prepared = copyStep(step);
      return { findings: [] };
    },

    async guard() {
      heedHooks();
      placeholders = addPlaceholders(step);
      if (filled.lack) hold = blockedBy(step, filled.lack);
      else {
        const ruling = await findPermit(session, step, filled.choices);
        if (isWithheld(ruling)) hold = withheldFor(step, ruling);
        else permit = ruling;
      }
      return hold;
    },

    async send() {
      const target = step.aims.at(-1);
      const deletesOwn = target && isOwn(target.record) && addresses(target.key, target.record.resource);
      if (deletesOwn && deletesWhole(api, operation, target.key)) await removeDependants(session, target.record);

      const first = await sendPermitted(session, copyStep(step), permit);
      const unrepaired = { judged: first, accepted: isAccepted(first) ? first : undefined, tries: 0 };
      repaired = chains && plan.expectsSuccess ? await repair(session, first, filled.choices) : unrepaired;
      const mayNeedState = chains && plan.expectsSuccess && !repaired.accepted && step.givenBy !== 'hook';
      const reached = mayNeedState && !breaksContract(repaired.judged) ? await follower?.reach(first) : undefined;
      if (reached) repaired = { judged: reached, accepted: isAccepted(reached) ? reached : undefined, tries: 0 };
      adopt(step, repaired.judged.step);
      return repaired.judged;
    },

    async judge(response): Promise<Judgement> {
      const { judged, accepted, warning, tries } = repaired as Repaired;
      if (session.stopped?.isLockedOut && !accepted) hold = { note: session.stopped.reason };
      const judgement = await judgeBySpec(session, step, response, placeholders);
      const isWellFormed = !judgement.findings.some((finding) => isError(finding) && finding.in !== 'status');
      if (isWellFormed && !accepted) hold ??= excuseFor(session, judged);
      hold ??= judgement.hold;
      hasFailed = judgement.findings.some(isError);

      const { explain } = judgement;
      const tried = tries > 0 && !accepted ? `${plural(tries, 'repaired request')} fared no better.` : undefined;
      return {
        ...judgement,
        findings: [...judgement.findings, ...(warning && judged === accepted ? [warning] : [])],
        explain: explain && (() => withRemark(explain(), tried)),
        hold,
      };
    },

    async learn() {
      const accepted = repaired?.accepted;
      if (!accepted) {
        const failure: Lack | undefined = hasFailed ? { operation, why: 'failed' } : undefined;
        noteLack(session, step, hold ? hold.lack : failure);
        follower?.skip(step, hold?.reason ?? 'its own request was not accepted');
        return [];
      }

      learnFrom(session.records, accepted);
      if (plan.expectsSuccess && !session.accepted.has(operation))
        session.accepted.set(operation, copyStep(accepted.step));
      const target = accepted.step.aims.at(-1)?.record;
      if (target?.state === 'deleted') await confirmRemoval(session, target);
      if (accepted.created?.key && statusOf(accepted) !== 201) await confirmCreation(session, accepted.created);
      // What finds the example's record may still make one with another name.
      if (chains && session.records.findsExisting.get(operation))
        await createAnother(session, { createdBy: accepted.step });
      return (await follower?.follow(accepted)) ?? [];
    },
  };
}

function knowledgeFor(session: Session, step: Step): string {
  const { records } = session;
  const choices = choicesFor(session, step, false);
  const known = choices.flat().filter(({ record }) => record.origin !== 'invented');
  const paths = known.map(({ values, record }) => `${values} ${record.writes}`);
  // With no record in its path, any new one may be what its body needs.
  const isOpen = known.length === 0 && !!step.plan.operation.body;
  return [...paths, isOpen && !step.built.hasBodyExample ? records.created.size : ''].join();
}

export function guarded(session: Session, options: GuardedOptions): Source {
  const isSendable = (step: Step): boolean => !step.transaction.skip && !session.excluded(step);
  const isHooked = (step: Step): boolean => session.hooks.prepares(step.plan);
  return {
    stagesFor: (step) => guardedStages(session, step, options),

    mustWait(step) {
      const waits = options.chains && isSendable(step) && !isHooked(step) && !hasAllItNeeds(session, step);
      if (waits && creates(step.plan.api, step.plan.operation))
        noteLack(session, step, { operation: step.plan.operation, why: 'waiting' });
      return waits;
    },

    knowledgeFor: options.chains ? (step) => knowledgeFor(session, step) : undefined,

    async goesLast(step) {
      const isAllowed = step.plan.given?.allowDestructive ?? options.allowsDestructive;
      if (!isAllowed || !isSendable(step) || isHooked(step)) return false;
      const copy = copyStep(step);
      const { choices, lack } = options.chains ? await fill(session, copy) : UNFILLED;
      addPlaceholders(copy);
      const ruling = lack ? undefined : await findPermit(session, copy, choices);
      const isLast = isWithheld(ruling) && ruling !== WITHHELD.pinned;
      if (isLast) step.givenBy = 'flag';
      return isLast;
    },
  };
}
