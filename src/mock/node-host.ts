// What Node gives the mock's core: files, callbacks, the OAuth server, and the patching of its HTTP clients.
import { existsSync } from 'node:fs';
import type * as OfHttp from '@mswjs/interceptors/ClientRequest';
import type * as OfFetch from '@mswjs/interceptors/fetch';
import type * as OfXhr from '@mswjs/interceptors/XMLHttpRequest';
import { createClient } from '../http/client.js';
import { createGuard } from '../server/guard.js';
import { importDefault, readDataFile } from '../spec/data-file.js';
import { readJsonSource } from '../spec/json-source.js';
import { messageOf } from '../support/errors.js';
import { readNamedFile, writeAtomically } from '../support/files.js';
import { lazyPackage } from '../support/runtime.js';
import { sendCallback, sourceOf } from './callbacks.js';
import { createSaver } from './fake/saver.js';
import { splitChanges } from './fake/state-changes.js';
import type { Disk, Host } from './host.js';
import type { Mount } from './mounts.js';
import { oauthStepFor } from './oauth/serve.js';
import type { MockEvent, MockOptions } from './options.js';
import { socketErrorOf, type Tap } from './web/intercept.js';

const CALLBACK_TIMEOUT_MS = 10_000;
const XHR_MARK = 'x-interceptors-internal-request-id';

const ofHttp = lazyPackage<typeof OfHttp>('@mswjs/interceptors/ClientRequest');
const ofFetch = lazyPackage<typeof OfFetch>('@mswjs/interceptors/fetch');
const ofXhr = lazyPackage<typeof OfXhr>('@mswjs/interceptors/XMLHttpRequest');

const DISK: Disk = {
  exists: existsSync,
  readState(path, option) {
    // Lines of changes are Troth's own, and so UTF-8, even if a kill has cut the last in the middle of a character.
    const { whole, lines = [] } = splitChanges(readNamedFile(path, option).toString()) ?? {};
    return { source: whole === undefined ? readDataFile(path, option) : readJsonSource(whole, path, path), lines };
  },
  importDefault,
  write: writeAtomically,
  createSaver,
};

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

function openTaps(): Tap[] {
  return [
    { interceptor: new (ofHttp().ClientRequestInterceptor)(), errorFor: socketErrorOf },
    {
      interceptor: new (ofXhr().XMLHttpRequestInterceptor)(),
      errorFor: socketErrorOf,
      needsWholeBody: true,
      restore: dropMarksOnXhr(),
    },
    { interceptor: new (ofFetch().FetchInterceptor)(), errorFor: (failure) => failure },
  ];
}

export function nodeHost(
  mounts: Mount[],
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Host & { close(): void } {
  const client = createClient({ timeout: CALLBACK_TIMEOUT_MS });
  return {
    guard: createGuard(options),
    disk: DISK,
    openTaps,
    oauthStepFor: (request) => oauthStepFor(mounts, options, request),
    sendCallbacks(api, request, { reading, reply }) {
      const source = sourceOf(api, reading, request, reply);
      for (const callback of reading.operation?.callbacks ?? []) {
        sendCallback(api, callback, source, client, options.callbackHost ?? [])
          .catch((error: unknown) => ({
            method: callback.method,
            url: callback.path,
            findings: [],
            note: messageOf(error),
          }))
          .then((served) => emit({ type: 'callback', ...served }));
      }
    },
    close: client.close,
  };
}
