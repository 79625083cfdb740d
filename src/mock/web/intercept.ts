// Hands a mock the requests that `fetch`, XMLHttpRequest and `node:http` make to one base.
import { own } from '../../support/values.js';
import { attach, type HttpInterceptor, type RequestListener } from './shared-interceptor.js';
import { watchXhr } from './xhr.js';

/** An interceptor, and how the clients that it serves report a broken connection. */
export interface Tap {
  interceptor: HttpInterceptor;
  errorFor(failure: TypeError): Error;
  /** Set for that of XMLHttpRequest. It gives the object that sent a request. */
  xhrOf?(request: Request): unknown;
}

/** The taps of a host. `onChange` hears that they were attached or taken off, and patches what they miss. */
export interface Taps {
  taps: Tap[];
  onChange?(isOn: boolean): void;
}

interface Claim {
  takes(request: Request): boolean;
  respond(request: Request): Promise<Response>;
}

/** The newest first. All mocks share one set of interceptors, since each patches a global. */
let claims: Claim[] = [];
let detachAll = (): void => undefined;

function listenerFor({ errorFor, xhrOf }: Tap): RequestListener {
  return async ({ request, controller }) => {
    const claim = claims.find(({ takes }) => takes(request));
    if (!claim) return;
    try {
      const answered = claim.respond(request);
      controller.respondWith(await (xhrOf ? watchXhr(xhrOf(request), answered) : answered));
    } catch (error) {
      // A client that gave up has its own error by now.
      if (!request.signal.aborted) controller.errorWith(errorFor(error as TypeError));
    }
  };
}

/** Node's `fetch` wraps the socket's error, and `node:http` gives it bare. */
export const socketErrorOf = (failure: TypeError): Error => (own(failure, 'cause') as Error | undefined) ?? failure;

function attachAll({ taps, onChange }: Taps): () => void {
  const detachers = taps.map((tap) => attach(tap.interceptor, listenerFor(tap)));
  onChange?.(true);
  return () => {
    for (const detach of detachers.toReversed()) detach();
    onChange?.(false);
  };
}

/** Gives the function that ends it. */
export function intercept(claim: Claim, openTaps: () => Taps): () => void {
  if (claims.length === 0) detachAll = attachAll(openTaps());
  claims = [claim, ...claims];

  return () => {
    if (!claims.includes(claim)) return;
    claims = claims.filter((other) => other !== claim);
    if (claims.length === 0) detachAll();
  };
}
