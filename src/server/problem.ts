import type { Finding } from '../check/finding.js';
import type { HttpResponse } from '../http/message.js';
import { formatLocation } from '../spec/place.js';
import { stringifyJson } from '../support/json.js';
import { splitPointer } from '../support/pointer.js';
import { shorten, unicodeEscape } from '../support/text.js';
import type { Fields } from '../support/values.js';

/** The names are Prism's where it has one, because clients match on them. */
const PROBLEMS = {
  MALFORMED_URL: [400, 'The URL is malformed'],
  BAD_COMMAND: [400, 'The command cannot be carried out'],
  UNAUTHORIZED: [401, 'Credentials are missing or malformed'],
  FORBIDDEN: [403, 'This route is not open to other sites'],
  NO_PATH_MATCHED_ERROR: [404, 'No path of the spec matches'],
  NO_SERVER_MATCHED_ERROR: [404, 'No server of the spec matches'],
  NO_SERVER_CONFIGURATION_PROVIDED_ERROR: [404, 'The spec names no server'],
  NOT_FOUND: [404, 'The spec has no such response'],
  NO_SUCH_RECORD: [404, 'There is no such record'],
  NO_SUCH_RUN: [404, 'There is no such run'],
  NO_INTERACTION: [404, 'No interaction of the pact matches'],
  NO_METHOD_MATCHED_ERROR: [405, 'The path does not have this method'],
  NOT_ACCEPTABLE: [406, 'No documented media type is acceptable'],
  KEY_TAKEN: [409, 'A record has this key already'],
  PAYLOAD_TOO_LARGE: [413, 'The body is too large'],
  INVALID_CONTENT_TYPE: [415, 'The media type is not documented'],
  UNPROCESSABLE_ENTITY: [422, 'The request breaks the spec'],
  SCENARIO_FAILED: [424, 'The run failed'],
  VIOLATIONS: [500, 'The response breaks the spec'],
  NO_RESPONSE_RESPONSE_DEFINED: [500, 'The operation documents no response'],
  NO_COMPLEX_OBJECT_TEXT: [500, 'An object cannot be written as text'],
  UNKNOWN: [500, 'Internal error'],
  INJECTED_ERROR: [503, 'An error was asked for'],
  UPSTREAM_UNREACHABLE: [502, 'The upstream gave no answer'],
  UPSTREAM_TIMEOUT: [504, 'The upstream was too slow'],
} as const;

export type ProblemName = keyof typeof PROBLEMS;

/** Node's clients refuse more than 16 KB of headers, and many proxies more than 8. */
const MAX_HEADER_LENGTH = 7000;

/** An RFC 9457 problem. */
export function problem(name: ProblemName, detail: string, members?: Fields): HttpResponse {
  const [status, title] = PROBLEMS[name];
  const body = stringifyJson({ type: `urn:troth:errors#${name}`, title, status, detail, ...members });
  return { status, headers: { 'content-type': 'application/problem+json' }, body: Buffer.from(body) };
}

/** A finding in the form of Prism's `validation` and `sl-violations`. */
export function asViolation(finding: Finding, withSide: boolean): Fields {
  const { side, in: place, name, pointer, severity, code, message, spec } = finding;
  const keys = [...(name ? [place === 'header' ? name.toLowerCase() : name] : []), ...splitPointer(pointer)];
  return {
    location: [...(withSide ? [side] : []), ...(place === 'security' || place === 'route' ? [] : [place, ...keys])],
    severity: severity === 'error' ? 'Error' : 'Warning',
    code: code === 'security' ? 401 : code === 'media-type' && side === 'request' && place === 'header' ? 415 : code,
    message: keys.length > 0 ? `${keys.join('.')}: ${message}` : message,
    spec: spec && !withSide ? formatLocation(spec) : undefined,
  };
}

/** Always valid JSON: what does not fit is counted in a last item. */
export function violationsHeader(findings: Finding[]): string {
  const items: string[] = [];
  let length = 0;
  const ordered = findings.toSorted((a, b) => a.severity.localeCompare(b.severity));
  for (const finding of ordered) {
    const violation = asViolation({ ...finding, message: shorten(finding.message, 400) }, true);
    const item = stringifyJson(violation).replace(/[\x7f-\uffff]/g, unicodeEscape);
    length += item.length + 1;
    if (length > MAX_HEADER_LENGTH) break;
    items.push(item);
  }
  const left = findings.length - items.length;
  if (left > 0)
    items.push(
      stringifyJson({ location: [], severity: 'Warning', code: 'truncated', message: `${left} more did not fit` }),
    );
  return `[${items.join()}]`;
}
