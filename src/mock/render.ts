import { warnOfExample } from '../check/audit.js';
import { type Finding, isError } from '../check/finding.js';
import type { RequestReading } from '../check/request.js';
import { checkResponse, FRAMING_HEADERS } from '../check/response.js';
import { bodySchema, isStream, writeBody } from '../http/body.js';
import { streamChunks } from '../http/codecs/streams.js';
import { exampleValue } from '../http/examples.js';
import { charsetOf } from '../http/media-type.js';
import { type HeaderFields, type HttpResponse, headerOf, NO_BODY } from '../http/message.js';
import { writeResponseHeader } from '../http/parameters.js';
import { parseTemplate } from '../http/path-template.js';
import { type Imagined, imaginedBody } from '../resources/dataset/body.js';
import { type Dataset, openDataset } from '../resources/dataset/dataset.js';
import { sceneOf } from '../resources/dataset/scenes.js';
import { pageHeaders } from '../resources/lists/facts.js';
import type { Page } from '../resources/lists/page.js';
import { type Generated, generate } from '../schema/generate/generate.js';
import type { GenerateOptions } from '../schema/generate/run.js';
import { hasSample } from '../schema/generate/samples.js';
import { propertiesOf } from '../schema/layout.js';
import { isBinary, itemOf, shapeOf } from '../schema/shape.js';
import { CORS_HEADERS } from '../server/cors.js';
import { mediaOfType, mediumOf } from '../server/media/media.js';
import { challengeFor } from '../server/refusals.js';
import { type Api, type Example, isSuccess, type Operation, type Response } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { isLarge } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { stringifyJson } from '../support/json.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { OWN_ORIGIN } from '../support/own-origin.js';
import { createRandom, hashText } from '../support/random.js';
import { own, setOwn } from '../support/values.js';
import type { Selection } from './choose.js';
import { dataOptionsOf, questionOf } from './data.js';
import { type Complaint, complaintsOf, withComplaints } from './error-body.js';
import { asPage } from './example-pages.js';
import { fitToRequest } from './fit.js';
import { withConsequences } from './follow.js';
import type { MockOptions } from './options.js';

/** One request that is being answered. */
export interface Occasion {
  /** What the stateful mock would answer. */
  stored?: { status: number; body?: unknown };
  api: Api;
  operation: Operation;
  reading: RequestReading;
  options: MockOptions;
  /** As the client wrote it. Absent while an override is only being checked. */
  url?: string;
  /** Given for a dynamic answer. */
  seed?: string;
  /** Why the request is refused, where its findings do not say. */
  complaints?: Complaint[];
}

export interface Rendered extends HttpResponse {
  chunks?: string[];
  /** How the response itself breaks the spec. */
  findings: Finding[];
  /** The value in the body, and its schema if it is generated. */
  content?: { value: unknown; generatedFor?: Schema; isExample?: boolean };
}

const WARN_LATER_MS = 10;
const MAX_QUESTION_LENGTH = 2000;
const MAX_CACHED_PER_RESPONSE = 128;
const staticAnswers = memoByObject((_: Response) => new Map<string, Rendered>());
const resourceName = memoByObject(
  ({ path }: Operation) => parseTemplate(path).segments.findLast(({ names }) => names.length === 0)?.literals[0] ?? '',
);

export const datasetFor = ({ api, options, seed }: Occasion): Dataset =>
  openDataset(api, dataOptionsOf(api, options, seed));

function warnIfInvalid<T extends Generated>({ api }: Occasion, schema: Schema, generated: T): T {
  if (!generated.valid)
    api.warn('spec-unsatisfiable', schema.at, 'no value was found that satisfies this schema; the nearest is served');
  return generated;
}

function generateAlone(occasion: Occasion, schema: Schema, extra: Partial<GenerateOptions>): Generated {
  const random = createRandom(`${occasion.seed ?? ''}${schema.at.pointer}`);
  return warnIfInvalid(
    occasion,
    schema,
    generate(schema, { ...datasetFor(occasion).options, relationOf: undefined, random, ...extra }),
  );
}

function generateBody(occasion: Occasion, schema: Schema, status: number): Imagined {
  const { api, operation, reading, url } = occasion;
  const name = resourceName(operation);
  if (!isSuccess(status))
    return generateAlone(occasion, schema, { name, errorStatus: status >= 400 ? status : undefined });
  const scene = sceneOf(api)(operation)(schema);
  return warnIfInvalid(
    occasion,
    schema,
    imaginedBody(datasetFor(occasion), scene, schema, questionOf(reading, url), name),
  );
}

