// Small providers that keep records, and shorthands for their specs.
import { verify } from '../../src/index.js';
import { empty, inPath, integer, json, object, openapi, provider, string } from './index.js';

export const answering = (status, schema) => ({ responses: { [status]: schema ? json(schema) : empty } });
export const taking = (sent, status, shown, media) => ({
  requestBody: { required: true, ...json(sent, media) },
  ...answering(status, shown),
});
export const listOf = (items) => ({ type: 'array', items });
export const THING = object({ id: integer, name: string }, []);
export const NEW_THING = object({ name: string });

/** The spec's paths for a collection with a create, a list, a read, an update and a delete. */
export function crudPaths(path, { shown = THING, sent = NEW_THING, key = inPath('id') } = {}) {
  const parameters = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => inPath(name));
  return {
    [path]: { parameters, post: taking(sent, 201, shown), get: answering(200, listOf(shown)) },
    [`${path}/{${key.name}}`]: {
      parameters: [...parameters, key],
      get: answering(200, shown),
      patch: taking({ ...sent, required: undefined }, 200, shown),
      delete: answering(204),
    },
  };
}

/** The routes that serve such a collection from `records`, by the field `key`. `refuse` may turn a create down. */
export function crudRoutes(path, records, { key = 'id', firstId = 41, refuse = () => undefined } = {}) {
  let nextId = firstId;
  const onRecord = (act) => (request) => {
    const record = records.find((next) => String(next[key]) === request.params.at(-1));
    return record ? act(record, request) : [404];
  };
  return {
    [`POST ${path}`]: ({ body }) => refuse(body) ?? [201, records[records.push({ ...body, id: nextId++ }) - 1]],
    [`GET ${path}`]: () => [200, records],
    [`GET ${path}/*`]: onRecord((record) => [200, record]),
    [`PATCH ${path}/*`]: onRecord((record, { body }) => [200, Object.assign(record, body)]),
    [`DELETE ${path}/*`]: onRecord((record) => records.splice(records.indexOf(record), 1) && [204]),
  };
}

/** A provider of routes such as `GET /things/*`. Each gets the decoded `params`, the `query` and the parsed `body`. */
export function service(routes) {
  return provider(({ method, url, headers, body }) => {
    const { pathname, searchParams: query } = new URL(url, 'http://provider');
    for (const [route, answer] of Object.entries(routes)) {
      const match = `${method} ${pathname}`.match(new RegExp(`^${route.replaceAll('*', '([^/]+)')}$`));
      if (!match) continue;
      try {
        return answer({
          params: match.slice(1).map(decodeURIComponent),
          query,
          headers,
          body: body ? JSON.parse(body) : undefined,
        });
      } catch {
        return [400];
      }
    }
    return [404];
  });
}

/** Verifies a service, and gives the result with what was sent. */
export async function verified(paths, routes, options = {}, rest = {}) {
  const served = await service(routes);
  const again = () => verify(openapi(paths, rest), served.url, options);
  const result = await again();
  const of = (operation) => result.transactions.find((next) => next.operation === operation);
  const unpassed = result.transactions.filter(({ status }) => status !== 'pass');
  return {
    ...served,
    ...result,
    again,
    of,
    writes: served.lines().filter((line) => !line.startsWith('GET')),
    unpassed: unpassed.map(({ status, operation }) => `${status} ${operation}`),
  };
}
