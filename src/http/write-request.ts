import type { Operation, Parameter } from '../spec/model.js';
import { percentEncode } from '../support/percent.js';
import { setOwn } from '../support/values.js';
import { writeBody } from './body.js';
import { type HeaderFields, type HttpRequest, NO_BODY } from './message.js';
import type { Representation } from './negotiate.js';
import { parseQuery } from './pairs.js';
import { writeParameter } from './parameters.js';
import { encodeLiteral, parseTemplate, type Segment } from './path-template.js';

/** A request as values, before it is spelled for the wire. */
export interface RequestValues {
  parameters: Map<Parameter, unknown>;
  body?: Representation & { value: unknown };
}

function writeSegment({ literals, names }: Segment, textFor: (name: string) => string): string {
  const escapeByte = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const text = names.reduce(
    (written, name, index) => {
      const [before = '', after = ''] = [literals[index], literals[index + 1]];
      // A value after the first must not hold the mark that sets it apart, or it would be split there.
      const mark = index > 0 && /^[._~-]$/.test(before) ? before : undefined;
      const value = mark ? textFor(name).replaceAll(mark, escapeByte) : textFor(name);
      return written + value + encodeLiteral(after);
    },
    encodeLiteral(literals[0] ?? ''),
  );
  return names.length > 0 && /^\.\.?$/.test(text) ? text.replaceAll('.', escapeByte) : text;
}

/** Spells a request. Its URL starts at the operation's path, with no base path. */
export function writeRequest(operation: Operation, { parameters, body }: RequestValues): HttpRequest {
  const headers: HeaderFields = {};
  const [query, cookies]: [string[], string[]] = [[], []];
  const inPath = new Map<string, string>();
  for (const [parameter, value] of parameters) {
    const written = writeParameter(parameter, value);
    if (parameter.in === 'path') inPath.set(parameter.name, written.join(''));
    else if (parameter.in === 'header')
      setOwn<HeaderFields[string]>(headers, parameter.name.toLowerCase(), written.join(''));
    else (parameter.in === 'cookie' ? cookies : query).push(...written);
  }
  const template = parseTemplate(operation.path);
  const textFor = (name: string): string => inPath.get(name) ?? '';
  const given = parseQuery(query.join('&')).map(({ name }) => name);
  const fixed = template.query
    .split('&')
    .filter((pair) => pair && !given.includes(parseQuery(pair)[0]?.name ?? ''))
    .map((pair) =>
      pair.replace(/\{([^{}]+)\}|[^\x21-\x7e]+/g, (text, name?: string) =>
        name ? textFor(name) : percentEncode(text),
      ),
    );
  const path = template.segments.map((segment) => `/${writeSegment(segment, textFor)}`).join('');
  const search = [...fixed, ...query].filter(Boolean).join('&');
  if (cookies.length > 0) headers.cookie = cookies.join('; ');
  const encoded = body && writeBody(body.value, { type: body.type, media: body.media, direction: 'request' });
  if (encoded) headers['content-type'] = encoded.type;
  return {
    method: operation.method,
    url: search ? `${path}?${search}` : path,
    headers,
    body: encoded?.body ?? NO_BODY,
  };
}
