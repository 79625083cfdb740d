import type { Api, Operation } from '../spec/model.js';
import { child } from '../spec/place.js';
import { memoByObject } from '../support/memo.js';
import type { FiledInteraction, Pact } from './model.js';

/** An interaction as an operation that forbids nothing, so that hooks, logs and reports can speak of it. */
export const operationOf: (interaction: FiledInteraction) => Operation = memoByObject(({ request, response, at }) => {
  const anything = [{ type: '*/*', examples: [], encoding: new Map(), at }];
  return {
    method: request.method,
    path: request.path,
    tags: [],
    deprecated: false,
    servers: [],
    pathPrefix: '',
    at,
    pathItem: at,
    parameters: [],
    body: { required: false, content: anything, at },
    responses: [
      {
        status: String(response.status),
        headers: [],
        content: anything,
        links: [],
        unchecked: [],
        at: child(at, 'response'),
      },
    ],
    security: [],
    callbacks: [],
    unchecked: [],
  };
});

export function apiOf({ consumer, provider, interactions, at }: Pact): Api {
  return {
    title: `${consumer} → ${provider}`,
    format: 'Pact',
    at,
    operations: interactions.map(operationOf),
    securitySchemes: [],
    follow: (place) => place,
    readWebhooks: () => [],
    readUnused: () => ({ operations: [], schemas: [], request: [], response: [] }),
    warn: () => undefined,
  };
}

/** `a request for an order, given order 1 exists`. */
export const titleOf = ({ description, states }: FiledInteraction): string =>
  states.length > 0 ? `${description}, given ${states.map(({ name }) => name).join(' and ')}` : description;
