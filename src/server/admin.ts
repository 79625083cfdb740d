import { type HttpRequest, headerOf, splitUrl } from '../http/message.js';
import { causeOf, TrothError } from '../support/errors.js';
import { MEDIA_PREFIX } from '../support/own-origin.js';
import { listOf } from '../support/text.js';
import { own, unique } from '../support/values.js';
import { type Command, jsonReply, type Route } from './commands.js';
import { corsHeaders, isPreflight, preflightReply } from './cors.js';
import type { Reply } from './exchange.js';
import type { AdminOptions, Guard } from './guard.js';
import { type Inspected, inspectorRoutes } from './inspector/routes.js';
import { mediaReply } from './media/media.js';
import { ownDocument } from './own-api/document.js';
import { problem } from './problem.js';

export type { AdminOptions };

const ADMIN_PREFIX = '/__troth/';

export interface Admin {
  /** The inspector's path, with the token if there is one. */
  path: string;
  token?: string;
  reply(request: HttpRequest): Reply | Promise<Reply>;
}

export interface AdminParts {
  inspected?: Inspected;
  /** What tests call, from a browser too, by method and name: `DELETE overrides/{id}`. */
  controls?: Record<string, Route>;
  /** What only the inspector's own page calls. */
  panel?: Record<string, Route>;
}

export const isAdminUrl = (url: string): boolean => url.startsWith('/__troth') && /^\/__troth([/?]|$)/.test(url);
const nameIn = (key: string): string => key.slice(key.indexOf(' ') + 1);

async function run(route: Route, command: Command): Promise<Reply> {
  try {
    return await route(command);
  } catch (error) {
    if (!(error instanceof TrothError)) return problem('UNKNOWN', `Troth could not answer: ${causeOf(error)}`);
    return problem('BAD_COMMAND', error.message, { code: error.code, findings: own(error, 'findings') });
  }
}

/** Troth's own routes, behind their guard. */
export function createAdmin(
  options: AdminOptions,
  guard: Guard,
  { inspected, controls = {}, panel }: AdminParts,
): Admin {
  const { token, isFromElsewhere, hasToken } = guard;
  const routes: Record<string, Route> = {
    'GET health': () => jsonReply({ status: 'ok' }),
    'GET openapi.json': () => jsonReply(ownDocument(Object.keys(routes), token !== undefined)),
    ...(inspected && inspectorRoutes(inspected, !!panel)),
    ...controls,
    ...panel,
  };
  const dispatch = (request: HttpRequest, name: string, id: string, query: URLSearchParams): Reply | Promise<Reply> => {
    // Health tells nothing of the traffic, and a container's probe has no token.
    if (name !== 'health' && !hasToken(request, query))
      return problem('UNAUTHORIZED', 'Add ?token= with the token that Troth printed at its start.');
    const route = routes[`${request.method.replace('HEAD', 'GET')} ${name}`];
    const origin =
      request.base ?? `${options.tls ? 'https' : 'http'}://${headerOf(request.headers, 'host') ?? options.host}`;
    if (route) return run(route, { request, query, id, origin });
    const keys = Object.keys(routes);
    const allowed = keys
      .filter((key) => nameIn(key) === name)
      .map((key) => key.replace(/ .*/, '').replace('GET', 'GET, HEAD'));
    if (allowed.length > 0)
      return {
        ...problem('NO_METHOD_MATCHED_ERROR', `Use ${listOf(allowed)}.`),
        moreHeaders: ['allow', allowed.join(', ')],
      };
    return problem(
      'NO_PATH_MATCHED_ERROR',
      `${ADMIN_PREFIX} has ${listOf(unique(keys.map(nameIn).filter(Boolean)), 'and', 20)}.`,
    );
  };
  const reply: Admin['reply'] = async (request) => {
    const { path, query } = splitUrl(request.url);
    // Pictures tell nothing of the traffic, and a page from any origin shows them.
    if (path.startsWith(MEDIA_PREFIX)) return mediaReply(request, path.slice(MEDIA_PREFIX.length));

    const [first = '', ...rest] = path.slice(ADMIN_PREFIX.length).split('/');
    const name = rest.length > 0 ? `${first}/{id}` : first;
    const isShared = Object.keys(controls).some((key) => nameIn(key) === name);
    if (isFromElsewhere(request, isShared))
      return problem('FORBIDDEN', `${ADMIN_PREFIX} answers only to its own Host and Origin.`);
    const answer = isPreflight(request)
      ? preflightReply(request)
      : await dispatch(request, name, rest.join('/'), new URLSearchParams(query));
    if (isShared && request.headers.origin)
      answer.moreHeaders = [...corsHeaders(request, answer), ...(answer.moreHeaders ?? [])];
    return answer;
  };
  return { reply, token, path: token ? `${ADMIN_PREFIX}?token=${encodeURIComponent(token)}` : ADMIN_PREFIX };
}
