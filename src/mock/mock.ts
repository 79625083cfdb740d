import { maskUrl } from '../check/masked.js';
import { createLedger, record } from '../drift/ledger.js';
import { createClient } from '../http/client.js';
import type { HttpRequest } from '../http/message.js';
import { type Admin, createAdmin, isAdminUrl } from '../server/admin.js';
import { corsHeaders, isPreflight, preflightReply } from '../server/cors.js';
import { type Handler, type Reply, serve } from '../server/exchange.js';
import { listen } from '../server/listen.js';
import { problem } from '../server/problem.js';
import type { Spec } from '../spec/load.js';
import { type Api, isSuccess } from '../spec/model.js';
import { messageOf } from '../support/errors.js';
import { tryParseJson } from '../support/json.js';
import { memoByObject, once } from '../support/memo.js';
import { listOf } from '../support/text.js';
import { own } from '../support/values.js';
import { type Answer, answer } from './answer.js';
import { sendCallback, sourceOf } from './callbacks.js';
import { type Mount, mountFor, openMounts, type SpecsByPrefix } from './mounts.js';
import type { MockEvent, MockOptions } from './options.js';

/** A running mock. */
export interface Mock extends AsyncDisposable {
  /** With no slash at its end. */
  readonly url: string;
  close(): Promise<void>;
}

type Emit = (event: MockEvent) => void;

const CALLBACK_TIMEOUT_MS = 10_000;

function delayOf({ delay }: MockOptions): number | undefined {
  return typeof delay === 'object' ? delay[0] + Math.random() * (delay[1] - delay[0]) : delay;
}

/** A reloaded spec starts with no drifts. */
const ledgerOf = memoByObject(createLedger);

function createHandler(
  mounts: Mount[],
  admin: Admin,
  options: MockOptions,
  emit: Emit,
): { handle: Handler; close(): void } {
  const client = createClient({ timeout: CALLBACK_TIMEOUT_MS });
  const fireCallbacks = (api: Api, request: HttpRequest, { reading, reply }: Answer): void => {
    const source = sourceOf(api, reading, request, reply);
    for (const callback of reading.operation?.callbacks ?? []) {
      sendCallback(api, callback, source, client, options.callbackHost ?? [])
        .catch((error: unknown) => ({
          method: callback.method,
          url: callback.path,
          findings: [],
          note: messageOf(error),
        }))
        .then((served) => emit({ type: 'callback', ...served }));
    }
  };
  const serveMount = ({ api, prefix }: Mount, whole: HttpRequest): Reply => {
    const request = prefix ? { ...whole, url: whole.url.slice(prefix.length).replace(/^\/?/, '/') } : whole;
    const answered = answer(api, request, options);
    const {
      reply,
      findings,
      seed,
      isDocumented,
      reading: { operation },
    } = answered;
    const note =
      isDocumented || findings.length > 0
        ? undefined
        : String(own(tryParseJson(reply.body.toString())?.value, 'detail'));
    const checked = {
      request,
      response: reply,
      time: Date.now(),
      duration: 0,
      api,
      reading: answered.reading,
      findings,
    };
    admin.journal.add(checked, prefix, note);
    const url = prefix + maskUrl(api, operation, request.url);
    emit({ type: 'request', method: request.method, url, status: reply.status, operation, findings, seed, note });
    // A new drift's sample takes time to mask, which the answer need not wait for.
    reply.onSent = () => {
      record(ledgerOf(api), checked);
      if (operation?.callbacks.length && isSuccess(reply.status)) fireCallbacks(api, request, answered);
    };
    reply.delay = delayOf(options);
    return reply;
  };
  const serveSpecs = (request: HttpRequest): Reply => {
    const mount = mountFor(mounts, request.url);
    let note = '';
    try {
      if (mount) return serveMount(mount, request);
      note = `The path must start with ${listOf(mounts.map(({ prefix }) => prefix))}.`;
    } catch (error) {
      note = `Troth could not answer: ${messageOf(error)}`;
    }
    const reply = problem(mount ? 'UNKNOWN' : 'NO_PATH_MATCHED_ERROR', note);
    emit({
      type: 'request',
      method: request.method,
      url: request.url.split('?')[0] ?? '',
      status: reply.status,
      findings: [],
      note,
    });
    return reply;
  };
  const handle: Handler = (request) => {
    if (isAdminUrl(request.url)) return admin.reply(request);
    if (options.cors === false) return serveSpecs(request);
    const reply = isPreflight(request) ? preflightReply(request) : serveSpecs(request);
    reply.moreHeaders = corsHeaders(request, reply).concat(reply.moreHeaders ?? []);
    return reply;
  };
  return { handle, close: client.close };
}

export async function startMock(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: Emit,
): Promise<Mock & { mounts: Mount[]; inspector: string }> {
  const mounts = await openMounts(specs, options, emit);
  const admin = createAdmin(options, () => mounts.map(({ api }) => ledgerOf(api)));
  const handler = createHandler(mounts, admin, options, emit);
  const release = (): void => {
    for (const part of [handler, ...mounts]) part.close();
  };
  const listener = await listen(
    (incoming, url, outgoing) => serve(handler.handle, incoming, url, outgoing),
    options,
  ).catch((error: unknown) => {
    release();
    throw error;
  });
  // A client such as `nc` closes its side as soon as it has sent, and still waits for the answer.
  Object.assign(listener.server, { httpAllowHalfOpen: true });
  const close = once(() => {
    release();
    return listener.close();
  });
  return { url: listener.url, close, [Symbol.asyncDispose]: close, mounts, inspector: listener.url + admin.path };
}
