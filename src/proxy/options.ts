import type { Drift } from '../drift/ledger.js';
import type { Served } from '../report/traffic-log.js';
import type { Model } from '../resources/model.js';
import type { AdminOptions } from '../server/admin.js';
import type { SpecOptions } from '../spec/load.js';
import type { Data } from '../support/test-api.js';

/** For the answers that come from the mock. Each means what it does for `mock`. */
export interface FallbackOptions {
  dynamic?: boolean;
  seed?: string | number;
  ignoreExamples?: boolean;
  stateful?: boolean;
  data?: string | Data;
  records?: number;
  model?: string | Model;
  overrides?: string;
}

export interface ProxyOptions extends AdminOptions, SpecOptions, FallbackOptions {
  /** Refuses what breaks the spec, in place of passing it on. */
  errors?: boolean;
  /** With `false`, only the credentials of a request are checked. */
  validateRequest?: boolean;
  /** With `false`, traffic is only forwarded. */
  check?: boolean;
  /** Unless `false`, preflights are answered, and a browser gets CORS headers where the upstream sends none. */
  cors?: boolean;
  /** Operations to answer from the mock: operationIds, or `GET /orders`. */
  mock?: readonly string[];
  /** The statuses of the upstream, besides 501, at which the mock answers in its place. 502 covers an upstream that is down. */
  fallback?: number | readonly number[];
  /** The URL of an HTTP proxy on the way to the upstream. */
  upstreamProxy?: string;
  /** A private CA of the upstream, as PEM. */
  ca?: string | Buffer;
  /** How long the upstream may be silent before it answers, in milliseconds; 30 000 unless given. */
  timeout?: number;
  /** The largest body that is checked, in bytes; 8 MB unless given. */
  maxBody?: number;
  /** A file to record the traffic in, as HAR. */
  har?: string;
  /** Adds to that file, and starts with the drifts in it. */
  resume?: boolean;
  /** Changes `Location` and cookies, so that a browser stays behind the proxy. */
  rewrite?: boolean;
  /** Reloads the spec when its files change. */
  watch?: boolean;
  /** Hears of each drift once, when it is first seen. */
  onDrift?(drift: Drift): void;
}

export const PROXY_OPTIONS = Object.keys({
  errors: 1,
  validateRequest: 1,
  check: 1,
  cors: 1,
  mock: 1,
  fallback: 1,
  dynamic: 1,
  seed: 1,
  ignoreExamples: 1,
  stateful: 1,
  data: 1,
  records: 1,
  model: 1,
  overrides: 1,
  upstreamProxy: 1,
  ca: 1,
  timeout: 1,
  maxBody: 1,
  har: 1,
  resume: 1,
  rewrite: 1,
  watch: 1,
  onDrift: 1,
  port: 1,
  host: 1,
  tls: 1,
  token: 1,
  overlay: 1,
  mask: 1,
  unmask: 1,
  allowOrigin: 1,
  onWarning: 1,
} satisfies Record<keyof ProxyOptions, 1>);

export type ProxyEvent = ({ type: 'request' } & Served) | { type: 'trouble' | 'reloaded'; message: string };
