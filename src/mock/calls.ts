import { checkRequest } from '../check/request.js';
import { checkResponse } from '../check/response.js';
import { seenBody, seenHeaders, seeRequest } from '../check/seen.js';
import { maskExchange, scrubFinding, scrubValue } from '../check/shown.js';
import type { HttpRequest, HttpResponse } from '../http/message.js';
import type { JournalEntry } from '../server/journal.js';
import { labelOf } from '../spec/model.js';
import type { Call, SeenRequest, WaitOptions } from '../support/test-api.js';
import { isFor, missesOf, type Target } from './overrides/target.js';
import type { Sandbox } from './sandbox.js';

const WAIT_MS = 2000;

export function seenIn({ checked, prefix }: JournalEntry, request: HttpRequest = checked.request): SeenRequest {
  return seeRequest({ ...request, url: prefix + request.url }, checkRequest(checked.api, request));
}

export function callOf(
  entry: JournalEntry,
  request = entry.checked.request,
  response: HttpResponse = entry.checked.response,
): Call {
  const { api, reading, findings } = entry.checked;
  const { operation } = reading;
  const { status, headers, body } = response;
  const read = status > 0 && operation ? checkResponse(api, operation, response).body : undefined;
  return {
    operation: operation && labelOf(operation),
    operationId: operation?.id,
    request: seenIn(entry, request),
    response: status > 0 ? { status, headers: seenHeaders(headers), body: seenBody(body, read) } : undefined,
    fault: entry.staged?.fault,
    findings,
  };
}

/** A call as it may leave the process. */
export function maskedCallOf(entry: JournalEntry): Call {
  const { sent, received, scrub } = maskExchange(entry.checked);
  const call = scrubValue(callOf(entry, sent, received), scrub) as Call;
  return { ...call, findings: entry.checked.findings.map((finding) => scrubFinding(finding, scrub)) };
}

function isMatch(target: Target, entry: JournalEntry): boolean {
  return (
    isFor(target, entry.prefix, entry.checked.reading.operation) && missesOf(target, () => seenIn(entry)).length === 0
  );
}

export function entriesFor({ journal }: Sandbox, target: Target): JournalEntry[] {
  return journal.entries().filter((entry) => isMatch(target, entry));
}

/** The matching calls, earlier ones too, as soon as there are enough of them or the time is up. */
export function waitForEntries(
  sandbox: Sandbox,
  target: Target,
  { timeout = WAIT_MS, count = 1 }: WaitOptions,
): Promise<JournalEntry[]> {
  return new Promise((resolve, reject) => {
    const found = entriesFor(sandbox, target);
    const stop = (): void => {
      clearTimeout(timer);
      sandbox.waiters.delete(wake);
    };
    const wake = (entry?: JournalEntry): void => {
      try {
        if (entry && isMatch(target, entry)) found.push(entry);
        if (entry && found.length < count) return;
        resolve(found);
      } catch (error) {
        reject(error);
      }
      stop();
    };
    const timer = setTimeout(wake, timeout);
    sandbox.waiters.add(wake);
    if (found.length >= count) wake();
  });
}
