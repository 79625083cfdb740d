import { type ErrorCode, messageOf, TrothError } from '../support/errors.js';
import { ABSENT, SANDBOX_HEADER } from '../support/test-api.js';

export interface ConnectOptions {
  /** What the server printed, when it is bound beyond loopback. */
  token?: string;
  sandbox?: string;
}

export interface Refusal {
  code?: ErrorCode;
  findings?: unknown;
  /** These come with a scenario that failed. */
  phase?: string;
  log?: string;
  stack?: string;
}

export function errorFrom(message: string, { code = 'usage', findings, phase, log, stack }: Refusal): TrothError {
  const cause = stack === undefined ? undefined : { cause: Object.assign(new Error(stack.split('\n')[0]), { stack }) };
  return Object.assign(new TrothError(code, message, cause), findings ? { findings } : {}, log ? { phase, log } : {});
}

const UNSENDABLE = /^\[object (\w*Function|RegExp|Promise|Map|Set)\]$/;

/** JSON would drop some values without a word. From `absentDepth` down, `undefined` means something, and is spelled out. */
export function toJson(value: unknown, absentDepth = Infinity): string {
  const depths = new Map<unknown, number>();
  return JSON.stringify(value, function spell(this: unknown, key, member: unknown) {
    const [depth, tag] = [(depths.get(this) ?? -1) + 1, Object.prototype.toString.call(member)];
    if (UNSENDABLE.test(tag))
      throw new TrothError(
        'usage',
        `${key ? `"${key}"` : 'The match'} is a function or a RegExp, or something else that cannot be sent to another process. Give a value.`,
      );
    const sent = tag === '[object Headers]' ? Object.fromEntries(member as Headers) : member;
    depths.set(sent, depth);
    return sent === undefined && depth >= absentDepth && !Array.isArray(this) ? ABSENT : sent;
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
  const init = {
    method,
    headers,
    body: body === undefined ? undefined : toJson(body, route === 'overrides' ? 3 : Infinity),
  };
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
