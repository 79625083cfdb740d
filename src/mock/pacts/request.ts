import { writeBody } from '../../http/body.js';
import { kindOf, parseMediaType } from '../../http/media-type.js';
import { fromHeaderText, headerOf, splitUrl } from '../../http/message.js';
import { parseCookies, textOf } from '../../http/pairs.js';
import { parseTemplate } from '../../http/path-template.js';
import { extract, holdsMatcher, isMatcher } from '../../pact/extract.js';
import { noPlaces, type PactMessage, type PactRequest } from '../../pact/model.js';
import { readQuery } from '../../pact/read.js';
import { tryParseJson } from '../../support/json.js';
import { percentEncode } from '../../support/percent.js';
import { escapeRegExp } from '../../support/regex.js';
import { isUtf8 } from '../../support/runtime.js';
import type { Match } from '../../support/test-api.js';
import { type Fields, isRecord, own, toArray } from '../../support/values.js';
import type { Visit } from '../visit.js';
import { isCredential, type Recording, withoutSecrets } from './secrets.js';
import { leafRules } from './xml-rules.js';

/** Notes the rule and the generator of a value that is text on the wire, and gives its example. */
export function noteText(
  { rules, generators }: PactMessage,
  place: 'header' | 'query',
  name: string,
  stated: unknown,
): string[] {
  const found = extract(stated);
  const [matchers, generator] = [
    [...found.rules.values()].flatMap((rule) => rule.matchers),
    [...found.generators.values()][0],
  ];
  if (matchers.length > 0) rules[place].set(name, { matchers, combine: 'AND' });
  if (generator) generators[place].set(name, generator);
  return toArray(found.value).map(textOf);
}

function overlaid(sent: unknown, example: unknown): unknown {
  if (Array.isArray(example)) return example.map((item, index) => overlaid(own(sent, index) ?? own(sent, 0), item));
  if (!isRecord(example) || !isRecord(sent)) return example;
  return {
    ...sent,
    ...Object.fromEntries(Object.entries(example).map(([name, member]) => [name, overlaid(own(sent, name), member)])),
  };
}

/** Where the test gave a matcher, its example stands for what was sent, which may differ from run to run. */
function withExamples(sent: unknown, wanted: unknown): unknown {
  if (isMatcher(wanted)) return overlaid(sent, extract(wanted).value);
  if (!holdsMatcher(wanted)) return sent;
  if (Array.isArray(sent)) return sent.map((item, index) => withExamples(item, own(wanted, index)));
  return isRecord(sent)
    ? Object.fromEntries(Object.entries(sent).map(([name, member]) => [name, withExamples(member, own(wanted, name))]))
    : sent;
}

function notePath(request: PactRequest, { operation }: Visit, params: Fields): void {
  const { segments } = parseTemplate(operation.path);
  const sent = request.path.split('/');
  const pieces = sent.map((text, index) => {
    const [name, second] = segments[index - (sent.length - segments.length)]?.names ?? [];
    const [before = '', after = ''] = segments[index - (sent.length - segments.length)]?.literals ?? [];
    const stated = name !== undefined && second === undefined ? own(params, name) : undefined;
    if (!isMatcher(stated)) return { example: text, pattern: escapeRegExp(text), expression: text };
    const example = percentEncode(textOf(extract(stated).value));
    const pattern =
      stated.regex === undefined
        ? stated['pact:matcher:type'] === 'integer'
          ? '-?\\d+'
          : '[^/]+'
        : `(?:${String(stated.regex).replace(/^\^|(?<!\\)\$$/g, '')})`;
    return {
      example: before + example + after,
      pattern: escapeRegExp(before) + pattern + escapeRegExp(after),
      expression: before + (stated.expression ?? example) + after,
    };
  });
  const joined = (key: 'example' | 'pattern' | 'expression'): string => pieces.map((piece) => piece[key]).join('/');
  request.path = joined('example');
  request.rules.path.set('', { matchers: [{ match: 'regex', regex: joined('pattern') }], combine: 'AND' });
  if (joined('expression') !== request.path)
    request.generators.path.set('', { type: 'ProviderState', expression: joined('expression') });
}

