import { exploration } from './explore/open.js';
import type { Mock } from './mock/controls.js';
import { openFallback } from './mock/fallback.js';
import { startMock } from './mock/mock.js';
import type { SpecsByPrefix } from './mock/mounts.js';
import { MOCK_OPTIONS, type MockOptions } from './mock/options.js';
import { PROXY_OPTIONS, type ProxyOptions } from './proxy/options.js';
import { type DriftProxy, startProxy } from './proxy/proxy.js';
import type { VerifyResult } from './report/result.js';
import type { Spec, SpecOptions } from './spec/load.js';
import { readOptions } from './support/keys.js';
import { createExchangeCheck, type ExchangeCheck } from './verify/assert-exchange.js';
import { VERIFY_OPTIONS, type VerifyOptions } from './verify/options.js';
import type { Provider } from './verify/provider.js';
import { runVerify } from './verify/verify.js';

export type { Finding } from './check/finding.js';
export type { Drift } from './drift/ledger.js';
export type { DriftReport } from './drift/report.js';
export {
  date,
  datetime,
  decimal,
  eachKeyLike,
  eachLike,
  fromProviderState,
  includes,
  integer,
  like,
  regex,
  uuid,
} from './pact/matchers.js';
export type { Cause, Coverage, TransactionResult } from './report/result.js';
export type { Model } from './resources/model.js';
export { type Scenario, scenario } from './scenarios/define.js';
export type { SpecWarning } from './spec/warnings.js';
export { TrothError } from './support/errors.js';
export type { Override } from './support/override-chain.js';
export type { Call, Match, SavedState } from './support/test-api.js';
export type { Hooks, Transaction } from './verify/hooks/types.js';
export type { DriftProxy, ExchangeCheck, Mock, MockOptions, Provider, ProxyOptions, Spec, VerifyOptions, VerifyResult };

const ignore = (): void => undefined;

/**
 * Serves a spec, on a free loopback port unless one is given. It prints nothing. With openapi-typescript's `paths` and
 * `operations` as type arguments, operations and bodies are typed.
 */
export async function mock<Paths = unknown, Ids = unknown>(
  spec: Spec | SpecsByPrefix,
  options: MockOptions = {},
): Promise<Mock<Paths, Ids>> {
  return (await startMock(spec, readOptions(options, MOCK_OPTIONS, 'mock()'), ignore)).mock as Mock<Paths, Ids>;
}

/** Gives a check for a provider's own tests: it takes a request and a response, and throws if they break the spec. */
export function checker(spec: Spec, options: SpecOptions = {}): ExchangeCheck {
  return createExchangeCheck(spec, options);
}

/** Tests a provider against specs and pacts. A broken contract is `ok: false`; it rejects only if it could not run. */
export async function verify(
  spec: Spec | readonly Spec[],
  provider: Provider | undefined,
  options: VerifyOptions = {},
): Promise<VerifyResult> {
  return runVerify(
    Array.isArray(spec) ? spec : [spec],
    provider,
    readOptions(options, VERIFY_OPTIONS, 'verify()'),
    ignore,
    { openExtension: exploration() },
  );
}

/** Forwards traffic to an upstream, on a free loopback port unless one is given, and notes where it drifts from the spec. */
export async function proxy(spec: Spec, upstream: string | URL, options: ProxyOptions = {}): Promise<DriftProxy> {
  return (await startProxy(spec, upstream, readOptions(options, PROXY_OPTIONS, 'proxy()'), { openMock: openFallback }))
    .proxy;
}
