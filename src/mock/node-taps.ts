// The interceptors of Node's HTTP clients, and of those that jsdom and happy-dom add.
import type * as Interceptors from '@mswjs/interceptors';
import type * as OfHttp from '@mswjs/interceptors/ClientRequest';
import type * as OfFetch from '@mswjs/interceptors/fetch';
import type * as OfXhr from '@mswjs/interceptors/XMLHttpRequest';
import { nativeRequire } from '../support/native-require.js';
import { globals, lazyPackage } from '../support/runtime.js';
import { pageUrl } from './web/base.js';
import { socketErrorOf, type Tap, type Taps } from './web/intercept.js';

const XHR_MARK = 'x-interceptors-internal-request-id';

const interceptors = lazyPackage<typeof Interceptors>('@mswjs/interceptors');
const ofHttp = lazyPackage<typeof OfHttp>('@mswjs/interceptors/ClientRequest');
const ofFetch = lazyPackage<typeof OfFetch>('@mswjs/interceptors/fetch');
const ofXhr = lazyPackage<typeof OfXhr>('@mswjs/interceptors/XMLHttpRequest');

/** In Node, the interceptor marks each XMLHttpRequest that it lets pass with a header, which other origins' CORS refuses. */
function dropMarksOnXhr(): (() => void) | undefined {
  const prototype: { setRequestHeader(name: string, value: string): void } | undefined = Reflect.get(
    globalThis,
    'XMLHttpRequest',
  )?.prototype;
  if (!prototype) return undefined;
  const { setRequestHeader } = prototype;
  prototype.setRequestHeader = function setUnlessMark(name, value): void {
    if (name !== XHR_MARK) setRequestHeader.call(this, name, value);
  };
  return () => Object.assign(prototype, { setRequestHeader });
}

/** The interceptors patch Node's own globals, and Jest gives a test a copy of `fetch`. */
function leadJestsFetchToNodes(): (() => void) | undefined {
  const { fetch } = globalThis;
  if (globalThis === globals || fetch !== globals.fetch) return undefined;
  globalThis.fetch = (input, init) =>
    globals.fetch(typeof input === 'string' && pageUrl() ? new URL(input, pageUrl()).href : input, init);
  return () => Object.assign(globalThis, { fetch });
}

/** Up to version 27, jsdom sends through `node:http`. It is better caught there, with its own uploads and time limits. */
function sendsXhrByHttp(): boolean {
  const [, version] = /\bjsdom\/(\d+)/.exec(Reflect.get(globalThis, 'window')?.navigator?.userAgent ?? '') ?? [];
  return Number(version) < 28;
}

export function openTaps(): Taps {
  const restorers = [dropMarksOnXhr(), leadJestsFetchToNodes()];
  const xhrTap = (): Tap => ({
    interceptor: new (ofXhr().XMLHttpRequestInterceptor)(),
    errorFor: socketErrorOf,
    xhrOf: interceptors().getRawRequest,
  });
  return {
    taps: [
      { interceptor: new (ofHttp().ClientRequestInterceptor)(), errorFor: socketErrorOf },
      ...(sendsXhrByHttp() ? [] : [xhrTap()]),
      { interceptor: new (ofFetch().FetchInterceptor)(), errorFor: (failure) => failure },
    ],
    onChange(isOn) {
      // `import { get } from 'node:http'` would keep the function that it had.
      nativeRequire()('node:module').syncBuiltinESMExports();
      if (!isOn) for (const restore of restorers) restore?.();
    },
  };
}
