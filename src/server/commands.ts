import { type HttpRequest, NO_BODY } from '../http/message.js';
import { messageOf, TrothError } from '../support/errors.js';
import { parseJson, stringifyJson } from '../support/json.js';
import type { Reply } from './exchange.js';

/** A request to one of Troth's own routes. */
export interface Command {
  request: HttpRequest;
  query: URLSearchParams;
  /** What stands for `{id}` in the route. */
  id: string;
  /** Of the server, as the client named it. */
  origin: string;
}

/** A `TrothError` that it throws is the client's fault. */
export type Route = (command: Command) => Reply | Promise<Reply>;

const GUARDS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
};

export function textReply(type: string, text: string, headers?: Record<string, string>): Reply {
  return { status: 200, headers: { 'content-type': type, ...GUARDS, ...headers }, body: Buffer.from(text) };
}

export function jsonReply(value: unknown, status = 200): Reply {
  return { ...textReply('application/json', stringifyJson(value)), status };
}

export const done = (): Reply => ({ status: 204, headers: {}, body: NO_BODY });

export function jsonIn(text: string, what = 'The body'): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    throw new TrothError('usage', `${what} must be JSON: ${messageOf(error)}`);
  }
}
