import { isError } from '../check/finding.js';
import { checkResponse, type ResponseReading } from '../check/response.js';
import { findingAt } from '../check/value.js';
import { mediaFor } from '../http/media-type.js';
import { type HttpResponse, headerOf } from '../http/message.js';
import { textOf } from '../http/pairs.js';
import { shapeOf } from '../schema/shape.js';
import {
  type Api,
  changedOperation,
  type Media,
  type Operation,
  type Response,
  responseFor,
  statusOf,
} from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { child } from '../spec/place.js';
import { readStandaloneSchema } from '../spec/standalone.js';
import { tryParseJson } from '../support/json.js';
import { listOf } from '../support/text.js';
import { lowerCased, type Step } from './transaction.js';

function isChanged({ transaction: { expected }, documented }: Step, key: 'body' | 'bodySchema'): boolean {
  return !Object.getOwnPropertyDescriptor(expected, key)?.get && textOf(expected[key]) !== textOf(documented[key]);
}

/** The documented response, as far as hooks have not changed `transaction.expected`. */
async function expectedResponse(step: Step, written: Response): Promise<Response> {
  const {
    plan,
    transaction: { expected },
    documented,
  } = step;
  const [before, after] = [lowerCased(documented.headers), lowerCased(expected.headers)];
  const { at } = written;
  const added = Object.keys(after).filter((name) => !(name in before) && name !== 'content-type');
  const plain = {
    in: 'header',
    deprecated: false,
    style: 'simple',
    explode: false,
    allowReserved: false,
    allowEmptyValue: false,
  } as const;
  const headers = [
    ...written.headers.filter(({ name }) => !(name.toLowerCase() in before) || name.toLowerCase() in after),
    ...added.map((name) => ({ ...plain, name, required: true, schema: { at }, examples: [], at })),
  ];
  const type = headerOf(after, 'content-type');
  const isRetyped = type !== before['content-type'] && !mediaFor(written.content, type ?? '');
  const own = plan.api.format === 'API Blueprint' && plan.media && exampleNamed(plan.media, plan.example);
  if (!isRetyped && !isChanged(step, 'body') && !isChanged(step, 'bodySchema')) {
    return { ...written, headers, content: own && plan.media ? [{ ...plan.media, examples: [own] }] : written.content };
  }
  const base: Media = (written === plan.response ? plan.media : written.content[0]) ?? {
    type: '*/*',
    examples: [],
    encoding: new Map(),
    at,
  };
  const given =
    typeof expected.bodySchema === 'string' ? tryParseJson(expected.bodySchema)?.value : expected.bodySchema;
  const schema = isChanged(step, 'bodySchema')
    ? given
      ? await readStandaloneSchema(plan.api, given)
      : undefined
    : base.schema;
  // Dredd holds an OpenAPI 3 response to `expected.body` alone, so a hook that changes it means that.
  const isByExample = isChanged(step, 'body') && !isChanged(step, 'bodySchema') && plan.api.format === 'OpenAPI 3';
  const examples = isChanged(step, 'body') ? (expected.body ? [{ value: expected.body, at }] : []) : base.examples;
  return {
    ...written,
    headers,
    content: [
      { ...base, type: isRetyped ? (type ?? '*/*') : base.type, schema: isByExample ? undefined : schema, examples },
    ],
  };
}

