import type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http';
import { isError } from '../check/finding.js';
import { endToEnd, framingOf, trailersOf } from '../http/forwarding.js';
import { type HttpRequest, splitUrl } from '../http/message.js';
import { findRoutes } from '../http/router.js';
import { type Reply, soon } from '../server/exchange.js';
import { problem } from '../server/problem.js';
import { ownRefusal, refuseRoute } from '../server/refusals.js';
import type { Api, Operation } from '../spec/model.js';
import { codeOf } from '../support/errors.js';
import type { Monitor } from './monitor.js';
import type { ProxyOptions } from './options.js';
import { type Passage, relayResponse, replyItself } from './relay-response.js';
import { rewriterFor } from './rewrite.js';
import { contentOf, type Tap, tap } from './tap.js';
import type { Switch } from './upgrade.js';
import { explainFailure, type Upstream } from './upstream.js';

export interface Relay {
  api: Api;
  upstream: Upstream;
  monitor: Monitor;
  options: ProxyOptions;
  /** The operations that the mock answers. */
  mocked: ReadonlySet<Operation>;
  /** The statuses of the upstream at which it does. */
  fallback: ReadonlySet<number>;
  /** Without it, those are passed on like any other answer. */
  mock?(request: HttpRequest): Reply | Promise<Reply>;
}

const NOTHING: Tap = { chunks: [], isOver: false, isEnded: true };

function operationsFor({ api }: Relay, { method, url }: HttpRequest): Operation[] {
  const routing = findRoutes(api, method, splitUrl(url).path);
  return 'routes' in routing ? routing.routes.map(({ operation }) => operation) : [];
}

/** Forwards one request. Its body streams, unless it must first be judged or the mock needs it. `onSwitch` is given if it offers an upgrade. */
export function relay(
  context: Relay,
  incoming: IncomingMessage,
  url: string,
  outgoing: ServerResponse,
  onSwitch?: Switch,
): void {
  const { upstream, monitor, options } = context;
  const { method = 'GET', headers } = incoming;
  const isChunked = headers['transfer-encoding'] !== undefined;
  const time = Date.now();
  const rewriter = options.rewrite ? rewriterFor(upstream.url, incoming) : undefined;
  const offer = onSwitch ? ['Connection', 'Upgrade', 'Upgrade', headers.upgrade ?? ''] : [];
  const passage: Passage = {
    request: () => ({ method, url, headers, ...contentOf(copy) }),
    outgoing,
    time,
    rewrite: rewriter?.response,
  };
  let [isAnswered, hasGone] = [false, false];
  const answer = (reply: Reply, note: string, refused?: Parameters<Monitor['recordOwn']>[2]): void => {
    isAnswered = true;
    replyItself(passage, reply, options);
    monitor.recordOwn(
      { request: passage.request(), response: reply, time, duration: Date.now() - time },
      note,
      refused,
    );
  };
  const whenEnded = (action: () => void): unknown => (copy.isEnded ? action() : incoming.resume().once('end', action));
  const mock = (note: string): unknown =>
    whenEnded(async () => context.mock && answer(await context.mock(passage.request()), note));
  const fallsBackAt = (status = 0): boolean =>
    context.fallback.has(status) && !!context.mock && operationsFor(context, passage.request()).length > 0;

  const onResponse = (response: IncomingMessage, request: ClientRequest): void => {
    isAnswered = true;
    if (!fallsBackAt(response.statusCode)) {
      relayResponse(passage, response, monitor, options);
      return;
    }
    incoming.unpipe(request);
    request.destroy();
    mock(`mocked, because the upstream answered ${response.statusCode}`);
  };
  const forward = (): void => {
    const sent = [...endToEnd(incoming), ...framingOf(incoming), ...offer];
    const request = upstream.open(method, url, rewriter?.request(sent) ?? sent, headers.host);
    const fail = (reply: Reply, why: string): void => {
      incoming.unpipe(request).resume();
      const isOwed = !isAnswered && !hasGone;
      isAnswered = true;
      if (isOwed && fallsBackAt(reply.status)) mock('mocked, because the upstream gave no answer');
      else if (isOwed) answer(reply, why);
      request.destroy();
    };
    request.on('response', (response) => onResponse(response, request));
    request.setTimeout(upstream.timeout, () => {
      const why = `The upstream ${upstream.origin} did not answer within ${upstream.timeout} ms. See --timeout.`;
      passage.timedOut = problem('UPSTREAM_TIMEOUT', why);
      // A response that is streaming may pause for as long as it likes.
      if (!outgoing.headersSent) fail(passage.timedOut, why);
    });
    request.on('upgrade', (response, socket, head) => {
      if (onSwitch) {
        isAnswered = true;
        onSwitch(response, socket.setTimeout(0), head);
        return;
      }
      const why = `The upstream ${upstream.origin} switched protocols unasked.`;
      socket.destroy();
      fail(problem('UPSTREAM_UNREACHABLE', why), why);
    });
    request.on('error', (error) => {
      // The upstream may close an idle connection just as it is used again.
      const isStale =
        request.reusedSocket && codeOf(error) === 'ECONNRESET' && /^(GET|HEAD|OPTIONS|PUT|DELETE)$/.test(method);
      if (isAnswered || hasGone) return;
      if (isStale && copy.isEnded && !copy.isOver) forward();
      else fail(problem('UPSTREAM_UNREACHABLE', explainFailure(upstream, error)), explainFailure(upstream, error));
    });
    outgoing.once('close', () => {
      hasGone = !outgoing.writableFinished;
      // After an early answer the rest of an upload has nowhere to go, and the client may still be sending it.
      if (!copy.isEnded) incoming.unpipe(request).resume();
      if (hasGone || !copy.isEnded) request.destroy();
    });
    for (const chunk of copy.chunks) request.write(chunk);
    if (isChunked) whenEnded(() => request.addTrailers(trailersOf(incoming)));
    if (copy.isEnded) request.end();
    else incoming.pipe(request);
  };
  let isDecided = false;
  const decide = (): void => {
    if (isDecided || outgoing.destroyed) return;
    isDecided = true;
    // Specs seldom describe their WebSockets.
    const isWebSocket = !!onSwitch && /^websocket$/i.test(headers.upgrade ?? '');
    const reading = options.errors && !isWebSocket ? monitor.read(passage.request()) : undefined;
    if (reading?.findings.some(isError)) {
      const { operation, findings } = reading;
      const name = findings.some(({ code }) => code === 'security') ? 'UNAUTHORIZED' : 'UNPROCESSABLE_ENTITY';
      answer(
        operation ? ownRefusal(operation, name, findings) : refuseRoute(reading),
        'refused under --errors',
        reading,
      );
      return;
    }
    try {
      forward();
    } catch (error) {
      answer(problem('UPSTREAM_UNREACHABLE', explainFailure(upstream, error)), explainFailure(upstream, error));
    }
  };
  const hasBody = isChunked || (headers['content-length'] ?? '0') !== '0';
  const copy = hasBody ? tap(incoming, monitor.limit, () => isMocked || decide()) : NOTHING;
  const isMocked =
    context.mocked.size > 0 &&
    operationsFor(context, passage.request()).some((operation) => context.mocked.has(operation));
  if (isMocked) mock('mocked');
  else if (options.errors) whenEnded(decide);
  // One turn's requests go on together, and a small body with its head.
  else soon(decide);
}
