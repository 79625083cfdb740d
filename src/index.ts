import { mockFallback } from './mock/answer.js';
import { type Mock, startMock } from './mock/mock.js';
import type { SpecsByPrefix } from './mock/mounts.js';
import type { MockOptions } from './mock/options.js';
import type { ProxyOptions } from './proxy/options.js';
import { type DriftProxy, startProxy } from './proxy/proxy.js';
import type { VerifyResult } from './report/result.js';
import type { Spec } from './spec/load.js';
import type { VerifyOptions } from './verify/options.js';
import type { Provider } from './verify/provider.js';
import { runVerify } from './verify/verify.js';

export type { Finding } from './check/finding.js';
export type { Drift } from './drift/ledger.js';
export type { DriftReport } from './drift/report.js';
export type { Coverage, TransactionResult } from './report/result.js';
export type { SpecWarning } from './spec/warnings.js';
export { TrothError } from './support/errors.js';
export type { Hooks, Transaction } from './verify/hooks/types.js';
export type { DriftProxy, Mock, MockOptions, Provider, ProxyOptions, Spec, VerifyOptions, VerifyResult };

const ignore = (): void => undefined;

/** Serves a spec, on a free loopback port unless one is given. It prints nothing. */
export async function mock(spec: Spec | SpecsByPrefix, options: MockOptions = {}): Promise<Mock> {
  const { url, close } = await startMock(spec, options, ignore);
  return { url, close, [Symbol.asyncDispose]: close };
}

/** Tests a provider against one spec or several. A broken contract is `ok: false`; it rejects only if it could not run. */
export function verify(
  spec: Spec | readonly Spec[],
  provider: Provider,
  options: VerifyOptions = {},
): Promise<VerifyResult> {
  return runVerify(Array.isArray(spec) ? spec : [spec], provider, options, ignore);
}

/** Forwards traffic to an upstream, on a free loopback port unless one is given, and notes where it drifts from the spec. */
export async function proxy(spec: Spec, upstream: string | URL, options: ProxyOptions = {}): Promise<DriftProxy> {
  return (await startProxy(spec, upstream, options, { mock: mockFallback })).proxy;
}
