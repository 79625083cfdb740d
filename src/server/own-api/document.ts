import { SANDBOX_HEADER } from '../../support/test-api.js';
import type { Fields } from '../../support/values.js';
import { MOCK_ROUTES, MOCK_SCHEMAS } from './mock-routes.js';
import { type Described, inQuery, json, listOf, named, object, text, whole } from './parts.js';
import { SCENARIO_ROUTES } from './scenario-routes.js';

const COMMON_ROUTES: Described = {
  'GET health': {
    operationId: 'getHealth',
    summary: 'Say that the server is up.',
    security: [],
    responses: { 200: json('It is.', object({ status: { const: 'ok' } }, ['status'])) },
  },
  'GET openapi.json': {
    operationId: 'getDocument',
    summary: 'Give this document.',
    responses: { 200: json('The document.', object({ openapi: text }, ['openapi'])) },
  },
  'GET exchanges': {
    operationId: 'listExchanges',
    summary: 'List the latest exchanges in brief, the newest first.',
    parameters: [inQuery('search', text, 'Words that each must hold.')],
    responses: {
      200: json(
        'The exchanges.',
        listOf(object({ id: whole(1), method: text, url: text, status: whole(0) }, ['id', 'method', 'url', 'status'])),
      ),
    },
  },
  'GET drifts': {
    operationId: 'getDrifts',
    summary: 'Report where the traffic has differed from the spec.',
    responses: {
      200: json('The report.', object({ drifts: listOf(object({})) }, ['drifts'])),
    },
  },
  'GET har': {
    operationId: 'getHar',
    summary: 'Give the latest exchanges as a HAR file.',
    responses: { 200: json('HAR 1.2.', object({ log: object({}) }, ['log'])) },
  },
};

const SCHEMAS = {
  Finding: object(
    {
      code: text,
      severity: { enum: ['error', 'warning'] },
      side: text,
      in: text,
      name: text,
      pointer: text,
      message: text,
    },
    ['code', 'severity', 'message'],
  ),
  Problem: object(
    { type: text, title: text, status: whole(400), detail: text, code: text, findings: listOf(named('Finding')) },
    ['type', 'status', 'detail'],
  ),
  ...MOCK_SCHEMAS,
};

const SANDBOX = { name: SANDBOX_HEADER, in: 'header', description: 'The sandbox to act on.', schema: text };
const REFUSAL = {
  description: 'The command is refused, and `detail` says why.',
  content: { 'application/problem+json': { schema: named('Problem') } },
};

/** The OpenAPI document of the routes that one server has. */
export function ownDocument(keys: string[], needsToken: boolean): Fields {
  const known = { ...COMMON_ROUTES, ...MOCK_ROUTES, ...SCENARIO_ROUTES };
  const paths: Record<string, Fields> = {};
  for (const [key, operation] of Object.entries(known).filter(([next]) => keys.includes(next))) {
    const [method = '', name] = key.split(' ');
    const parameters = [...(operation.parameters ?? []), ...(key in MOCK_ROUTES ? [SANDBOX] : [])];
    paths[`/__troth/${name}`] = {
      ...paths[`/__troth/${name}`],
      [method.toLowerCase()]: { ...operation, parameters, responses: { ...operation.responses, '4XX': REFUSAL } },
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: "Troth's own routes", version: '1' },
    security: needsToken ? [{ token: [] }] : [],
    paths,
    components: { schemas: SCHEMAS, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
