// An application calls the API under a URL of its own, such as `https://api.example.com/v2` or `/api`: its base.
import { TrothError } from '../../support/errors.js';
import { MEDIA_PREFIX } from '../../support/own-origin.js';

/** The page's own URL, in a browser or under jsdom. */
export function pageUrl(): string | undefined {
  const href: unknown = Reflect.get(globalThis, 'location')?.href;
  return typeof href === 'string' && /^https?:/.test(href) ? href : undefined;
}

/** With no slash at its end. A path alone is under `page`. */
export function readBase(given: unknown, page = pageUrl()): string {
  const text = String(given);
  const isPath = /^\/(?!\/)/.test(text);
  if (isPath && page === undefined)
    throw new TrothError(
      'usage',
      `"${text}" is relative, and there is no page here. Give the whole URL, as in http://localhost:3000${text}.`,
    );
  const url = (isPath || /^https?:\/\//i.test(text)) && URL.canParse(text, page) ? new URL(text, page) : undefined;
  if (!url || /[*?#]/.test(text))
    throw new TrothError(
      'usage',
      `"${text}" is not where an API can be. Give a URL such as https://api.example.com, or a path such as /api.`,
    );
  return (url.origin + url.pathname).replace(/\/+$/, '');
}

export const isUnder = (url: string, base: string): boolean =>
  url.startsWith(base) && /^([/?#]|$)/.test(url.slice(base.length));

/** Where the base's path is the spec's own, the mock's pictures are at the root of its origin. */
export const leadsToMock = (url: string, base: string): boolean =>
  isUnder(url, base) || url.startsWith(new URL(base).origin + MEDIA_PREFIX);
