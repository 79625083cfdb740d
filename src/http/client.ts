import http from 'node:http';
import type * as Https from 'node:https';
import { codeOf, messageOf } from '../support/errors.js';
import { type OutboundProxy, startRequest, throughPhrase } from '../support/outbound-proxy.js';
import { lazyPackage } from '../support/runtime.js';
import { MAX_BODY_BYTES, MAX_BODY_PHRASE } from './content-encoding.js';
import { kindOf } from './media-type.js';
import { type HttpRequest, type HttpResponse, MAX_HEAD_BYTES } from './message.js';

export interface ClientOptions {
  /** For the whole exchange, in milliseconds. */
  timeout: number;
  tls?: Pick<Https.AgentOptions, 'ca' | 'cert' | 'key' | 'rejectUnauthorized'>;
  proxy?: OutboundProxy;
}

/** Why no whole response came. */
export interface Failure {
  code: 'unreachable' | 'timeout' | 'connection' | 'too-large';
  message: string;
}

export type Outcome = { response: HttpResponse } | { failure: Failure };

export interface Client {
  /** Never follows a redirect, and never rejects. */
  send(origin: URL, request: HttpRequest): Promise<Outcome>;
  close(): void;
}

const https = lazyPackage<typeof Https>('node:https');
/** An event stream need not end, so only its beginning is read. */
const EVENT_STREAM_MS = 1000;

function describe(error: unknown, isConnected: boolean, hasHead: boolean): Failure {
  const code = codeOf(error) ?? '';
  if (!isConnected) {
    const known = {
      ECONNREFUSED: 'the connection was refused',
      ENOTFOUND: 'the host name is not known',
      EPROTO: 'it does not speak TLS',
    };
    return {
      code: 'unreachable',
      message: Object.entries(known).find(([name]) => name === code)?.[1] ?? messageOf(error),
    };
  }
  if (code.startsWith('HPE_'))
    return { code: 'connection', message: `the answer is not valid HTTP (${messageOf(error)})` };
  return {
    code: 'connection',
    message: `the connection was closed ${hasHead ? 'in the middle of the body' : 'before any answer'}`,
  };
}

function exchange(
  origin: URL,
  request: HttpRequest,
  agent: http.Agent,
  { timeout, tls, proxy }: ClientOptions,
): Promise<Outcome | 'stale'> {
  return new Promise((resolve) => {
    const isSecure = origin.protocol === 'https:';
    const { method, url: path, body } = request;
    const hasLength = body.length > 0 || /^(POST|PUT|PATCH)$/.test(method);
    const headers = { ...request.headers, ...(hasLength && { 'content-length': String(body.length) }) };
    const outgoing = startRequest(
      origin,
      { ...tls, method, path, headers, agent, maxHeaderSize: MAX_HEAD_BYTES },
      proxy,
    );
    let [isConnected, hasHead] = [false, false];
    const timers: NodeJS.Timeout[] = [];
    const finish = (outcome: Outcome | 'stale', isComplete = false): void => {
      timers.forEach(clearTimeout);
      resolve(outcome);
      if (!isComplete) outgoing.destroy();
    };
    const fail = (error: unknown): void => {
      const isStale = outgoing.reusedSocket && !hasHead && /^(ECONNRESET|EPIPE)$/.test(codeOf(error) ?? '');
      finish(isStale ? 'stale' : { failure: describe(error, isConnected, hasHead) });
    };
    const expire = (): void => {
      const what = !isConnected ? 'no connection' : hasHead ? 'the body did not end' : 'no answer';
      finish({ failure: { code: isConnected ? 'timeout' : 'unreachable', message: `${what} within ${timeout} ms` } });
    };
    timers.push(setTimeout(expire, timeout));
    outgoing.on('error', fail).on('socket', (socket) => {
      isConnected = outgoing.reusedSocket;
      if (!isConnected) socket.once(isSecure ? 'secureConnect' : 'connect', () => (isConnected = true));
    });
    outgoing.on('upgrade', ({ statusCode = 101, headers }, socket) => {
      socket.destroy();
      finish({ response: { status: statusCode, headers, body: Buffer.alloc(0) } });
    });
    outgoing.on('response', (incoming) => {
      hasHead = true;
      const chunks: Buffer[] = [];
      let size = 0;
      const outcome = (bytes: Buffer): Outcome => ({
        response: { status: incoming.statusCode ?? 0, headers: incoming.headers, body: bytes },
      });
      const cutStream = (): void =>
        finish(outcome(Buffer.from(/^.*(\n\n|\r\n\r\n)/s.exec(Buffer.concat(chunks).toString())?.[0] ?? '')));
      const isEventStream = kindOf(incoming.headers['content-type'] ?? '') === 'events';
      if (isEventStream) timers.push(setTimeout(cutStream, Math.min(EVENT_STREAM_MS, timeout / 2)));
      incoming.on('error', fail).on('end', () => finish(outcome(Buffer.concat(chunks)), true));
      incoming.on('data', (chunk: Buffer) => {
        size += chunk.length;
        if (size <= (isEventStream ? 1024 * 1024 : MAX_BODY_BYTES)) chunks.push(chunk);
        else if (isEventStream) cutStream();
        else finish({ failure: { code: 'too-large', message: `the body did not end within ${MAX_BODY_PHRASE}` } });
      });
    });
    outgoing.end(body);
  });
}

export function createClient(options: ClientOptions): Client {
  const { tls, proxy } = options;
  const agents = new Map<string, http.Agent>();
  const agentFor = (origin: URL, keepAlive: boolean): http.Agent => {
    const key = `${origin.protocol}${keepAlive}`;
    const agent =
      agents.get(key) ??
      (origin.protocol === 'https:' ? new (https().Agent)({ keepAlive, ...tls }) : new http.Agent({ keepAlive }));
    agents.set(key, agent);
    return agent;
  };
  return {
    async send(origin, request) {
      try {
        // A server may close an idle connection just as it is used again. Only a safe request may then be
        // repeated, so the others get a connection of their own.
        const isSafe = /^(GET|HEAD|OPTIONS)$/.test(request.method);
        const first = await exchange(origin, request, agentFor(origin, isSafe), options);
        const outcome = first === 'stale' ? await exchange(origin, request, agentFor(origin, false), options) : first;
        if (outcome !== 'stale' && 'response' in outcome) return outcome;

        const failure = outcome === 'stale' ? describe(undefined, true, false) : outcome.failure;
        return { failure: { ...failure, message: failure.message + throughPhrase(proxy) } };
      } catch (error) {
        return { failure: { code: 'connection', message: `the request cannot be sent: ${messageOf(error)}` } };
      }
    },
    close() {
      for (const agent of agents.values()) agent.destroy();
    },
  };
}
