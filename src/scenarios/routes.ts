import type { HttpRequest } from '../http/message.js';
import { type Command, jsonIn, jsonReply, type Route } from '../server/commands.js';
import { problem } from '../server/problem.js';
import { TrothError } from '../support/errors.js';
import { refuseUnknownKeys } from '../support/keys.js';
import { isLoopback } from '../support/loopback.js';
import { type Fields, isRecord, own } from '../support/values.js';
import type { Runner } from './runner.js';
import { type Session, type Sessions, unknownRun } from './sessions.js';

const VERSION = 1;
const LEASE_MS = [100, 86_400_000] as const;

function messageIn({ request }: Command, keys: string[]): Fields & { params: Fields } {
  const given = jsonIn(request.body.toString());
  const version = own(given, 'version') ?? VERSION;
  if (version !== VERSION)
    throw new TrothError(
      'usage',
      `This Troth speaks version ${VERSION} of the messages, not ${JSON.stringify(version)}. Upgrade Troth, or the client.`,
    );
  const { params = {}, ...rest } = refuseUnknownKeys(given, ['version', ...keys], 'The message');
  if (!isRecord(params)) throw new TrothError('usage', '"params" must be an object.');
  return { ...rest, params };
}

/** What the provider did wrong is not the client's mistake, and has a status of its own. */
const answering =
  (route: Route): Route =>
  async (command) => {
    try {
      return await route(command);
    } catch (error) {
      if (!(error instanceof TrothError) || error.code === 'usage') throw error;
      const [phase, log, findings, thrown] = ['phase', 'log', 'findings', 'thrown'].map((key) => own(error, key));
      return problem('SCENARIO_FAILED', error.message, {
        version: VERSION,
        code: error.code,
        phase,
        log,
        findings,
        stack: own(thrown, 'stack'),
      });
    }
  };

/** `hasGone` tells of a client that has hung up. */
export function scenarioRoutes(
  runner: Runner,
  sessions: Sessions,
  hasGone: (request: HttpRequest) => AbortSignal | undefined,
): Record<string, Route> {
  const sessionOf = ({ run }: Fields): Session => {
    const session = sessions.find(String(run));
    if (!session) throw unknownRun(run);
    session.renew();
    return session;
  };
  return {
    'GET scenarios': () => jsonReply({ version: VERSION, scenarios: runner.scenarios }),
    'POST setup': answering(async (command) => {
      const { scenario, params, lease } = messageIn(command, ['scenario', 'params', 'lease']);
      if (typeof scenario !== 'string')
        throw new TrothError('usage', 'Name the scenario: { "version": 1, "scenario": "order 1 exists" }.');
      if (lease !== undefined && !(typeof lease === 'number' && lease >= LEASE_MS[0] && lease <= LEASE_MS[1]))
        throw new TrothError('usage', `"lease" must be milliseconds, from ${LEASE_MS.join(' to ')}.`);
      const { session, result } = await sessions.start(scenario, params, lease, hasGone(command.request));
      const [{ run, target }, named] = [
        session,
        URL.canParse(command.origin) ? new URL(command.origin).hostname : '127.0.0.1',
      ];
      const url = `http://${isLoopback(named) ? target.hostname : named}:${target.port}`;
      return jsonReply({ version: VERSION, run: run.id, url, steps: run.stepsLeft, log: run.log, result }, 201);
    }),
    'POST step': answering(async (command) => {
      const message = messageIn(command, ['run', 'params']);
      const { run } = sessionOf(message);
      return jsonReply({ version: VERSION, result: await run.step(message.params), steps: run.stepsLeft });
    }),
    'POST teardown': answering(async (command) =>
      jsonReply({ version: VERSION, result: await sessionOf(messageIn(command, ['run'])).stop() }),
    ),
    'POST renew': (command) => jsonReply({ version: VERSION, isOver: sessionOf(messageIn(command, ['run'])).isOver }),
  };
}
