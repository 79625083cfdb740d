// Hands a mock the requests that `fetch`, XMLHttpRequest and `node:http` make to one base.
import type { HttpRequestEventMap, Interceptor } from '@mswjs/interceptors';
import { own } from '../../support/values.js';
import { leadsToMock } from './base.js';

export type HttpInterceptor = Interceptor<HttpRequestEventMap>;

/** An interceptor, and how the clients that it serves report a broken connection. */
export interface Tap {
  interceptor: HttpInterceptor;
  errorFor(failure: TypeError): Error;
  /** That of XMLHttpRequest would never hear of a body that breaks off. */
  needsWholeBody?: boolean;
  /** Takes back what was patched beside the interceptor. */
  restore?(): void;
}

interface Claim {
  base: string;
  respond(request: Request): Promise<Response>;
}

/** The newest first. All mocks share one set of interceptors, since each patches a global. */
let claims: Claim[] = [];
let taps: Tap[] = [];

function listen({ interceptor, errorFor, needsWholeBody }: Tap): void {
  interceptor.apply();
  interceptor.on('request', async ({ request, controller }) => {
    const claim = claims.find(({ base }) => leadsToMock(request.url, base));
    if (!claim) return;
    try {
      const response = await claim.respond(request);
      if (needsWholeBody) await response.clone().arrayBuffer();
      controller.respondWith(response);
    } catch (error) {
      // A client that gave up has its own error by now.
      if (!request.signal.aborted) controller.errorWith(errorFor(error as TypeError));
    }
  });
}

/** Node's `fetch` wraps the socket's error, and `node:http` gives it bare. */
export const socketErrorOf = (failure: TypeError): Error => (own(failure, 'cause') as Error | undefined) ?? failure;

/** Gives the function that ends it. */
export function intercept(claim: Claim, openTaps: () => Tap[]): () => void {
  if (claims.length === 0) {
    taps = openTaps();
    for (const tap of taps) listen(tap);
  }
  claims = [claim, ...claims];

  return () => {
    if (!claims.includes(claim)) return;
    claims = claims.filter((other) => other !== claim);
    if (claims.length > 0) return;
    for (const { interceptor, restore } of taps.toReversed()) {
      interceptor.dispose();
      restore?.();
    }
  };
}
