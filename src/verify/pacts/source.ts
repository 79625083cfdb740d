import type { FiledInteraction } from '../../pact/model.js';
import { addPlaceholders } from '../credentials.js';
import { prepareLogin } from '../login/prepare.js';
import type { Source } from '../pipeline/stages.js';
import { send } from '../send.js';
import type { Session } from '../session.js';
import { hintForPact, judgeByPact } from './judge.js';
import type { States } from './states.js';

/** An interaction is sent as the consumer wrote it, to a provider that is in its states. */
export function fromPacts(session: Session, states: States): Source {
  return {
    stagesFor(step) {
      const interaction = step.plan.pact?.interaction as FiledInteraction;
      return {
        async prepare() {
          // A state may be what creates the user.
          const prepared = await states.setUp(step, interaction);
          await prepareLogin(session, step);
          return prepared;
        },
        guard: async () => undefined,
        send() {
          addPlaceholders(step);
          return send(session, step);
        },
        async judge(response) {
          const reading = judgeByPact(step, interaction, response);
          return { ...reading, note: hintForPact(response.status, reading.findings) };
        },
        learn: async () => [],
      };
    },
  };
}