function noteBody(recorded: PactRequest, { request, reading }: Visit, wanted: unknown, recording: Recording): void {
  const type = headerOf(request.headers, 'content-type') ?? 'application/octet-stream';
  const json = kindOf(type) === 'json' ? tryParseJson(request.body.toString()) : undefined;
  recorded.headers['Content-Type'] = type;
  if (json) {
    const { rules, generators } = extract(wanted);
    [recorded.rules.body, recorded.generators.body] = [rules, generators];
    recorded.body = withoutSecrets(reading.body?.schema, withExamples(json.value, wanted), rules, 'request', recording);
    return;
  }
  const read = reading.body;
  const safe = read && withoutSecrets(read.schema, read.value, recorded.rules.body, 'request', recording);
  const format =
    read && ({ type: type.replace(/;\s*boundary=[^;]*/i, ''), media: read.media, direction: 'request' } as const);
  const { body } = format && recording.standIns.size > 0 ? writeBody(safe, format) : request;
  if (kindOf(type) === 'xml' && recording.standIns.size > 0) recorded.rules.body = leafRules(body.toString());
  const boundary = /^--(.+?)\r?\n/.exec(body.toString('latin1'))?.[1];
  if (kindOf(type) === 'multipart' && boundary) {
    recorded.headers['Content-Type'] = `${parseMediaType(type)?.essence}; boundary=troth-boundary`;
    recorded.rules.header.set('Content-Type', {
      matchers: [{ match: 'regex', regex: `${escapeRegExp(parseMediaType(type)?.essence ?? '')};.*` }],
      combine: 'AND',
    });
    recorded.body = Buffer.from(body.toString('latin1').replaceAll(boundary, 'troth-boundary'), 'latin1');
  } else recorded.body = isUtf8(body) && kindOf(type) !== 'binary' ? body.toString() : body;
}

/** The request as it was sent, with the headers that matter and with no credential. */
export function recordRequest(visit: Visit, matches: Match[], recording: Recording): PactRequest {
  const { operation, request } = visit;
  const part = (name: Exclude<keyof Match, 'body'>): Fields =>
    Object.assign({}, ...matches.map((match) => match[name]));
  const { path, query } = splitUrl(request.url);
  const recorded: PactRequest = {
    method: request.method,
    path,
    query: new Map(),
    headers: {},
    rules: noPlaces(),
    generators: noPlaces(),
  };
  if (holdsMatcher(part('params'))) notePath(recorded, visit, part('params'));
  for (const [name, values] of [...readQuery(query)].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const stated = own(part('query'), name);
    if (!name.startsWith('__') && !isCredential(visit, 'query', name))
      recorded.query.set(name, holdsMatcher(stated) ? noteText(recorded, 'query', name, stated) : values);
  }
  const documented = operation.parameters.filter((next) => next.in === 'header').map(({ name }) => name);
  const names = new Map(
    [...Object.keys(part('headers')), 'Accept', ...documented].map((name) => [name.toLowerCase(), name]),
  );
  for (const [key, name] of names) {
    const [sent, stated] = [
      headerOf(request.headers, key),
      Object.entries(part('headers')).find(([other]) => other.toLowerCase() === key)?.[1],
    ];
    if (sent === undefined || sent === '*/*' || key === 'content-type' || isCredential(visit, 'header', key)) continue;
    recorded.headers[name] = holdsMatcher(stated)
      ? noteText(recorded, 'header', name, stated).join(', ')
      : fromHeaderText(sent);
  }
  const isKept = (name: string): boolean =>
    (Object.hasOwn(part('cookies'), name) ||
      operation.parameters.some((next) => next.in === 'cookie' && next.name === name)) &&
    !isCredential(visit, 'cookie', name);
  const cookies = parseCookies(headerOf(request.headers, 'cookie')).filter(({ name }) => isKept(name));
  if (cookies.length > 0) recorded.headers.Cookie = cookies.map(({ name, raw }) => `${name}=${raw}`).join('; ');
  if (request.body.length > 0)
    noteBody(recorded, visit, matches.find(({ body }) => body !== undefined)?.body, recording);
  return recorded;
}
