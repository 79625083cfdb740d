import type { HttpResponse } from '../../http/message.js';
import type { SecurityScheme } from '../../spec/model.js';
import { addPlaceholders } from '../credentials.js';
import { hintFor, judge } from '../judge.js';
import { send } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Judgement, Source } from './stages.js';

/** Holds an answer to the spec. `placeholders` are the schemes for which no credentials were given. */
export async function judgeBySpec(
  { hooks }: Session,
  step: Step,
  response: HttpResponse,
  placeholders: SecurityScheme[],
): Promise<Judgement> {
  const { plan, built } = step;
  const isInvalid = built.flaws.some((flaw) => flaw.in !== 'route');
  // The provider is right to refuse it, so that is no failure.
  if (isInvalid && plan.expectsSuccess && [400, 422].includes(response.status))
    return { findings: [], hold: { note: 'no valid request was found, and the nearest was refused' } };

  const reading = await judge(step, response, plan.isExact || hooks.namesStatusOf(plan));
  return { ...reading, note: hintFor(step, response.status, reading.findings, placeholders) };
}

/** A spec's requests as Dredd sends them: the hooks alone decide what each one names. */
export function asWritten(session: Session): Source {
  return {
    stagesFor(step) {
      let placeholders: SecurityScheme[] = [];
      return {
        prepare: async () => ({ findings: [] }),
        guard: async () => undefined,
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
