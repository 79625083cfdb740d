import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '../http/client.js';
import { headerOf, NO_BODY } from '../http/message.js';
import { isSuccess } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { stringifyJson, tryParseJson } from '../support/json.js';
import { proxyFor, throughPhrase } from '../support/outbound-proxy.js';
import { percentEncode } from '../support/percent.js';
import { shorten } from '../support/text.js';
import { isRecord, own, toArray } from '../support/values.js';

export interface Hal {
  /** With no credentials in it. */
  base: string;
  /** Gives the body. A 404 gives nothing if the resource `mayLack`. */
  call(method: string, href: string, options?: { body?: unknown; mayLack?: boolean }): Promise<unknown>;
}

const TIMEOUT_MS = 30_000;
const PAUSES_MS = [300, 1000, 3000];
const MAX_PAUSE_MS = 30_000;

/** The target of a relation, with its placeholders filled. Of several, `name` picks one. */
export function linkOf(
  resource: unknown,
  relation: string,
  values: Record<string, string> = {},
  name?: string,
): string | undefined {
  const link = toArray(own(own(resource, '_links'), relation)).find(
    (next) => name === undefined || own(next, 'name') === name,
  );
  const href = own(link, 'href');
  return typeof href === 'string'
    ? href.replace(/\{(\w+)\}/g, (_, key: string) => percentEncode(values[key] ?? ''))
    : undefined;
}

function authorizationFor({ username, password }: URL): string | undefined {
  const {
    PACT_BROKER_TOKEN: token,
    PACT_BROKER_USERNAME: user = decodeURIComponent(username),
    PACT_BROKER_PASSWORD: secret = decodeURIComponent(password),
  } = process.env;
  return token
    ? `Bearer ${token.trim()}`
    : user
      ? `Basic ${Buffer.from(`${user}:${secret}`).toString('base64')}`
      : undefined;
}

/** What a broker says of a refusal, in any of its forms. */
function complaintIn(body: unknown): string {
  const texts = (value: unknown): string[] =>
    typeof value === 'string'
      ? [value]
      : Array.isArray(value)
        ? value.flatMap(texts)
        : isRecord(value)
          ? texts(value.text ?? value.message ?? Object.values(value))
          : [];
  return shorten(texts(own(body, 'errors') ?? own(body, 'notices') ?? own(body, 'error')).join('; '), 600);
}

export function openHal(given: string): Hal {
  if (!URL.canParse(given))
    throw new TrothError('usage', '--store is not a valid URL. Write it as https://broker.example.com.');
  const url = new URL(given);
  const [base, authorization] = [url.origin + url.pathname.replace(/\/+$/, ''), authorizationFor(url)];
  const proxy = proxyFor(url);
  const refuse = (cause: string): TrothError => new TrothError('store-failed', `The broker at ${base} ${cause}`);
  return {
    base,
    async call(method, href, { body, mayLack } = {}) {
      // A broker behind a proxy may name itself wrongly in its links, and credentials must go nowhere else.
      const { pathname, search } = new URL(href, `${base}/`);
      const headers = {
        accept: 'application/hal+json',
        ...(authorization && { authorization }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
      };
      const request = {
        method,
        url: pathname + search,
        headers,
        body: body === undefined ? NO_BODY : Buffer.from(stringifyJson(body)),
      };
      for (let attempt = 0; ; attempt++) {
        const client = createClient({ timeout: TIMEOUT_MS, proxy });
        const outcome = await client.send(new URL(url.origin), request).finally(client.close);
        const response = 'response' in outcome ? outcome.response : undefined;
        const pause = !response || response.status >= 500 || response.status === 429 ? PAUSES_MS[attempt] : undefined;
        if (pause !== undefined) {
          await sleep(Math.min(MAX_PAUSE_MS, Number(headerOf(response?.headers ?? {}, 'retry-after')) * 1000 || pause));
          continue;
        }
        if ('failure' in outcome)
          throw refuse(`gave no answer in ${attempt + 1} tries: ${outcome.failure.message}. Check --store.`);
        const { status, body: bytes } = outcome.response;
        const answer = bytes.length === 0 ? { value: {} } : tryParseJson(bytes.toString());
        if (status === 404 && mayLack) return undefined;
        if (isSuccess(status) && answer) return answer.value;
        const advice = /^40[13]$/.test(String(status))
          ? `${authorization ? 'Check' : 'Set'} PACT_BROKER_TOKEN, or PACT_BROKER_USERNAME and PACT_BROKER_PASSWORD.`
          : complaintIn(answer?.value) || 'Check that --store is the URL of a Pact Broker.';
        throw refuse(
          `answered ${method} ${pathname} with ${status}${answer ? '' : ' and no JSON'}${throughPhrase(proxy)}. ${advice}`,
        );
      }
    },
  };
}
