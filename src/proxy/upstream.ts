import http from 'node:http';
import type * as Https from 'node:https';
import type * as Tls from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import type * as ProxyAgent from 'https-proxy-agent';
import { MAX_HEAD_BYTES } from '../http/message.js';
import { targetUrl } from '../http/target.js';
import { codeOf, messageOf } from '../support/errors.js';
import { basicOf } from '../support/outbound-proxy.js';
import { lazyPackage } from '../support/runtime.js';
import type { ProxyOptions } from './options.js';

export interface Upstream {
  url: URL;
  origin: string;
  /** Milliseconds of silence after which a request is given up. */
  timeout: number;
  /** Starts a request. Names and values of `headers` alternate. `host` is the one that the client asked for. */
  open(method: string, url: string, headers: string[], host?: string): http.ClientRequest;
  close(): void;
}

const https = lazyPackage<typeof Https>('node:https');
const tls = lazyPackage<typeof Tls>('node:tls');
const proxyAgent = lazyPackage<typeof ProxyAgent>('https-proxy-agent');
const TIMEOUT_MS = 30_000;
/**
 * A write on a connection that the upstream is just closing cannot be sent again. So an idle one is dropped before the
 * 2 s of the least patient servers, and with a limit of its own Node also heeds an announced `Keep-Alive: timeout`.
 */
const POOL = { keepAlive: true, timeout: 1500 };

/** A request's own timer starts only once the tunnel stands, and a refusal would pass for the upstream's answer. */
function watchTunnel(request: http.ClientRequest, timeout: number): void {
  const timer = setTimeout(() => request.emit('timeout'), timeout);
  for (const event of ['socket', 'close', 'error']) request.once(event, () => clearTimeout(timer));
  request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => {
    if (statusCode !== 200) request.destroy(new Error(`--upstream-proxy refused the tunnel with ${statusCode}`));
  });
}

export function openUpstream(
  given: string | URL,
  { upstreamProxy, ca, timeout = TIMEOUT_MS }: ProxyOptions,
  keepsHost = false,
): Upstream {
  const target = targetUrl(given, 'an upstream');
  const via = upstreamProxy === undefined ? undefined : targetUrl(upstreamProxy, 'a proxy');
  const isTunnelled = via && target.protocol === 'https:';
  // A plain request goes to the other proxy with its whole URL; an encrypted one through a tunnel.
  const relay = isTunnelled ? undefined : via;
  const { protocol, hostname, port } = urlToHttpOptions(relay ?? target);
  const transport = protocol === 'https:' ? https() : http;
  const agent = isTunnelled ? new (proxyAgent().HttpsProxyAgent)(via, POOL) : new transport.Agent(POOL);
  // Inside a tunnel to an IP address, Node would take the name to be "localhost".
  const checkServerIdentity: typeof Tls.checkServerIdentity = (_, certificate) =>
    tls().checkServerIdentity(hostname ?? '', certificate);
  const prefix = (relay ? target.origin : '') + target.pathname.replace(/\/+$/, '');
  const own = relay?.username ? ['Proxy-Authorization', basicOf(relay)] : [];
  const credentials = (headers: string[]): string[] =>
    target.username && !headers.some((text, index) => index % 2 === 0 && /^authorization$/i.test(text))
      ? ['Authorization', basicOf(target)]
      : [];
  return {
    url: target,
    origin: target.origin,
    timeout,
    open(method, url, headers, host) {
      const request = transport.request({
        hostname,
        port,
        agent,
        timeout,
        ca,
        checkServerIdentity,
        method,
        path: prefix + url,
        headers: ['Host', (keepsHost && host) || target.host, ...own, ...headers, ...credentials(headers)],
        maxHeaderSize: MAX_HEAD_BYTES,
      });
      if (isTunnelled) watchTunnel(request, timeout);
      return request;
    },
    close: () => agent.destroy(),
  };
}

/** Why no answer came, for the client's 502. */
export function explainFailure({ origin }: Upstream, error: unknown): string {
  const causes: Record<string, string> = {
    ECONNREFUSED: 'refused the connection. Is it running?',
    ENOTFOUND: 'has a host name that is not known.',
    ECONNRESET: 'closed the connection before it answered.',
  };
  const hint = /certificate/i.test(messageOf(error)) ? ' Name its CA with --ca.' : '';
  return `The upstream ${origin} ${causes[codeOf(error) ?? ''] ?? `failed: ${messageOf(error).split('\n')[0]}.${hint}`}`;
}