function chooseExample(
  { options, seed }: Occasion,
  { representation, example, isDemanded }: Selection,
): Example | undefined {
  const media = representation?.media;
  const shape = media?.schema && shapeOf(media.schema);
  // A list whose items are not described, as MSON's are not, is better shown by its example.
  const isTelling = shape ? shape.types.join() !== 'array' || itemOf(shape, 0) : media?.itemSchema;
  const isAside = (seed !== undefined || options.ignoreExamples) && isTelling && !isDemanded;
  return media && !isAside ? (exampleNamed(media, example) ?? media.examples[0]) : undefined;
}

export function withBody(rendered: Rendered, { representation }: Selection, value: unknown): Rendered {
  if (!representation) return rendered;
  const format = { type: representation.type, media: representation.media, direction: 'response' } as const;
  const { type, body } = writeBody(value, format);
  const isStreamed = isStream(type) && /^utf-?8$/i.test(charsetOf(type) ?? 'utf-8');
  const splitText = (): string[] => body.toString().split(/event-stream/i.test(type) ? /(?<=\n\r?\n)/ : /(?<=\n)/);
  const chunks = isStreamed ? (Buffer.isBuffer(value) ? splitText() : streamChunks(value, format)) : undefined;
  const headers =
    rendered.headers['content-type'] === type ? rendered.headers : { ...rendered.headers, 'content-type': type };
  return { status: rendered.status, headers, body, chunks, findings: rendered.findings, content: rendered.content };
}

function documentedHeaders(
  occasion: Occasion,
  selection: Selection,
  withExamples: boolean,
): { headers: HeaderFields; valid: boolean } {
  const { operation, options, seed } = occasion;
  const { response, status } = selection;
  const headers: HeaderFields = operation.deprecated ? { deprecation: 'true' } : {};
  let valid = true;

  for (const header of response.headers) {
    if (FRAMING_HEADERS.test(header.name) || (options.cors !== false && CORS_HEADERS.test(header.name))) continue;
    const example =
      seed !== undefined || !withExamples ? undefined : (exampleNamed(header, selection.example) ?? header.examples[0]);
    const name = /^location$/i.test(header.name) ? `${resourceName(operation)}_url` : `header_${header.name}`;
    const made = example ? { value: example.value, valid: true } : generateAlone(occasion, header.schema, { name });
    valid &&= made.valid;
    // A made-up link leads nowhere.
    const isIdle = /^link$/i.test(header.name) && !example && !header.required && !hasSample(header.schema);
    if (!isIdle)
      setOwn<HeaderFields[string]>(headers, header.name.toLowerCase(), writeResponseHeader(header, made.value));
  }

  if (status === 401 && challengeFor(operation)) headers['www-authenticate'] ??= challengeFor(operation);
  if (response.content.length > 1) headers.vary ??= 'accept';
  return { headers, valid };
}

export function addPageHeaders(headers: HeaderFields, response: Response, page: Page, url: string): void {
  for (const [name, value] of Object.entries(pageHeaders(response, page, url))) {
    const header = response.headers.find((next) => next.name === name);
    if (value === undefined || !header) delete headers[name.toLowerCase()];
    else setOwn<HeaderFields[string]>(headers, name.toLowerCase(), writeResponseHeader(header, value));
  }
}

/** A real picture or document, where the spec names such a type and describes only bytes. */
function mediaBody({ operation, url = '' }: Occasion, type: string, schema: Schema | undefined): Buffer | undefined {
  const isBytes = !schema || isBinary(schema) || propertiesOf(schema).size === 0;
  return isBytes ? mediaOfType(type, mediumOf(operation.path), hashText(url)) : undefined;
}

function renderAfresh(occasion: Occasion, selection: Selection, withExamples = true): Rendered {
  const { api, operation, options, seed, url } = occasion;
  const { response, status, representation } = selection;
  const { headers, valid } = documentedHeaders(occasion, selection, withExamples);
  let rendered: Rendered = { status, headers, body: NO_BODY, findings: [] };
  const example = withExamples || !representation?.media.schema ? chooseExample(occasion, selection) : undefined;

  if (representation) {
    const { media, type } = representation;
    const schema = bodySchema(media, type);
    const picture = example ? undefined : mediaBody(occasion, type, schema);
    headers['content-type'] = type;
    if (example) rendered.content = { value: exampleValue(example, media, type), isExample: true };
    else if (picture) rendered.content = { value: picture };
    else if (schema) {
      const made = generateBody(occasion, schema, status);
      rendered.content = { value: made.value, generatedFor: schema, isExample: made.isExample };
      if (made.page) addPageHeaders(headers, response, made.page, url === undefined ? '' : OWN_ORIGIN + url);
      // A dynamic answer is written once, after it has been fitted to the request.
      if (seed !== undefined && valid && made.valid) return rendered;
    }
    if (rendered.content) rendered = withBody(rendered, selection, rendered.content.value);
  }

  const { findings } = checkResponse(api, operation, rendered);
  const errors = findings.filter((finding) => isError(finding) && finding.in === 'body');
  if (example && isLarge(example.at.source)) setTimeout(warnOfExample, WARN_LATER_MS, api, example.at, errors);
  else if (example) warnOfExample(api, example.at, errors);

  // A working backend keeps to the spec, so there a broken example gives way unless it was asked for.
  const givesWay = withExamples && options.stateful && !selection.isDemanded && findings.some(isError);
  const bare = givesWay ? renderAfresh(occasion, selection, false) : undefined;
  if (bare && !bare.findings.some(isError)) return bare;
  return { ...rendered, findings: findings.filter(({ name = '' }) => !CORS_HEADERS.test(name)) };
}

