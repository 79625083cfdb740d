import { type Finding, isError } from '../check/finding.js';
import { maskUrl } from '../check/masked.js';
import { checkRequest } from '../check/request.js';
import { createLedger, record } from '../drift/ledger.js';
import { type HttpRequest, NO_BODY } from '../http/message.js';
import { type Admin, isAdminUrl } from '../server/admin.js';
import { corsHeaders, isPreflight, preflightReply } from '../server/cors.js';
import type { Handler, Reply } from '../server/exchange.js';
import { problem } from '../server/problem.js';
import { isSuccess } from '../spec/model.js';
import { causeOf } from '../support/errors.js';
import { tryParseJson } from '../support/json.js';
import { memoByObject } from '../support/memo.js';
import { listOf } from '../support/text.js';
import { own } from '../support/values.js';
import { type Answer, answer } from './answer.js';
import { type Mount, mountFor } from './mounts.js';
import { withOwnUrls } from './own-urls.js';
import type { Sandbox } from './sandbox.js';
import { withSessionCookie } from './session-cookie.js';
import { delayOf, SETUP_FAILED, type StagedAnswer, stagedAnswer } from './staged-answer.js';
import type { Stage } from './visit.js';
import { isDocumented } from './web/address.js';

const MAX_BREACHES = 20;

/** A reloaded spec starts with no drifts. */
export const ledgerOf = memoByObject(createLedger);

function noteOf({ note, isDocumented: isOfSpec, findings, reply }: Answer): string | undefined {
  return (
    note ??
    (isOfSpec || findings.length > 0 ? undefined : String(own(tryParseJson(reply.body.toString())?.value, 'detail')))
  );
}

/** A test that has stated a 401 expects a request with no credentials, as from a page on which nobody has logged in. */
function isBreach({ findings, staged, reply }: StagedAnswer): boolean {
  const isExpected = (found: Finding): boolean =>
    found.in === 'security' && reply.status === 401 && !!staged?.hasAnswered;
  return findings.some(
    (found) => found.code === SETUP_FAILED || (found.side === 'request' && isError(found) && !isExpected(found)),
  );
}

function withCors(request: HttpRequest, reply: Reply): Reply {
  reply.moreHeaders = corsHeaders(request, reply).concat(reply.moreHeaders ?? []);
  return reply;
}

/** A person has opened the mock's URL in a browser, and the spec has nothing there. */
function isAtFrontDoor(mounts: Mount[], { method, url, headers, base }: HttpRequest): boolean {
  if (url !== '/' || (base !== undefined && headers['sec-fetch-mode'] !== 'navigate')) return false;
  return method === 'GET' && !!headers.accept?.includes('text/html') && !isDocumented(mounts, url, method);
}

function toInspector({ base = '' }: HttpRequest): Reply {
  return { status: 302, headers: { location: `${base}/__troth/#control`, 'cache-control': 'no-store' }, body: NO_BODY };
}

