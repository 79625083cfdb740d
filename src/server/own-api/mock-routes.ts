import { FAULTS } from '../../support/test-api.js';
import {
  closed,
  type Described,
  described,
  flag,
  inQuery,
  json,
  listOf,
  mapOf,
  named,
  object,
  text,
  whole,
} from './parts.js';

const milliseconds = { type: 'number', minimum: 0, maximum: 2_000_000_000 };
const anyMap = mapOf({});
const verdict = (description: string): object =>
  json(description, object({ ok: flag, message: described(text, 'What is wrong, for people.') }, ['ok']));

export const MOCK_SCHEMAS = {
  Match: described(
    closed({ params: anyMap, query: anyMap, headers: anyMap, cookies: anyMap, body: {} }),
    'What a request must have. An object needs only the members that are given.',
  ),
  Override: closed(
    {
      operation: described(text, 'An operationId, a method and a path, or * for any.'),
      match: named('Match'),
      times: whole(1),
      delay: { anyOf: [milliseconds, { ...listOf(milliseconds), minItems: 2, maxItems: 2 }] },
      rate: { type: 'number', minimum: 0, maximum: 1 },
      reply: closed({
        status: whole(200, 599),
        headers: anyMap,
        body: { description: 'Laid over a valid body.' },
        example: text,
        items: described(whole(0, 1000), "How many records the answer's list has."),
        exact: described(flag, 'Fill nothing in.'),
        unchecked: described(flag, 'Send it even if the spec forbids it.'),
      }),
      given: described(
        { type: 'array', items: object({ name: { ...text, minLength: 1 }, params: { type: 'object' } }, ['name']) },
        'The provider states that a pact names for it.',
      ),
      fail: { enum: FAULTS },
      duration: described(milliseconds, 'How long a trickle takes.'),
    },
    ['operation'],
  ),
  Call: object(
    {
      operation: text,
      operationId: text,
      request: object(
        {
          method: text,
          url: text,
          path: text,
          params: anyMap,
          query: anyMap,
          headers: mapOf(text),
          cookies: mapOf(text),
          body: {},
        },
        ['method', 'url', 'path', 'params', 'query', 'headers'],
      ),
      response: object({ status: whole(100), headers: mapOf(text), body: {} }, ['status', 'headers']),
      fault: { enum: FAULTS },
      findings: listOf(named('Finding')),
    },
    ['request', 'findings'],
  ),
  State: object(
    {
      version: { const: 1 },
      collections: mapOf(
        object(
          {
            lastId: whole(0),
            records: listOf(
              object({ id: text, parents: mapOf(text), record: anyMap, madeUp: listOf(text) }, ['id', 'record']),
            ),
          },
          ['lastId', 'records'],
        ),
      ),
      model: {},
    },
    ['version'],
  ),
};

export const MOCK_ROUTES: Described = {
  'POST overrides': {
    operationId: 'addOverride',
    summary: 'Set up an answer or a fault. One that the spec forbids is refused.',
    requestBody: {
      required: true,
      ...json('The override.', named('Override'), { operation: '*', times: 1, delay: 1 }),
    },
    parameters: [inQuery('dryRun', flag, 'Only check it, and give what it would send.')],
    responses: {
      201: json('It is in force.', object({ id: whole(1) }, ['id'])),
      200: json('What it would send.', object({ status: whole(200), contentType: text, body: text })),
    },
  },
  'DELETE overrides': {
    operationId: 'removeOverrides',
    summary: 'Remove all overrides but those of the file.',
    responses: { 204: { description: 'None is in force.' } },
  },
  'GET overrides': {
    operationId: 'listOverrides',
    summary: 'List the overrides, the newest first.',
    responses: {
      200: json(
        'Those of the sandbox, then those of the file.',
        listOf(object({ id: whole(1), operation: text, uses: whole(0) }, ['id', 'operation', 'uses'])),
      ),
    },
  },
  'DELETE overrides/{id}': {
    operationId: 'removeOverride',
    summary: 'Remove an override.',
    parameters: [{ name: 'id', in: 'path', required: true, schema: whole(1) }],
    responses: { 204: { description: 'It is not in force.' } },
  },
  'GET calls': {
    operationId: 'listCalls',
    summary: 'List the calls, the oldest first. Credentials are masked.',
    parameters: [
      inQuery('operation', text, 'Only those of this operation.'),
      { name: 'match', in: 'query', content: { 'application/json': { schema: named('Match') } } },
      inQuery('wait', whole(0, 600_000), 'Wait up to so many milliseconds for them.'),
      inQuery('count', whole(1), 'How many to wait for; 1 unless given.'),
    ],
    responses: {
      200: json(
        'The calls.',
        object({ calls: listOf(named('Call')), message: described(text, 'Why the wait was in vain.') }, ['calls']),
      ),
    },
  },
  'GET conformance': {
    operationId: 'checkConformance',
    summary: 'Say whether every request has kept to the spec.',
    responses: { 200: verdict('The verdict.') },
  },
  'GET usage': {
    operationId: 'checkUsage',
    summary: 'Say whether every override was used.',
    responses: { 200: verdict('The verdict, with the near misses.') },
  },
  'GET state': {
    operationId: 'getState',
    summary: 'Give the state.',
    responses: { 200: json('The state.', named('State')) },
  },
  'PUT state': {
    operationId: 'restoreState',
    summary: 'Replace the state with a saved one, or with records by collection.',
    requestBody: {
      required: true,
      ...json('The state.', { anyOf: [named('State'), mapOf(listOf(anyMap))] }, { version: 1 }),
    },
    responses: { 204: { description: 'It is restored.' } },
  },
  'DELETE state': {
    operationId: 'resetState',
    summary: 'Go back to the initial state, and keep the overrides and the calls.',
    responses: { 204: { description: 'It is as at the start.' } },
  },
  'POST reset': {
    operationId: 'reset',
    summary: 'Drop the overrides and the calls, and go back to the initial state.',
    responses: { 204: { description: 'It is as new.' } },
  },
};
