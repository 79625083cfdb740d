import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createClient } from '../http/client.js';
import { isSuccess } from '../spec/model.js';
import { TrothError } from '../support/errors.js';

/** A pact whose content is new. */
export interface PactChange {
  consumer: string;
  consumerVersion: string;
  branch?: string;
  provider: string;
}

const TIMEOUT_MS = 30_000;
const AGAIN = "The pact is published, and counts as unchanged from now on, so start the provider's build by hand.";

export function webhookUrl(given: string): URL {
  if (/^https?:\/\//i.test(given) && URL.canParse(given)) return new URL(given);
  throw new TrothError('usage', '--webhook is not a URL. Write it as https://ci.example.com/hook.');
}

/** The URL may hold a token, so messages name only its origin. */
export async function callWebhook(url: URL, change: PactChange): Promise<void> {
  const client = createClient({ timeout: TIMEOUT_MS });
  const body = Buffer.from(JSON.stringify({ version: 1, event: 'contract_content_changed', ...change }));
  const outcome = await client
    .send(url, {
      method: 'POST',
      url: url.pathname + url.search,
      headers: { 'content-type': 'application/json' },
      body,
    })
    .finally(client.close);
  const cause =
    'failure' in outcome
      ? `gave no answer: ${outcome.failure.message}`
      : !isSuccess(outcome.response.status) && `answered ${outcome.response.status}`;
  if (cause) throw new TrothError('store-failed', `The webhook at ${url.origin} ${cause}. ${AGAIN}`);
}

/** Names reach the command as variables, and never as part of its text. */
export async function runOnChange(
  command: string,
  { consumer, consumerVersion, branch = '', provider }: PactChange,
): Promise<void> {
  const env = {
    ...process.env,
    PACT_CONSUMER: consumer,
    PACT_CONSUMER_VERSION: consumerVersion,
    PACT_CONSUMER_BRANCH: branch,
    PACT_PROVIDER: provider,
  };
  const [code, signal] = await once(spawn(command, { shell: true, stdio: 'inherit', env }), 'exit');
  if (code !== 0)
    throw new TrothError('store-failed', `The --on-change command ended with ${code ?? signal}. ${AGAIN}`);
}
