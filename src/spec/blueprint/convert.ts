import { canonicalJson, tryParseJson } from '../../support/json.js';
import { once } from '../../support/memo.js';
import { type Fields, own, setOwn, toArray } from '../../support/values.js';
import { branch, convertedSource, freeName, type Trace } from '../converted.js';
import { positionsIn, unreadableAt } from '../lines.js';
import type { Source } from '../place.js';
import type { Warn } from '../warnings.js';
import { childrenOf, drafter, type Element, hasClass, membersIn, startOf, textIn } from './elements.js';
import { readUriTemplate } from './uri-template.js';

/** Ties a converted node to the line of an element. */
type Place = <T extends object>(node: T, element: Element | undefined) => T;

const titleOf = (element: Element | undefined): string => textIn(element?.meta?.title) ?? '';
const offsetOf = (element: Element | undefined): number => Number(startOf(element)?.content ?? -1);
const headersOf = (message: Element | undefined): [string, string][] =>
  membersIn(message?.attributes?.headers).map(({ name, value }) => [name, textIn(value) ?? '']);
const typeOf = (message: Element | undefined): string | undefined =>
  headersOf(message).find(([name]) => /^content-type$/i.test(name))?.[1];

function addContent(owner: () => Fields, message: Element | undefined, name: string, place: Place): void {
  const [body, schema] = ['messageBody', 'messageBodySchema'].map((kind) =>
    childrenOf(message, 'asset').find((asset) => hasClass(asset, kind)),
  );
  const type = typeOf(message);
  if (!body && !schema) return;
  const media = branch(branch(owner(), 'content'), type ?? '*/*', () => place({}, message));
  const text = textIn(body);
  const serializedValue = /multipart/i.test(type ?? '')
    ? text?.replace(/\r?\n/g, '\r\n')
    : /urlencoded/i.test(type ?? '')
      ? text?.trim()
      : text;
  if (body) setOwn<unknown>(branch(media, 'examples'), name, place({ serializedValue }, body));
  const parsed = tryParseJson(textIn(schema) ?? '')?.value;
  const earlier = toArray(own(media.schema, 'x-troth-merged') ? own(media.schema, 'anyOf') : media.schema);
  if (typeof parsed !== 'object' || !parsed || earlier.some((other) => canonicalJson(other) === canonicalJson(parsed)))
    return;
  place(parsed, startOf(schema) ? schema : message);
  media.schema = earlier.length > 0 ? { anyOf: [...earlier, parsed], 'x-troth-merged': true } : parsed;
}

function addResponse(operation: Fields, message: Element | undefined, name: string, place: Place): string {
  const status = textIn(message?.attributes?.statusCode) ?? '200';
  const isFirst = !own(operation.responses, status);
  const response = branch(branch(operation, 'responses'), status, () => place({ description: '' }, message));
  const [headers, given] = [branch(response, 'headers'), new Map(headersOf(message))];
  for (const [key, example] of given)
    branch(headers, key, () => ({ required: isFirst, example, schema: { type: 'string' } }));
  for (const key of Object.keys(headers)) if (!given.has(key)) branch(headers, key).required = false;
  addContent(() => response, message, name, place);
  return status;
}

/** An example is a run of requests and the responses after them. Dredd runs the first pair of each. */
function convertAction(action: Element, origin: Fields, place: Place): Fields {
  const operation: Fields = {
    summary: titleOf(action) || undefined,
    tags: origin.resourceGroupName ? [origin.resourceGroupName] : [],
  };
  const scripted: Fields[] = [];
  const [names, seen] = [new Set<string>(), new Set<number>()];
  let lastResponseAt = -1;
  for (const pair of childrenOf(action, 'httpTransaction')) {
    const [request, response] = ['httpRequest', 'httpResponse'].map((kind) => childrenOf(pair, kind)[0]);
    const startsExample = scripted.length === 0 || offsetOf(request) > lastResponseAt;
    if (!startsExample && seen.has(offsetOf(request)) && seen.has(offsetOf(response))) continue;
    const isNewRequest = startsExample || !seen.has(offsetOf(request));
    const title = titleOf(request) || `Request ${scripted.length + Number(startsExample)}`;
    const name = freeName(isNewRequest ? title : `${title} ${textIn(response?.attributes?.statusCode)}`, names);
    if (isNewRequest) addContent(() => branch(operation, 'requestBody'), request, name, place);
    const status = addResponse(operation, response, name, place);
    seen.add(offsetOf(request)).add(offsetOf(response));
    lastResponseAt = Math.max(lastResponseAt, offsetOf(response));
    if (!startsExample) continue;
    setOwn<unknown>(branch(operation, 'x-troth-headers'), name, Object.fromEntries(headersOf(request)));
    scripted.push({ status, type: typeOf(response) ?? '*/*', example: name });
  }
  const named = scripted.map((entry, index) => ({
    ...entry,
    origin: { ...origin, exampleName: scripted.length > 1 ? `Example ${index + 1}` : '' },
  }));
  return Object.assign(operation, { 'x-troth-transactions': named });
}

