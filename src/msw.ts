// `troth/msw`: a mock as handlers for Mock Service Worker, in Node or in a browser.
import { HttpResponse, http, type RequestHandler } from 'msw';
import type { Mock } from './mock/controls.js';
import { webSideOf } from './mock/web/adapter.js';

/**
 * Handlers for the spec's operations under a base, such as `https://api.example.com` or `/api`. Any other request is left
 * to the handlers after them.
 */
export function handlers<Paths, Ids>(api: Mock<Paths, Ids>, base: string | URL): RequestHandler[] {
  const web = webSideOf(api, base, 'handlers(api, base)');
  return [
    http.all(
      ({ request }) => web.serves(request, base),
      ({ request }) => web.respond(request.clone(), base).catch(() => HttpResponse.error()),
    ),
  ];
}
