import { writeBody } from '../http/body.js';
import { exampleValue } from '../http/examples.js';
import { isRange } from '../http/media-type.js';
import { type HeaderFields, type HttpRequest, headerOf, toHeaderText } from '../http/message.js';
import { concreteType } from '../http/negotiate.js';
import { textOf } from '../http/pairs.js';
import { generate } from '../schema/generate/generate.js';
import { usualResponse } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { child, members } from '../spec/place.js';
import { standaloneSchema } from '../spec/standalone.js';
import { stringifyJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { percentEncode } from '../support/percent.js';
import { createRandom } from '../support/random.js';
import { isUtf8 } from '../support/runtime.js';
import { VERSION } from '../support/version.js';
import { setBodyField, setHeader, setParameter } from './edit.js';
import type { ExpectedResponse, Transaction, TransactionMessage } from './hooks/types.js';
import type { Identity } from './identities.js';
import type { Piece } from './login/login.js';
import type { Plan } from './plan.js';
import type { Aim } from './records/spellings.js';
import type { UsedReference } from './request/fill.js';
import type { BuiltRequest } from './request-values.js';

/** A plan, with the object that hooks see and change. */
export interface Step {
  plan: Plan;
  built: BuiltRequest;
  transaction: Transaction;
  /** What stands before the operation's path. */
  basePath: string;
  /** The expected response as the spec gives it. */
  documented: ExpectedResponse;
  /** The records that its path names. */
  aims: Aim[];
  /** The records that its body and its query name. */
  references: UsedReference[];
  /** How the user has asked for this very request, so that the guard lets it through. */
  givenBy?: 'hook' | 'flag';
  /** Whether it is one of the many variations that `--explore` sends. */
  isCase?: boolean;
  /** What a login has put into its request. Empty if it is to go without. */
  loggedIn?: Piece[];
  /** Set when it is not sent as the run's own user. */
  sender?: Identity;
}

export function asText(body: Buffer): Pick<TransactionMessage, 'body' | 'bodyEncoding'> {
  return isUtf8(body)
    ? { body: body.toString(), bodyEncoding: 'utf-8' }
    : { body: body.toString('base64'), bodyEncoding: 'base64' };
}

/** Hooks are untyped, and may leave an object or a Buffer where text belongs. */
export function bytesIn({ body, bodyEncoding }: Partial<TransactionMessage>): Buffer {
  return Buffer.isBuffer(body) ? body : Buffer.from(textOf(body), bodyEncoding === 'base64' ? 'base64' : 'utf8');
}

/** Of two spellings of a name, the later wins. */
export function lowerCased(headers: Record<string, unknown> | undefined): HeaderFields {
  const given = Object.entries(headers ?? {}).filter(([, value]) => value !== undefined && value !== null);
  return Object.fromEntries(
    given.map(([name, value]) => [name.toLowerCase(), Array.isArray(value) ? value.map(String) : String(value)]),
  );
}

export function wireRequest({ request, fullPath }: Transaction): HttpRequest {
  const { 'content-length': _, ...headers } = lowerCased(request.headers);
  for (const [name, value] of Object.entries(headers)) {
    if (typeof value === 'string' && /[^\t\x20-\x7e\x80-\xff]/.test(value)) headers[name] = toHeaderText(value);
  }
  const url = String(fullPath)
    .replace(/[^\x21-\x7e]+/g, percentEncode)
    .replace(/^\/?/, '/');
  return { method: String(request.method).toUpperCase(), url, headers, body: bytesIn(request) };
}

function acceptFor({ operation, media, response }: Plan): string | undefined {
  const type = (media ?? response?.content[0])?.type;
  if (!type || type === '*/*') return undefined;
  // Another status may come in another type, and says more than a 406 would.
  const isShared = (usualResponse(operation)?.content ?? []).some((other) => other.type === type);
  return (isShared && /json/.test(type)) || isRange(type) ? type : `${type}, */*;q=0.1`;
}

/** Its body and its schema are worked out only if a hook looks at them. */
function expectedOf({ status, response, media, example }: Plan): ExpectedResponse {
  const named = (response?.headers ?? []).map(({ name, examples: [first] }) => [name, textOf(first?.value)]);
  const headers = Object.fromEntries([
    ...(media && !isRange(media.type) ? [['Content-Type', media.type]] : []),
    ...named,
  ]);
  const sample = media && (exampleNamed(media, example) ?? media.examples[0]);
  const type = media ? concreteType(media) : '';
  const body = once(() => {
    const generated = (): unknown =>
      media?.schema && generate(media.schema, { direction: 'response', random: createRandom(0) }).value;
    const value = sample ? exampleValue(sample, media, type) : generated();
    return media && value !== undefined
      ? writeBody(value, { type, media, direction: 'response' }).body.toString()
      : undefined;
  });
  const bodySchema = once(() => (media?.schema ? stringifyJson(standaloneSchema(media.schema)) : undefined));
  return Object.defineProperties(
    { statusCode: status, headers },
    { body: { get: body, enumerable: true }, bodySchema: { get: bodySchema, enumerable: true } },
  );
}

function editableCopy(documented: ExpectedResponse): ExpectedResponse {
  const expected: ExpectedResponse = { statusCode: documented.statusCode, headers: { ...documented.headers } };
  for (const key of ['body', 'bodySchema'] as const) {
    const set = (value: unknown): unknown => Object.defineProperty(expected, key, { value, writable: true });
    Object.defineProperty(expected, key, { get: () => documented[key], set, enumerable: true, configurable: true });
  }
  return expected;
}

export function createStep(plan: Plan, built: BuiltRequest, provider: URL, givenHeaders: [string, string][]): Step {
  const { operation, name, origin, status, example } = plan;
  const { method, url, headers, body } = built.request;
  const given = provider.pathname.replace(/\/+$/, '');
  const basePath = given.endsWith(operation.pathPrefix) ? given : given + operation.pathPrefix;
  const uri = operation.pathPrefix + url;
  const documented = expectedOf(plan);
  const transaction: Transaction = {
    name,
    id: `${method} (${status}) ${uri}`,
    origin,
    operationId: operation.id,
    example,
    protocol: provider.protocol,
    host: provider.hostname,
    port: provider.port,
    fullPath: basePath + url + provider.search.replace('?', url.includes('?') ? '&' : '?'),
    request: { method, uri, headers: {}, ...asText(body) },
    expected: editableCopy(documented),
    skip: plan.idle !== undefined,
    setParameter: (parameter, value) => setParameter(step, parameter, value),
    setBodyField: (field, value) => setBodyField(step, field, value),
  };
  const step: Step = { plan, built, transaction, basePath, documented, aims: [], references: [] };
  const spelled = (key: string): string =>
    operation.parameters.find((parameter) => parameter.in === 'header' && parameter.name.toLowerCase() === key)?.name ??
    key.replace(/\b[a-z]/g, (letter) => letter.toUpperCase());
  const scripted = members(child(child(operation.at, 'x-troth-headers'), example ?? ''));
  const all = [
    ['Accept', plan.api.format === 'API Blueprint' ? undefined : acceptFor(plan)],
    ['User-Agent', `Troth/${VERSION}`],
    ...Object.keys(headers).map((key) => [spelled(key), headerOf(headers, key)]),
    ...scripted.map(([key, { value }]) => [key, toHeaderText(textOf(value))]),
  ];
  for (const [key = '', value] of all) setHeader(transaction.request.headers, key, value);
  for (const [key, value] of givenHeaders) {
    const cookies = key.toLowerCase() === 'cookie' ? (headerOf(headers, 'cookie')?.split('; ') ?? []) : [];
    const kept = cookies.filter((pair) => !`; ${value}`.includes(`; ${pair.split('=')[0]}=`));
    setHeader(transaction.request.headers, key, [...kept, value].join('; '));
  }
  return step;
}
