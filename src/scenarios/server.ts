import type { IncomingMessage } from 'node:http';
import { type HttpRequest, headerOf, NO_BODY } from '../http/message.js';
import { type AdminOptions, createAdmin, isAdminUrl } from '../server/admin.js';
import { corsHeaders, isPreflight, preflightReply } from '../server/cors.js';
import { type Reply, sendSoon, serve } from '../server/exchange.js';
import { createGuard } from '../server/guard.js';
import { listen, type RequestListener } from '../server/listen.js';
import { problem } from '../server/problem.js';
import { onUpgrade } from '../server/upgrades.js';
import { once } from '../support/memo.js';
import { forward, forwardUpgrade } from './forward.js';
import { scenarioRoutes } from './routes.js';
import { openRunner, type Runner, type RunnerOptions } from './runner.js';
import { createSessions, type SessionOptions, type Sessions } from './sessions.js';

export interface ScenarioServer {
  url: string;
  token?: string;
  runner: Runner;
  close(): Promise<void>;
}

/** A browser's WebSocket cannot carry a header, so the query may name the run too. */
const IN_QUERY = /([?&])troth-run=([^&]*)(&?)/;

/** Where a request to the shared port goes, or why nowhere. */
function routeOf(sessions: Sessions, { headers }: IncomingMessage, url: string): { target: URL; path: string } | Reply {
  const id = headerOf(headers, 'troth-run') ?? IN_QUERY.exec(url)?.[2];
  const session = id === undefined ? undefined : sessions.find(id);
  if (!session || session.isOver)
    return problem(
      'NO_SUCH_RUN',
      id === undefined
        ? 'Start a run with POST /__troth/setup, and name it in the header Troth-Run.'
        : `The run "${id}" ${session ? 'has ended' : 'is not known'}.`,
    );
  session.renew();
  return {
    target: session.target,
    path: url
      .replace(IN_QUERY, (_, mark: string, __, more: string) => (more ? mark : ''))
      .replace(/[^\x21-\xff]/g, encodeURIComponent),
  };
}

export async function startScenarios(
  files: readonly string[],
  options: RunnerOptions & SessionOptions & AdminOptions,
): Promise<ScenarioServer> {
  const runner = await openRunner(files, options);
  const [sessions, signals] = [createSessions(runner, options), new WeakMap<HttpRequest, AbortSignal>()];
  const admin = createAdmin(options, createGuard(options), {
    controls: scenarioRoutes(runner, sessions, (request) => signals.get(request)),
  });
  const onRequest: RequestListener = (incoming, url, outgoing) => {
    const head = { method: incoming.method ?? 'GET', url, headers: incoming.headers, body: NO_BODY };
    if (isAdminUrl(url)) {
      const hangUp = new AbortController();
      outgoing.once('close', () => outgoing.writableFinished || hangUp.abort());
      return serve((request) => signals.set(request, hangUp.signal) && admin.reply(request), incoming, url, outgoing);
    }
    const route = isPreflight(head) ? preflightReply(head) : routeOf(sessions, incoming, url);
    if ('target' in route) forward(route.target, route.path, incoming, outgoing);
    else sendSoon(outgoing, { ...route, moreHeaders: corsHeaders(head, route) });
  };
  const listener = await listen(onRequest, options).catch(async (error: unknown) => {
    await runner.close();
    throw error;
  });
  onUpgrade(listener.server, (incoming, socket, head) => {
    const route = routeOf(sessions, incoming, incoming.url ?? '/');
    socket.on('error', () => socket.destroy());
    if ('target' in route) forwardUpgrade(route.target, route.path, incoming, socket, head);
    else
      socket.end(
        `HTTP/1.1 404 Not Found\r\nContent-Type: application/problem+json\r\nConnection: close\r\n\r\n${route.body}`,
      );
  });
  return { url: listener.url, token: admin.token, runner, close: once(() => runner.close().then(listener.close)) };
}
