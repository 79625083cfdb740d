import type { BodyReading } from '../check/body.js';
import type { Checked } from '../check/check.js';
import type { Finding, Side } from '../check/finding.js';
import { expectsUnlisted, MAX_FINDINGS, unlistedFields } from '../check/unlisted.js';
import { findingAt } from '../check/value.js';
import { bracketKeys } from '../http/pairs.js';
import { kindsOf } from '../http/read-style.js';
import { propertiesOf } from '../schema/layout.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';

/** The names that an operation's query may have; nothing when it may have any. */
const queryNamesOf = memoByObject(({ parameters, security, path }: Operation): Set<string> | undefined => {
  const inQuery = parameters.filter((parameter) => parameter.in === 'query');
  const spread = inQuery.filter(
    ({ explode, style, schema, content }) => explode && style === 'form' && !content && kindsOf(schema).object,
  );
  if (
    parameters.some((parameter) => parameter.in === 'querystring') ||
    spread.some(({ schema }) => expectsUnlisted(schema))
  )
    return undefined;
  const keys = security.flat().flatMap((scheme) => (scheme.type === 'apiKey' ? scheme.parameter : []));
  return new Set([
    ...inQuery.map(({ name }) => name),
    ...spread.flatMap(({ schema }) => [...propertiesOf(schema).keys()]),
    ...keys,
    ...path.split(/[?&=]/).slice(1),
  ]);
});

/** What the spec allows and does not mention: fields of both bodies, and query parameters. */
export function findUndocumented({ reading, responseBody, findings }: Checked, withRequest: boolean): Finding[] {
  const { operation, query } = reading;
  const found: Finding[] = [];
  const inBody = (side: Side, body: BodyReading | undefined): unknown =>
    body?.schema && found.push(...unlistedFields(body.schema, body.value, side));
  inBody('response', responseBody);
  if (withRequest) inBody('request', reading.body);
  const known = withRequest && operation && query.length > 0 && queryNamesOf(operation);
  for (const { name } of known ? query.slice(0, MAX_FINDINGS) : []) {
    if (!known || known.has(name) || known.has(bracketKeys(name)[0] ?? '') || name.startsWith('_')) continue;
    found.push(
      findingAt({ side: 'request', in: 'query', name, at: operation.at }, 'undocumented-parameter', 'not in the spec', {
        severity: 'warning',
      }),
    );
  }
  const isTold = ({ side, pointer }: Finding): boolean =>
    !!pointer && findings.some((other) => other.side === side && other.pointer === pointer);
  return findings.length === 0 ? found : found.filter((finding) => !isTold(finding));
}
