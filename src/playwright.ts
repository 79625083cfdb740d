// `troth/playwright`: a fixture that gives each test a sandbox, to which its pages' requests are routed.
import type {
  Fixtures,
  Request as PageRequest,
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  Route,
} from '@playwright/test';
import { type Mock, type MockOptions, mock, type Spec } from './index.js';
import { webSideOf } from './mock/web/adapter.js';
import { leadsToMock, readBase } from './mock/web/base.js';

export interface FixtureOptions extends MockOptions {
  /** Where the application calls the API: a URL, or a path under Playwright's `baseURL`. It is `/api` unless given. */
  base?: string;
}

async function answer(api: Pick<Mock, 'respond'>, base: string, route: Route): Promise<void> {
  const sent = route.request();
  try {
    const bytes = sent.postDataBuffer();
    // HTTP/2 has headers such as `:path`, which are none for fetch.
    const headers = Object.entries(await sent.allHeaders()).filter(([name]) => !name.startsWith(':'));
    const request = new Request(sent.url(), { method: sent.method(), headers, body: bytes && new Uint8Array(bytes) });
    const response = await api.respond(request, base);
    const body = Buffer.from(await response.arrayBuffer());
    const cookies = response.headers.getSetCookie().join('\n');
    const all = { ...Object.fromEntries(response.headers), ...(cookies && { 'set-cookie': cookies }) };
    await route.fulfill({ status: response.status, headers: all, body });
  } catch {
    await route.abort('connectionreset');
  }
}

/**
 * For `test.extend`. Each test gets `api`, a sandbox of one mock for each worker, and fails at its end if a page sent
 * anything that the spec forbids.
 */
export function fixtures<Paths = unknown, Ids = unknown>(
  spec: Spec,
  { base = '/api', ...options }: FixtureOptions = {},
): Fixtures<{ api: Mock<Paths, Ids> }, { trothMock: Mock<Paths, Ids> }, PlaywrightTestArgs & PlaywrightTestOptions> {
  readBase(base, 'http://localhost');
  return {
    trothMock: [
      // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
      async ({}, use) => {
        const shared = await mock<Paths, Ids>(spec, options);
        await use(shared);
        await shared.close();
      },
      { scope: 'worker' },
    ],
    api: [
      async ({ trothMock, context, baseURL }, use) => {
        const api = trothMock.sandbox();
        const web = webSideOf(api, base, 'fixtures(spec)');
        // With no `baseURL`, a path is under any origin.
        const baseFor = (url: string): string => readBase(base, baseURL ?? url);
        // At the root of an origin, the API may share its paths with the application's pages and files.
        const isForApp = (sent: PageRequest, from: string): boolean =>
          (base === '/' || from === readBase('/', baseURL ?? 'http://localhost')) &&
          (!/^(fetch|xhr|eventsource|image)$/.test(sent.resourceType()) ||
            !web.serves({ method: sent.method(), url: sent.url() }, from));
        await context.route(
          ({ href }) => /^https?:/.test(href) && leadsToMock(href, baseFor(href)),
          // The page may have been closed while the answer waited.
          (route, sent) =>
            (isForApp(sent, baseFor(sent.url())) ? route.fallback() : answer(api, baseFor(sent.url()), route)).catch(
              () => undefined,
            ),
        );
        await use(api);
        try {
          api.assertConforms();
        } finally {
          await api.close();
        }
      },
      { auto: true },
    ],
  };
}