/** A static answer is built and checked once for each question. */
function renderStatic(occasion: Occasion, selection: Selection): Rendered {
  const { api, operation, reading, url, options } = occasion;
  const { response, status, representation, example = '', isDemanded } = selection;
  const schema =
    representation && isSuccess(status) ? bodySchema(representation.media, representation.type) : undefined;
  const isWritten = !!chooseExample(occasion, selection) && !options.stateful;
  const scene = !isWritten && schema && reading.body ? sceneOf(api)(operation)(schema) : undefined;
  const asked = scene?.plan ? reading.body?.value : own(reading.body?.value, scene?.keyParameter ?? '');
  const question = isWritten || !isSuccess(status) ? '' : `${url} ${asked === undefined ? '' : stringifyJson(asked)}`;
  if (question.length > MAX_QUESTION_LENGTH) return renderAfresh(occasion, selection);

  const cache = staticAnswers(response);
  if (cache.size > MAX_CACHED_PER_RESPONSE) cache.clear();
  const key = `${status} ${representation?.type} ${isDemanded} ${example} ${question}`;
  return getOrCreate(cache, key, () => renderAfresh(occasion, selection));
}

function withEndingPages(occasion: Occasion, selection: Selection, base: Rendered): Rendered {
  const { operation, reading, url } = occasion;
  const { representation, example } = selection;
  const written = {
    body: base.content?.isExample ? base.content.value : undefined,
    link: headerOf(base.headers, 'link'),
  };
  const schema = representation && bodySchema(representation.media, representation.type);
  const { body, link } = asPage(operation, schema, written, questionOf(reading, url), example !== undefined);

  const isRequired = selection.response.headers.some(({ name, required }) => required && /^link$/i.test(name));
  const { link: _, ...others } = base.headers;
  const kept = link ?? (isRequired ? `<${OWN_ORIGIN}${url}>; rel="self"` : undefined);
  const linked =
    link === written.link ? base : { ...base, headers: kept === undefined ? others : { ...others, link: kept } };
  return body === written.body ? linked : withBody({ ...linked, content: { value: body } }, selection, body);
}

function fitted(occasion: Occasion, status: number, schema: Schema, base: unknown): unknown {
  const { api, operation, reading, complaints, url } = occasion;
  if (status >= 400) return withComplaints(schema, base, complaints ?? complaintsOf(reading.findings));
  if (!isSuccess(status)) return base;

  const scene = sceneOf(api)(operation)(schema);
  const value = fitToRequest(scene, schema, base, reading);
  return withConsequences(scene, schema, value, {
    api,
    dataset: () => datasetFor(occasion),
    inputs: reading.query.length > 0 || reading.body ? questionOf(reading, url).inputs : {},
    body: reading.body?.value,
    isFitted: value !== base,
  });
}

/** The status, headers and body for a selection. */
export function render(occasion: Occasion, selection: Selection): Rendered {
  const { seed, url } = occasion;
  const { status } = selection;
  let rendered = seed === undefined ? renderStatic(occasion, selection) : renderAfresh(occasion, selection);

  const isWrittenLink = rendered.headers.link !== undefined && !rendered.headers.link.includes(OWN_ORIGIN);
  const mayPage =
    (rendered.content?.isExample &&
      typeof rendered.content.value === 'object' &&
      !Buffer.isBuffer(rendered.content.value)) ||
    isWrittenLink;
  if (mayPage && url !== undefined && isSuccess(status)) rendered = withEndingPages(occasion, selection, rendered);

  const { value: base, generatedFor } = rendered.content ?? {};
  if (!generatedFor) return rendered;
  const value = fitted(occasion, status, generatedFor, base);
  return value === base && rendered.body !== NO_BODY ? rendered : withBody(rendered, selection, value);
}