/** The whole mock as a function from request to reply. */
export function createHandler(stage: Stage, admin: Admin): Handler {
  const { mounts, options, sandboxes, emit, host } = stage;
  const isAlwaysStaged = !!(stage.fake ?? stage.file ?? options.errorRate);
  const finish = ({ api, prefix }: Mount, sandbox: Sandbox, request: HttpRequest, answered: StagedAnswer): Reply => {
    const { findings, seed, reading } = answered;
    const isStated = !!answered.staged || options.model !== undefined;
    const withCookie = withSessionCookie(
      api,
      request,
      { reading, reply: answered.reply, isStated },
      { isTls: !!options.tls || !!request.base?.startsWith('https:'), isStateful: !!stage.fake?.isStateful },
    );
    const reply = withOwnUrls(request, withCookie, !!options.tls);
    const [{ operation }, note] = [reading, noteOf(answered)];
    const checked = { request, response: reply, time: Date.now(), duration: 0, api, reading, findings };
    const entry = sandbox.journal.add(checked, prefix, note, answered.staged);
    if (findings.length > 0 && isBreach(answered) && sandbox.breachCount++ < MAX_BREACHES) sandbox.breaches.push(entry);
    if (sandbox.waiters.size > 0) for (const wake of sandbox.waiters) wake(entry);
    const url = prefix + maskUrl(api, operation, request.url);
    emit({
      type: 'request',
      method: request.method,
      url,
      status: reply.status || undefined,
      operation,
      findings,
      seed,
      note,
    });
    // A new drift's sample takes time to mask, which the answer need not wait for.
    reply.onSent = () => {
      // The journal keeps the reply, and through this function would keep the whole request.
      reply.onSent = undefined;
      if (reply.status > 0) record(ledgerOf(api), checked);
      if (operation?.callbacks.length && isSuccess(reply.status))
        host.sendCallbacks?.(api, request, { ...answered, reply });
    };
    reply.delay ??= delayOf(options.delay, sandbox.random);
    return reply;
  };
  const serveMount = (mount: Mount, whole: HttpRequest): Reply | Promise<Reply> => {
    const { api, prefix } = mount;
    const request = prefix ? { ...whole, url: whole.url.slice(prefix.length).replace(/^\/?/, '/') } : whole;
    if (mount.stub) return finish(mount, sandboxes.of(request.headers), request, mount.stub(request));
    const [sandbox, reading] = [sandboxes.of(request.headers), checkRequest(api, request)];
    const answered =
      reading.operation && (isAlwaysStaged || sandbox.rules.length > 0)
        ? stagedAnswer(stage, mount, sandbox, request, reading, reading.operation)
        : answer(api, request, options, reading, prefix);
    if (!('then' in answered)) return finish(mount, sandbox, request, answered);
    return answered
      .then((ready) => finish(mount, sandbox, request, ready))
      .catch((error: unknown) => failure(whole, error));
  };
  const logged = ({ method, url }: HttpRequest, reply: Reply, note: string): Reply => {
    emit({ type: 'request', method, url: url.split('?')[0] ?? '', status: reply.status, findings: [], note });
    return reply;
  };
  const failure = (request: HttpRequest, error: unknown): Reply => {
    const note = `Troth could not answer: ${causeOf(error)}`;
    return logged(request, problem('UNKNOWN', note), note);
  };
  const serveSpecs = (request: HttpRequest): Reply | Promise<Reply> => {
    const mount = mountFor(mounts, request.url);
    try {
      if (mount) return serveMount(mount, request);
    } catch (error) {
      return failure(request, error);
    }
    const note = `The path must start with ${listOf(mounts.map(({ prefix }) => prefix))}.`;
    const findings = [
      { code: 'path', severity: 'error', side: 'request', in: 'route', pointer: '', message: note } as const,
    ];
    const reading = { query: [], parameters: new Map(), findings };
    return finish({ ...(mounts[0] as Mount), prefix: '' }, sandboxes.of(request.headers), request, {
      reply: problem('NO_PATH_MATCHED_ERROR', note),
      reading,
      findings,
      isDocumented: false,
    });
  };
  // These are not calls of the API, so they are logged and stay out of the journal.
  const serveOauth = async (request: HttpRequest, step: () => Reply | Promise<Reply>): Promise<Reply> => {
    try {
      const reply = await step();
      const refusal = reply.status >= 400 && own(tryParseJson(reply.body.toString())?.value, 'error_description');
      return logged(request, reply, refusal ? `OAuth: ${refusal}` : 'answered by the OAuth server');
    } catch (error) {
      return failure(request, error);
    }
  };
  return (request) => {
    const oauthStep = host.oauthStepFor?.(request);
    if (!oauthStep && isAdminUrl(request.url)) return admin.reply(request);
    if (isAtFrontDoor(mounts, request)) return toInspector(request);
    if (options.cors !== false && isPreflight(request)) return withCors(request, preflightReply(request));

    const reply = oauthStep ? serveOauth(request, oauthStep) : serveSpecs(request);
    if (options.cors === false) return reply;
    return 'then' in reply ? reply.then((ready) => withCors(request, ready)) : withCors(request, reply);
  };
}
