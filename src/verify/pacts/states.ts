import type { Finding } from '../../check/finding.js';
import type { Client } from '../../http/client.js';
import { generateRequest } from '../../pact/generate.js';
import type { FiledInteraction, ProviderState } from '../../pact/model.js';
import { requestOnWire } from '../../pact/wire.js';
import { isSuccess } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { stringifyJson, tryParseJson } from '../../support/json.js';
import { createRandom } from '../../support/random.js';
import { shorten } from '../../support/text.js';
import { type Fields, isRecord } from '../../support/values.js';
import { setHeader } from '../edit.js';
import type { HookRunner } from '../hooks/runner.js';
import { asText, type Step } from '../transaction.js';

export type Action = 'setup' | 'teardown';

/** What came of changing one state. */
export interface StateChange {
  values?: unknown;
  findings: Finding[];
}

/** Changes one state. Gives nothing if it does not know how. */
export type StateSource = (state: ProviderState, action: Action) => Promise<StateChange | undefined>;

/** Starts the provider for one interaction, and knows the states that it was started in. */
export interface Launcher {
  source: StateSource;
  open(): Promise<Finding[]>;
  close(): Promise<Finding[]>;
}

export interface States {
  /** Puts the provider into the interaction's states, and their values into the request. */
  setUp(step: Step, interaction: FiledInteraction): Promise<{ findings: Finding[]; tearDown(): Promise<Finding[]> }>;
}

export const stateFinding = (name: string, message: string, severity: Finding['severity'] = 'error'): Finding => ({
  code: severity === 'error' ? 'hook-error' : 'state',
  severity,
  side: 'request',
  in: 'hook',
  name: name && `state "${name}"`,
  pointer: '',
  message,
});

export const fromHooks =
  (hooks: HookRunner): StateSource =>
  (state, action) =>
    hooks.state(state, action);

/** Pact's state-change call. The run's headers go with it only to the provider's own origin. */
export function fromUrl(given: string, provider: URL, client: Client, headers: [string, string][]): StateSource {
  const url =
    /^(https?:\/\/|\/)/i.test(given) && URL.canParse(given, provider.href) ? new URL(given, provider) : undefined;
  if (!url) throw new TrothError('usage', `--state-url "${given}" is neither a URL nor a path. Write it as /_states.`);
  const own =
    url.origin === provider.origin
      ? Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]))
      : {};
  let isReached = false;
  return async ({ name, params = {} }, action) => {
    const body = Buffer.from(stringifyJson({ state: name, params, action }));
    const outcome = await client.send(url, {
      method: 'POST',
      url: url.pathname + url.search,
      headers: { ...own, 'content-type': 'application/json' },
      body,
    });
    if ('failure' in outcome && outcome.failure.code === 'unreachable' && !isReached)
      throw new TrothError(
        'provider-unreachable',
        `--state-url ${url.origin}${url.pathname} was never reached: ${outcome.failure.message}. Start the provider, or check the URL.`,
      );
    isReached = true;
    if ('failure' in outcome)
      return { findings: [stateFinding(name, `its ${action} got no answer: ${outcome.failure.message}`)] };
    const { status, body: answer } = outcome.response;
    if (isSuccess(status)) return { values: tryParseJson(answer.toString())?.value, findings: [] };
    return {
      findings: [
        stateFinding(
          name,
          `its ${action} was answered with ${status} ${shorten(answer.toString().trim(), 200)}`.trim(),
        ),
      ],
    };
  };
}

/** Changes only the parts that have generators, so that what a hook did to the others stays. */
function applyGenerators(
  { transaction, basePath }: Step,
  { request }: FiledInteraction,
  values: Fields,
  seed: string,
): Finding[] {
  const missing = new Set<string>();
  const random = createRandom(`${seed} ${transaction.name}`);
  const { url, headers, body } = requestOnWire(
    generateRequest(request, { random, values, onMissing: (name) => missing.add(name) }),
  );
  const { path, query, header, body: inBody } = request.generators;
  if (path.size + query.size > 0) transaction.fullPath = basePath + url;
  if (inBody.size > 0) Object.assign(transaction.request, asText(body));
  for (const name of header.keys())
    setHeader(transaction.request.headers, name, String(headers[name.toLowerCase()] ?? ''));
  return [...missing].map((name) =>
    stateFinding('', `no provider state gave a value for \${${name}}, so the pact's example was sent`, 'warning'),
  );
}

/** The first source that knows a state changes it. */
export function createStates(
  sources: StateSource[],
  seed: string,
  launcherFor?: (step: Step, states: ProviderState[]) => Launcher,
): States {
  const change = async (
    state: ProviderState,
    action: Action,
    launcher?: Launcher,
  ): Promise<StateChange | undefined> => {
    for (const source of launcher ? [launcher.source, ...sources] : sources) {
      const changed = await source(state, action);
      if (changed) return changed;
    }
    return undefined;
  };
  return {
    async setUp(step, interaction) {
      const launcher = launcherFor?.(step, interaction.states);
      const failures = (await launcher?.open()) ?? [];
      if (launcher && failures.length > 0) return { findings: failures, tearDown: launcher.close };
      const [findings, values, entered]: [Finding[], Fields, ProviderState[]] = [[], {}, []];
      // Pact calls with an empty name for an interaction that has no state, and providers reset their data then.
      for (const state of interaction.states.length > 0 ? interaction.states : [{ name: '' }]) {
        const changed = await change(state, 'setup', launcher);
        if (!changed && state.name)
          findings.push(
            stateFinding(state.name, 'nothing sets it up. Add state() to a hook file, or give --state-url', 'warning'),
          );
        Object.assign(values, state.params, isRecord(changed?.values) && changed.values);
        findings.push(...(changed?.findings ?? []));
        entered.unshift(state);
        if (changed?.findings.length) break;
      }
      return {
        findings: [...findings, ...applyGenerators(step, interaction, values, seed)],
        async tearDown() {
          for (const state of entered) failures.push(...((await change(state, 'teardown', launcher))?.findings ?? []));
          return [...failures, ...((await launcher?.close()) ?? [])];
        },
      };
    },
  };
}
