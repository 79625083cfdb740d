import { type ErrorCode, messageOf, TrothError } from '../support/errors.js';
import { SANDBOX_HEADER } from '../support/test-api.js';

export interface ConnectOptions {
  /** What the server printed, when it is bound beyond loopback. */
  token?: string;
  sandbox?: string;
}

export interface Refusal {
  code?: ErrorCode;
  findings?: unknown;
}

export function errorFrom(message: string, { code = 'usage', findings }: Refusal): TrothError {
  return Object.assign(new TrothError(code, message), findings ? { findings } : {});
}

/** JSON would drop these without a word. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (key, member: unknown) => {
    if (typeof member !== 'function' && Object.prototype.toString.call(member) !== '[object RegExp]') return member;
    throw new TrothError(
      'usage',
      `${key ? `"${key}"` : 'The match'} is a function or a RegExp, which cannot be sent to another process. Give a value.`,
    );
  });
}

/** Calls one of Troth's own routes, and throws what it refuses. */
export async function command<Answer>(
  url: string,
  { token, sandbox }: ConnectOptions,
  method: string,
  route: string,
  body?: unknown,
): Promise<Answer> {
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(sandbox && { [SANDBOX_HEADER]: sandbox }),
    ...(body !== undefined && { 'content-type': 'application/json' }),
  };
  const init = { method, headers, body: body === undefined ? undefined : toJson(body) };
  const response = await fetch(`${url}/__troth/${route}`, init).catch((error: unknown) => {
    const cause = messageOf((error as Error).cause ?? error);
    throw new TrothError(
      'provider-unreachable',
      `Troth does not answer at ${url}: ${cause}. Start it, or check the URL. A page that is not on this machine needs --token.`,
    );
  });
  const text = await response.text();
  const isJson = /json/.test(response.headers.get('content-type') ?? '');
  if (response.ok && (isJson || !text)) return text ? JSON.parse(text) : (undefined as Answer);
  const problem: Refusal & { detail?: string } = isJson ? JSON.parse(text) : {};
  throw errorFrom(
    problem.detail ?? `${url} answered ${response.status}, and not as Troth does. Check the URL.`,
    problem,
  );
}
