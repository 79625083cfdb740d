// A past exchange as an override. It is made of what the inspector shows, so it holds no credentials.
import { checkRequest } from '../../check/request.js';
import { MASK } from '../../check/secrets.js';
import { seeRequest } from '../../check/seen.js';
import { maskExchange, scrubBody, showMessage } from '../../check/shown.js';
import { headerOf } from '../../http/message.js';
import { responseFor } from '../../spec/model.js';
import { stringifyJson, tryParseJson } from '../../support/json.js';
import { isUtf8 } from '../../support/runtime.js';
import { isRecord } from '../../support/values.js';
import type { JournalEntry } from '../journal.js';

const isMasked = (value: unknown): boolean => typeof value === 'string' && value.includes(MASK);

function withoutMasked(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => !isMasked(item)).map(withoutMasked);
  if (!isRecord(value)) return value;
  const shown = Object.entries(value).filter(([, member]) => !isMasked(member));
  return Object.fromEntries(shown.map(([name, member]) => [name, withoutMasked(member)]));
}

/** As JSON. Nothing for an exchange that had no operation, no answer, or a body that is not text. */
export function pinOf({ checked, prefix }: JournalEntry): string | undefined {
  const { api, reading, request, response } = checked;
  const { operation } = reading;
  const { sent, received, scrub } = maskExchange(checked);
  if (!operation || response.status === 0 || response.omitted || !isUtf8(received.body)) return undefined;

  const text = scrubBody(received.body, scrub).toString();
  const type = headerOf(received.headers, 'content-type');
  const json = /json/i.test(type ?? '') ? tryParseJson(text) : undefined;
  const { params } = seeRequest(sent, checkRequest(api, { ...request, url: sent.url }));
  const shownParams = Object.entries(params).filter(
    ([, value]) => !isMasked(value) && scrub(String(value)) === String(value),
  );
  const documented = responseFor(operation, response.status)?.headers.map(({ name }) => name.toLowerCase()) ?? [];
  const isKept = (name: string): boolean =>
    name === 'content-type'
      ? !json
      : name === 'location' || (documented.includes(name) && !/^(content-|access-control-|set-cookie)/.test(name));
  const shown = Object.entries(showMessage(received, scrub).headers);
  const headers = Object.fromEntries(shown.filter(([name, value]) => isKept(name) && !isMasked(value)));
  return stringifyJson({
    operation: `${operation.method} ${prefix}${operation.path}`,
    match: shownParams.length > 0 ? { params: Object.fromEntries(shownParams) } : undefined,
    reply: {
      status: response.status,
      headers: Object.keys(headers).length > 0 ? headers : undefined,
      body: json ? withoutMasked(json.value) : text || undefined,
      // The mock fills in what was masked.
      exact: !json || !text.includes(MASK),
    },
  });
}
