import { isError } from '../../check/finding.js';
import { type HttpResponse, splitUrl } from '../../http/message.js';
import type { SecurityScheme } from '../../spec/model.js';
import { obstacleOf } from '../causes/obstacles.js';
import { valuesFor } from '../causes/remedies.js';
import { addPlaceholders } from '../credentials.js';
import { guard } from '../guard/guard.js';
import { isWithheld } from '../guard/ruling.js';
import { judge } from '../judge.js';
import { prepareLogin } from '../login/prepare.js';
import { copyStep, readBackParameters } from '../request/copy.js';
import { send } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { withheldFor } from './holds.js';
import type { Judgement, Source } from './stages.js';

/** Holds an answer to the spec. `placeholders` are the schemes for which no credentials were given. */
export async function judgeBySpec(
  session: Session,
  step: Step,
  response: HttpResponse,
  placeholders: SecurityScheme[],
): Promise<Judgement> {
  const { plan, built } = step;
  const isInvalid = built.flaws.some((flaw) => flaw.in !== 'route');
  // The provider is right to refuse it, so that is no failure.
  if (isInvalid && plan.expectsSuccess && [400, 422].includes(response.status)) {
    const note = 'no valid request was found, and the nearest was refused';
    const obstacle = {
      key: note,
      title: 'No valid request was found, and the nearest was refused',
      remedy: valuesFor(step, [], response.status),
    };
    return { findings: [], hold: { note, obstacle } };
  }

  const reading = await judge(step, response, plan.isExact || session.hooks.namesStatusOf(plan));
  const isRefused =
    plan.expectsSuccess && reading.findings.some((finding) => finding.in === 'status' && isError(finding));
  return { ...reading, explain: isRefused ? () => obstacleOf(session, step, response, placeholders) : undefined };
}

/** A spec's requests as Dredd sends them: the hooks alone decide what each one names. */
export function asWritten(session: Session): Source {
  return {
    stagesFor(step) {
      let placeholders: SecurityScheme[] = [];
      let pathBefore = '';
      return {
        async prepare() {
          await prepareLogin(session, step);
          pathBefore = splitUrl(step.transaction.fullPath).path;
          return { findings: [] };
        },
        async guard() {
          // A pinned record is all that is guarded here.
          const hasPins = session.records.pinned.length > 0 || !!step.plan.given?.pins.size;
          if (!hasPins) return undefined;
          readBackParameters(step);
          const isAimedByPin =
            !!step.plan.given?.pins.size && splitUrl(String(step.transaction.fullPath)).path === pathBefore;
          const ruling = await guard(session, { ...copyStep(step), givenBy: isAimedByPin ? 'flag' : 'hook' });
          return isWithheld(ruling) ? withheldFor(step, ruling) : undefined;
        },
        send() {
          placeholders = addPlaceholders(step);
          return send(session, step);
        },
        judge: (response) => judgeBySpec(session, step, response, placeholders),
        learn: async () => [],
      };
    },
  };
}
