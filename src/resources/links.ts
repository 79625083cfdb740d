import { decodeLeniently } from '../http/pairs.js';
import { findRoutes, pathValue } from '../http/router.js';
import type { Api, Link, Operation } from '../spec/model.js';
import { getOrCreate, memoByObject } from '../support/memo.js';

export interface Links {
  from: Map<Operation, { link: Link; target: Operation }[]>;
  /** The operations whose links lead to this one. */
  to: Map<Operation, Operation[]>;
}

/** The `links` of the API's successful responses. */
export const linksOf: (api: Api) => Links = memoByObject(({ operations }) => {
  const links: Links = { from: new Map(), to: new Map() };
  for (const source of operations) {
    const successes = source.responses.filter(({ status }) => !/^[45]/.test(status));
    for (const link of successes.flatMap((response) => response.links)) {
      const target = operations.find(({ id, at }) =>
        link.operationId ? id === link.operationId : at.value === link.operationAt?.value,
      );
      if (!target || target === source) continue;
      getOrCreate(links.from, source, () => []).push({ link, target });
      getOrCreate(links.to, target, () => []).push(source);
    }
  }
  return links;
});

/** The operation that a `Location` header, or a record's own URL, leads to, and the values of its path parameters. */
export function locatedBy(
  api: Api,
  location: string | undefined,
  requestUrl: string,
  basePath: string,
): { operation: Operation; valueFor(name: string): string } | undefined {
  const base = `http://provider${requestUrl}`;
  if (!location || !URL.canParse(location, base)) return undefined;

  const { pathname } = new URL(location, base);
  const paths = pathname.startsWith(`${basePath}/`) ? [pathname.slice(basePath.length), pathname] : [pathname];
  const routings = paths.flatMap((path) =>
    ['GET', 'DELETE', 'PUT', 'PATCH'].map((method) => findRoutes(api, method, path)),
  );
  const [route] = routings.flatMap((routing) => ('routes' in routing ? routing.routes : []));
  return route && { operation: route.operation, valueFor: (name) => decodeLeniently(pathValue(route, name) ?? '') };
}