function convertApi(api: Element | undefined, fileName: string, place: Place): Fields {
  const groups = childrenOf(api).flatMap((part): [string, Element][] =>
    part.element === 'resource'
      ? [['', part]]
      : childrenOf(part, 'resource').map((resource) => [titleOf(part), resource]),
  );
  const paths: Fields = {};
  let key = '';
  for (const [resourceGroupName, resource] of groups) {
    for (const action of childrenOf(resource, 'transition')) {
      const written = childrenOf(childrenOf(action, 'httpTransaction')[0], 'httpRequest')[0]?.attributes?.method;
      const [method, href] = [textIn(written), textIn(resource.attributes?.href) ?? ''];
      if (!method) continue;
      const described = [resource, action].flatMap(({ attributes }) => attributes?.hrefVariables ?? []);
      const { path, parameters } = readUriTemplate(textIn(action.attributes?.href) ?? href, described);
      // A path that comes up again gets a fragment, which is never sent, so that the document's order is kept.
      const continues = key.split('#')[0] === path && !own(own(paths[key], 'additionalOperations'), method);
      if (!continues) key = Object.hasOwn(paths, path) ? `${path}#${Object.keys(paths).length + 1}` : path;
      const origin = {
        resourceGroupName,
        resourceName: titleOf(resource) || href,
        actionName: titleOf(action) || method,
      };
      const operation = place(Object.assign(convertAction(action, origin, place), { parameters }), written);
      setOwn<unknown>(branch(branch(paths, key), 'additionalOperations'), method, operation);
    }
  }
  const host = textIn(membersIn(api?.attributes?.metadata).find(({ name }) => name === 'HOST')?.value);
  return {
    openapi: '3.2.0',
    info: { title: titleOf(api) || fileName, version: '1' },
    servers: host ? [{ url: host }] : [],
    paths,
  };
}

/** An API Blueprint as an OpenAPI document. Drafter turns its MSON into examples and JSON Schemas. */
/** Text that was pasted from a page has no-break spaces, which Markdown takes for letters. In a body they may be data. */
function withPlainSpaces(line: string): string {
  const plain = (text: string): string => text.replace(/[\xa0\u2000-\u200a\u202f\u3000]/g, ' ');
  return /^\s*([+*-]|#+|FORMAT:|HOST:)\s/.test(line) ? plain(line) : line.replace(/^\s+([\w-]+:\s)?/, plain);
}

export function fromBlueprint(written: string, url: string, name: string, warn: Warn): Source {
  // Drafter refuses both carriage returns and tabs.
  const lines = written.replace(/\r\n?/g, '\n').replaceAll('\t', '    ').trimEnd().split('\n');
  const text = `${lines.map(withPlainSpaces).join('\n')}\n`;
  const result = drafter().parseSync(text, { generateSourceMap: true });
  for (const annotation of childrenOf(result, 'annotation')) {
    const [line = 1, column = 1] = ['line', 'column'].map(
      (part) => startOf(annotation)?.attributes?.[part]?.content as number | undefined,
    );
    if (hasClass(annotation, 'error'))
      throw unreadableAt(name, { line, column }, textIn(annotation) ?? 'not valid API Blueprint');
    warn('spec-structure', { file: name, line, pointer: '' }, textIn(annotation) ?? '');
  }
  const positionOf = once(() => positionsIn(Buffer.from(text).toString('latin1')));
  const placeWith =
    (trace: Trace): Place =>
    (node, element) =>
      trace(node, () => (startOf(element) ? positionOf()(offsetOf(element)).line : undefined));
  return convertedSource({ url, name, size: text.length }, (trace) =>
    convertApi(childrenOf(result, 'category')[0], name, placeWith(trace)),
  );
}
