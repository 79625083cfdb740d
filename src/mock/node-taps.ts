// The interceptors of Node's HTTP clients, and of those that jsdom and happy-dom add.
import { syncBuiltinESMExports } from 'node:module';
import type * as Interceptors from '@mswjs/interceptors';
import type * as OfHttp from '@mswjs/interceptors/ClientRequest';
import type * as OfFetch from '@mswjs/interceptors/fetch';
import type * as OfXhr from '@mswjs/interceptors/XMLHttpRequest';
import { lazyPackage } from '../support/runtime.js';
import { socketErrorOf, type Taps } from './web/intercept.js';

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

export function openTaps(): Taps {
  const restoreXhr = dropMarksOnXhr();
  return {
    taps: [
      { interceptor: new (ofHttp().ClientRequestInterceptor)(), errorFor: socketErrorOf },
      {
        interceptor: new (ofXhr().XMLHttpRequestInterceptor)(),
        errorFor: socketErrorOf,
        xhrOf: interceptors().getRawRequest,
      },
      { interceptor: new (ofFetch().FetchInterceptor)(), errorFor: (failure) => failure },
    ],
    onChange(isOn) {
      // `import { get } from 'node:http'` would keep the function that it had.
      syncBuiltinESMExports();
      if (!isOn) restoreXhr?.();
    },
  };
}
