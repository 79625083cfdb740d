// `troth/browser`: the mock in a page or a service worker. Nothing that it imports may need Node.
import { getRawRequest } from '@mswjs/interceptors';
import { FetchInterceptor } from '@mswjs/interceptors/fetch';
import { XMLHttpRequestInterceptor } from '@mswjs/interceptors/XMLHttpRequest';
import type { Mock } from './mock/controls.js';
import { createStage, openCore } from './mock/core.js';
import type { Host } from './mock/host.js';
import { type Mount, specsByPrefix } from './mock/mounts.js';
import { type MockOptions as AllOptions, BROWSER_OPTIONS } from './mock/options.js';
import { readWholeRule } from './mock/overrides/rule.js';
import { pageUrl } from './mock/web/base.js';
import { withBlobUrls } from './mock/web/pictures.js';
import type { Model } from './resources/model.js';
import { unpack } from './spec/packed.js';
import { refuseUnknownKeys } from './support/keys.js';
import type { Data, OverrideData, SavedState } from './support/test-api.js';
import { own, toArray } from './support/values.js';

export { TrothError } from './support/errors.js';
export type { Call, Match, SavedState } from './support/test-api.js';
export type { Mock, Model };

/** The options of `mock` in Node that need no file and no socket, with objects in the place of files. */
export interface MockOptions extends Pick<AllOptions, (typeof BROWSER_OPTIONS)[number]> {
  data?: Data | SavedState;
  model?: Model;
  /** What an overrides file holds. They apply to every sandbox, and outlive `reset`. */
  overrides?: readonly OverrideData[] | { version: 1; overrides: readonly OverrideData[] };
}

const networkError = (): TypeError => new TypeError('Failed to fetch');

const BROWSER: Host = {
  guard: {
    // Only the page's own scripts reach it, and in a service worker the forms of any site.
    isFromElsewhere: ({ method, headers }) => headers['sec-fetch-mode'] === 'navigate' && method !== 'GET',
    hasToken: () => true,
  },
  openTaps: () => ({
    taps: [
      { interceptor: new XMLHttpRequestInterceptor(), errorFor: networkError, xhrOf: getRawRequest },
      { interceptor: new FetchInterceptor(), errorFor: networkError },
    ],
  }),
  finishInPage: typeof URL.createObjectURL === 'function' ? withBlobUrls : undefined,
};

/**
 * Mocks a spec that is given as an object, or several under their prefixes. It has no server: `intercept` hands it the
 * page's requests, and `respond` those of a service worker.
 */
export async function mock<Paths = unknown, Ids = unknown>(
  spec: object,
  given: MockOptions = {},
): Promise<Mock<Paths, Ids>> {
  refuseUnknownKeys(given, [...BROWSER_OPTIONS, 'data', 'model', 'overrides'], 'In a browser, mock()');
  const { overrides, ...rest } = given;
  const options = rest as AllOptions;
  const mounts = specsByPrefix(spec).map(
    ([prefix, each]): Mount => ({ prefix, api: unpack(each, options), close: () => undefined }),
  );

  const stage = createStage({ mounts, options, host: BROWSER, emit: () => undefined });
  if (overrides !== undefined) {
    const rules = toArray(own(overrides, 'overrides') ?? overrides).map((data) =>
      readWholeRule(mounts, options, stage.nextRuleId(), data),
    );
    stage.file = { rules: rules.reverse() };
  }
  const { controlsAt, stop } = await openCore(stage);
  return controlsAt(new URL(pageUrl() ?? 'http://localhost').origin, async () => stop()) as Mock<Paths, Ids>;
}
