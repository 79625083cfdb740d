import type { Api, Operation, Unused } from './model.js';
import { child, members, type Place, rootOf } from './place.js';
import { readPathItem } from './read-operations.js';
import { readContent, readParameters } from './read-parameters.js';
import { readSchema } from './read-schema.js';
import { isBodyParameter } from './read-swagger-content.js';
import { follow, type Reader } from './reader.js';

/** A webhook's `path` is its name. Before OpenAPI 3.1 they stand under `x-webhooks`. */
export function readWebhooks(reader: Reader, keys = ['webhooks', 'x-webhooks']): Operation[] {
  const listed = keys.flatMap((key) => members(child(rootOf(reader.files.entry), key)));
  return listed.flatMap(([name, at]) => readPathItem(reader, name, at, { servers: [], pathPrefix: '' }));
}

/** Reads the components and webhooks, which no operation need lead to. */
export function readUnused(reader: Reader, operations: Api['operations']): Unused {
  const root = rootOf(reader.files.entry);
  const listed = (...lists: Place[]): Place[] =>
    lists.flatMap(members).flatMap(([, place]) => follow(reader, place) ?? []);
  const component = (kind: string): Place => child(child(root, 'components'), kind);
  const contentOf = (kind: string): Unused['response'] =>
    listed(component(kind)).flatMap((at) => readContent(reader, child(at, 'content')));
  const parameters = listed(component('parameters'), child(root, 'parameters')).filter((at) => !isBodyParameter(at));
  return {
    operations: [...readWebhooks(reader, ['webhooks']), ...operations.flatMap(({ callbacks }) => callbacks)],
    schemas: [component('schemas'), child(root, 'definitions')]
      .flatMap(members)
      .map(([, at]) => readSchema(reader, at)),
    request: [...readParameters(reader, parameters, []), ...contentOf('requestBodies')],
    response: contentOf('responses'),
  };
}
