// The proxy that HTTP_PROXY, HTTPS_PROXY and NO_PROXY choose. NO_PROXY is read as curl reads it, with subdomains and
// address ranges, which the libraries for this do not do.
import http from 'node:http';
import type * as Https from 'node:https';
import { BlockList, isIP } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import type * as ProxyAgent from 'https-proxy-agent';
import { TrothError } from './errors.js';
import { isLoopback } from './loopback.js';
import { percentDecode } from './percent.js';
import { lazyPackage } from './runtime.js';

export interface OutboundProxy {
  url: URL;
  /** The variable that names it. */
  variable: string;
}

const https = lazyPackage<typeof Https>('node:https');
const proxyAgent = lazyPackage<typeof ProxyAgent>('https-proxy-agent');

const variableOf = (name: string): string | undefined =>
  [name.toLowerCase(), name].find((spelled) => process.env[spelled]?.trim());

const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, '');

function isInRange(host: string, network: string, bits: number): boolean {
  const version = isIP(network);
  if (version === 0 || isIP(host) !== version || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const range = new BlockList();
  range.addSubnet(network, bits, family);
  return range.check(host, family);
}

function isExempt(target: URL, entry: string): boolean {
  const host = withoutBrackets(target.hostname).replace(/\.$/, '');
  const [, network, bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (network) return isInRange(host, withoutBrackets(network), Number(bits));

  const [, name = entry, port] = (!isIP(entry) && /^(.+):(\d+)$/.exec(entry)) || [];
  const ownPort = target.port || (target.protocol === 'https:' ? '443' : '80');
  if (port && port !== ownPort) return false;

  const domain = withoutBrackets(name).replace(/^\*?\./, '');
  return domain === '*' || host === domain || host.endsWith(`.${domain}`);
}

export function proxyFor(target: URL): OutboundProxy | undefined {
  const variable = variableOf(target.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY');
  const isThisMachine = isLoopback(target.hostname) || target.hostname === '0.0.0.0';
  if (!variable || isThisMachine) return undefined;

  const exempt = (process.env[variableOf('NO_PROXY') ?? 'NO_PROXY'] ?? '').toLowerCase().split(/[\s,]+/);
  if (exempt.some((entry) => entry && isExempt(target, entry))) return undefined;

  const given = String(process.env[variable]).trim();
  const text = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(text) && URL.canParse(text)) return { url: new URL(text), variable };
  // Troth cannot speak SOCKS, and the target may be reachable without it.
  if (/^socks/i.test(text)) return undefined;
  // The value may hold a password, so it is not repeated.
  throw new TrothError('usage', `${variable} is not the URL of an HTTP proxy. Write it as http://proxy.example:3128.`);
}

/** The `Authorization` for the user part of a URL. */
export function basicOf({ username, password }: URL): string {
  return `Basic ${Buffer.from([username, password].map((part) => percentDecode(part) ?? part).join(':')).toString('base64')}`;
}

/** Starts a request to an origin. Through a proxy, a plain one goes with its whole URL and an encrypted one in a tunnel. */
export function startRequest(origin: URL, options: Https.RequestOptions, proxy?: OutboundProxy): http.ClientRequest {
  const isSecure = origin.protocol === 'https:';
  if (!proxy) return (isSecure ? https() : http).request(origin, options);

  if (isSecure) {
    const agent = new (proxyAgent().HttpsProxyAgent)(proxy.url);
    const request = https().request(origin, { ...options, agent });
    // The proxy's refusal would otherwise pass for the origin's answer.
    return request.once('proxyConnect', ({ statusCode }: { statusCode: number }) => {
      if (statusCode !== 200) request.destroy(new Error(`the tunnel was refused with ${statusCode}`));
    });
  }

  const { protocol, hostname, port } = urlToHttpOptions(proxy.url);
  const headers = {
    ...options.headers,
    host: origin.host,
    ...(proxy.url.username && { 'proxy-authorization': basicOf(proxy.url) }),
  };
  const { method, signal, maxHeaderSize } = options;
  const path = origin.origin + options.path;
  return (protocol === 'https:' ? https() : http).request({
    hostname,
    port,
    method,
    path,
    headers,
    signal,
    maxHeaderSize,
    agent: false,
  });
}

/** Reads after the cause of a failure. */
export const throughPhrase = (proxy: OutboundProxy | undefined): string =>
  proxy ? `, through the proxy ${proxy.url.host} that ${proxy.variable} names` : '';