/** Why this status is the wrong answer to this request, although the spec may document it. */
function statusFault(
  { plan, transaction }: Step,
  status: number,
  documented: Response | undefined,
  isExact: boolean,
): string | undefined {
  const wanted = String(transaction.expected.statusCode);
  const isOverruled = wanted !== plan.status;
  if (!isOverruled && plan.response?.status === 'default' && !plan.expectsSuccess)
    return status >= 400 ? undefined : `expected an error, got ${status}`;
  if (isOverruled || (isExact && plan.response?.status !== 'default')) {
    return new RegExp(`^${wanted.replace(/\D/g, '\\d')}$`).test(String(status))
      ? undefined
      : `expected ${wanted}, got ${status}`;
  }
  const successes = plan.operation.responses.filter(
    (response) => statusOf(response) < 400 && response.status !== 'default',
  );
  const expected = listOf(successes.map((response) => response.status)) || 'a success';
  if (status >= 500) return `expected ${expected}, got the server error ${status}`;
  if (status >= 400)
    return `expected ${expected}, got ${status}, ${documented ? 'a documented error, for a valid request' : 'which is not documented'}`;
  const isCaughtByDefault = documented?.status === 'default' && successes.length > 0;
  return isCaughtByDefault && status >= 300 ? `expected ${expected}, got ${status}` : undefined;
}

/** Operations whose keys differ only in a `#fragment` and that need the same parameters get the very same request. */
function twinsOf({ operations, format }: Api, operation: Operation): Operation[] {
  const signature = ({ method, path, parameters }: Operation): string =>
    JSON.stringify([
      method,
      path.split('#')[0],
      parameters
        .filter(({ required }) => required)
        .map(({ name, schema }) => [name, shapeOf(schema).enum?.map(String)]),
    ]);
  const sharesPath = (other: Operation): boolean =>
    other !== operation && other.path.split('#')[0] === operation.path.split('#')[0];
  return format === 'API Blueprint'
    ? []
    : operations.filter((other) => sharesPath(other) && signature(other) === signature(operation));
}

/** Checks a response against an operation, or against `expected` in its place. It may keep to a twin instead. */
export function readResponse(
  api: Api,
  operation: Operation,
  response: HttpResponse,
  expected = operation,
): ResponseReading {
  const own = checkResponse(api, expected, response);
  const readings = own.findings.some(isError)
    ? twinsOf(api, operation).map((twin) => checkResponse(api, twin, response))
    : [];
  return readings.find(({ findings }) => !findings.some(isError)) ?? own;
}

/** Checks a response against the spec, and against what this request should have been answered with. */
export async function judge(step: Step, response: HttpResponse, isExact: boolean): Promise<ResponseReading> {
  const { api, operation, response: planned } = step.plan;
  const { status } = response;
  const documented = responseFor(operation, status);
  const fault = statusFault(step, status, documented, isExact);
  const isRestated =
    documented &&
    documented !== planned &&
    String(step.transaction.expected.statusCode) === String(status) &&
    (isChanged(step, 'body') || (step.transaction.expected.bodySchema && isChanged(step, 'bodySchema')));
  const written = isRestated ? documented : documented === planned || !documented ? planned : undefined;
  const adjusted =
    written && !fault
      ? [{ ...(await expectedResponse(step, written)), status: documented?.status ?? String(status) }]
      : undefined;
  const isForced = String(step.transaction.expected.statusCode) === String(status);
  const checked: Operation =
    adjusted && (documented || isForced) ? changedOperation(operation, { responses: adjusted }) : operation;
  const reading = readResponse(api, operation, response, checked);
  const site = { side: 'response', in: 'status', at: planned?.at ?? child(operation.at, 'responses') } as const;
  if (!fault) {
    const isOdd = !isForced && planned?.status.startsWith('2') && documented && !documented.status.startsWith('2');
    const doubt =
      isOdd &&
      findingAt(
        site,
        'status',
        `expected ${planned?.status}, got ${status}, which the spec has only as ${documented.status === 'default' ? 'the default' : 'a redirect'}`,
        { severity: 'warning' },
      );
    return { ...reading, documented, findings: doubt ? [doubt, ...reading.findings] : reading.findings };
  }
  const finding = findingAt(site, status >= 500 ? 'server-error' : 'status', fault, {
    expected: String(step.transaction.expected.statusCode),
    actual: status,
  });
  return { ...reading, findings: [finding, ...reading.findings.filter((other) => other.in !== 'status')] };
}
