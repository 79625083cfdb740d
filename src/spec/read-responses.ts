import { own } from '../support/values.js';
import type { Link, Response, Unchecked } from './model.js';
import { child, members, type Place, textAt } from './place.js';
import { readContent, readHeaders } from './read-parameters.js';
import { readSwaggerResponseContent } from './read-swagger-content.js';
import { follow, type Reader, usesJsonSchema2020 } from './reader.js';
import { lookUp } from './references.js';

export function readResponses(reader: Reader, operation: Place): Response[] {
  const listed = follow(reader, child(operation, 'responses'));
  const responses = (listed ? members(listed) : []).flatMap(([key, place]) => {
    const status = /^default$/i.test(key) ? 'default' : key.trim().toUpperCase();
    if (/^([1-9]\d\d|[1-5]XX|default)$/.test(status)) return [readResponse(reader, operation, status, place)];
    if (!key.startsWith('x-')) reader.warn('spec-structure', place, `"${key}" is not a status, so it is left out`);
    return [];
  });
  if (responses.length === 0)
    reader.warn(
      usesJsonSchema2020(reader) ? 'spec-doubt' : 'spec-structure',
      operation,
      'this operation documents no response',
    );
  return responses;
}

function readResponse(reader: Reader, operation: Place, status: string, place: Place): Response {
  const unchecked: Unchecked[] = [];
  const at = follow(reader, place, unchecked);
  if (!at) return { status, headers: [], content: [], links: [], unchecked, at: place };
  if (own(at.value, 'description') === undefined && reader.version !== '3.2') {
    reader.warn('spec-structure', at, 'this response has no description; others may lack one too', 'description');
  }
  const isSwagger = reader.version === '2.0';
  const foreignKey = isSwagger ? 'content' : 'schema';
  if (own(at.value, foreignKey) !== undefined) {
    const reason = `"${foreignKey}" does not belong on a response in version ${reader.version}`;
    reader.warn('spec-structure', child(at, foreignKey), `${reason}, so it is not checked`);
    unchecked.push({ reason, at: child(at, foreignKey) });
  }
  const content = isSwagger
    ? readSwaggerResponseContent(reader, operation, at)
    : readContent(reader, child(at, 'content'), unchecked);
  return { status, headers: readHeaders(reader, at, unchecked), content, links: readLinks(reader, at), unchecked, at };
}

function readLinks(reader: Reader, response: Place): Link[] {
  return members(child(response, 'links')).flatMap(([, place]) => {
    const at = follow(reader, place);
    if (!at) return [];
    const reference = textAt(at, 'operationRef');
    const target = reference === undefined ? undefined : lookUp(reader.files, reference, at);
    return {
      operationId: textAt(at, 'operationId'),
      operationAt: typeof target === 'object' ? target : undefined,
      parameters: new Map(members(child(at, 'parameters')).map(([name, { value }]) => [name, value])),
    };
  });
}
