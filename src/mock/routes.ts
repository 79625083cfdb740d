import { type HttpRequest, headerOf } from '../http/message.js';
import { type Command, done, jsonIn, jsonReply, type Route, textReply } from '../server/commands.js';
import type { Reply } from '../server/exchange.js';
import { TrothError } from '../support/errors.js';
import { OWN_ORIGIN } from '../support/own-origin.js';
import { isUtf8 } from '../support/runtime.js';
import { isRecord } from '../support/values.js';
import { assertConforms, assertUsed, waitedInVain } from './assertions.js';
import { maskedCallOf, waitForEntries } from './calls.js';
import { NO_STATE, resetSandbox } from './controls.js';
import { stateText } from './fake/state.js';
import { checkedReply } from './overrides/checked-reply.js';
import { type Rule, readWholeRule } from './overrides/rule.js';
import { readTarget } from './overrides/target.js';
import type { Sandbox } from './sandbox.js';
import type { Stage } from './visit.js';

const MAX_WAIT_MS = 600_000;

/** A link cannot carry a header, so the query may name the sandbox too. */
export function sandboxFor({ sandboxes }: Stage, request: HttpRequest, query: URLSearchParams): Sandbox {
  return query.has('sandbox') ? sandboxes.named(query.get('sandbox')) : sandboxes.of(request.headers);
}

function wholeNumber(query: URLSearchParams, name: string, fallback: number, max: number): number {
  const text = query.get(name) ?? String(fallback);
  if (/^\d+$/.test(text) && Number(text) >= fallback && Number(text) <= max) return Number(text);
  throw new TrothError('usage', `${name} must be a whole number from ${fallback} to ${max}.`);
}

/** What an override would send, apart from any request. */
function previewOf({ mounts, options }: Stage, { target, reply }: Rule, origin: string): Reply {
  const { mount, operation } = readTarget(mounts, target.name, undefined);
  if (!mount || !operation || typeof reply !== 'object') return jsonReply({});
  const reading = { operation, query: [], parameters: new Map(), findings: [] };
  const { status, headers, body } = checkedReply({ api: mount.api, operation, reading, options }, '', reply).reply;
  const text = isUtf8(body) ? body.toString().replaceAll(OWN_ORIGIN, origin) : undefined;
  return jsonReply({ status, contentType: headerOf(headers, 'content-type'), body: text });
}

/** The test API as routes, for other languages and for `troth/client`. */
export function controlRoutes(stage: Stage): Record<string, Route> {
  const { mounts, options, fake } = stage;
  const sandboxOf = ({ request, query }: Command): Sandbox => sandboxFor(stage, request, query);
  const verdictOf =
    (assert: (sandbox: Sandbox) => void): Route =>
    (command) => {
      try {
        assert(sandboxOf(command));
        return jsonReply({ ok: true });
      } catch (error) {
        if (error instanceof TrothError)
          return jsonReply({ ok: false, ...error, name: undefined, message: error.message });
        throw error;
      }
    };
  return {
    'POST overrides'(command) {
      const rule = readWholeRule(mounts, options, stage.nextRuleId(), jsonIn(command.request.body.toString()));
      const dryRun = command.query.get('dryRun') ?? 'false';
      if (!/^(true|false)$/.test(dryRun)) throw new TrothError('usage', 'dryRun must be true or false.');
      if (dryRun === 'true') return previewOf(stage, rule, command.origin);
      sandboxOf(command).rules.unshift(rule);
      return jsonReply({ id: rule.id }, 201);
    },
    'GET overrides'(command) {
      const { rules, uses } = sandboxOf(command);
      return jsonReply(
        [...rules, ...(stage.file?.rules ?? [])].map(({ id, target }) => ({
          id,
          operation: target.name,
          uses: uses.get(id)?.applied ?? 0,
        })),
      );
    },
    'DELETE overrides'(command) {
      sandboxOf(command).rules = [];
      return done();
    },
    'DELETE overrides/{id}'(command) {
      if (!/^0*[1-9]\d*$/.test(command.id))
        throw new TrothError('usage', "An override's id is a whole number from 1 up.");
      if (stage.file?.rules.some(({ id }) => id === Number(command.id)))
        throw new TrothError('usage', 'That override is in the file. Remove it there.');
      const sandbox = sandboxOf(command);
      sandbox.rules = sandbox.rules.filter(({ id }) => id !== Number(command.id));
      return done();
    },
    async 'GET calls'(command) {
      const [{ query }, sandbox] = [command, sandboxOf(command)];
      const target = readTarget(mounts, query.get('operation') ?? '*', jsonIn(query.get('match') ?? 'null', 'match'));
      const [timeout, count] = [
        wholeNumber(query, 'wait', 0, MAX_WAIT_MS),
        wholeNumber(query, 'count', 1, Number.MAX_SAFE_INTEGER),
      ];
      const entries = await waitForEntries(sandbox, target, { timeout, count });
      const isShort = query.has('wait') && entries.length < count;
      return jsonReply({
        calls: entries.map(maskedCallOf),
        message: isShort ? waitedInVain(sandbox, target, entries.length, count) : undefined,
      });
    },
    'GET conformance': verdictOf(assertConforms),
    'GET usage': verdictOf(assertUsed),
    'GET state': (command) =>
      fake ? textReply('application/json', stateText(fake.stateOf(sandboxOf(command)))) : jsonReply({ version: 1 }),
    'PUT state'(command) {
      const state = jsonIn(command.request.body.toString());
      // Text would be taken for the path of a file on this machine.
      if (!isRecord(state)) throw new TrothError('usage', 'The state must be an object.');
      if (fake) fake.restore(sandboxOf(command), state);
      else if (Object.keys(state).some((key) => key !== 'version')) throw new TrothError('usage', NO_STATE);
      return done();
    },
    'DELETE state'(command) {
      const sandbox = sandboxOf(command);
      sandbox.state = undefined;
      fake?.onChange(sandbox);
      return done();
    },
    'POST reset'(command) {
      resetSandbox(stage, sandboxOf(command));
      return done();
    },
  };
}
