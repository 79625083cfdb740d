import { kindOf } from '../http/media-type.js';
import { TrothError } from '../support/errors.js';
import { escapeRegExp } from '../support/regex.js';
import type { Fields } from '../support/values.js';
import { datePattern } from './dates.js';
import {
  type ByPlace,
  headerIn,
  type Interaction,
  type Matcher,
  type PactMessage,
  type PactVersion,
  type Rule,
} from './model.js';
import { queryText } from './wire.js';

const beyondV2 = (what: string): TrothError =>
  new TrothError('usage', `Version 2 of the Pact format cannot hold ${what}. Write version 3.`);
const unlessEmpty = (fields: Fields): Fields | undefined => (Object.keys(fields).length > 0 ? fields : undefined);

/** Version 2 knows only types and patterns. */
function asV2({ matchers: [matcher, second] }: Rule): Matcher {
  if (!matcher || second) throw beyondV2('two matchers on one value');
  const { match, value, format } = matcher;
  if (/^(type|regex|equality)$/.test(match)) return matcher;
  if (/^(number|decimal|boolean|null)$/.test(match)) return { match: 'type' };
  if (match === 'integer') return { match: 'regex', regex: '-?\\d+' };
  if (match === 'include') return { match: 'regex', regex: `[\\s\\S]*${escapeRegExp(String(value))}[\\s\\S]*` };
  if (format !== undefined) return { match: 'regex', regex: datePattern(String(format)) };
  throw beyondV2(`the matcher "${match}"`);
}

function flatRules(rules: ByPlace<Rule>): Fields {
  const entries = Object.entries(rules).flatMap(([place, byKey]) =>
    [...byKey].map(([key, rule]) => [
      `$.${place === 'header' ? 'headers' : place}${place === 'body' ? key.slice(1) : key && `.${key}`}`,
      asV2(rule),
    ]),
  );
  return Object.fromEntries(entries);
}

function byCategory<T>(places: ByPlace<T>): Fields {
  const used = Object.entries(places).filter(([, byKey]) => byKey.size > 0);
  return Object.fromEntries(used.map(([place, byKey]) => [place, byKey.get('') ?? Object.fromEntries(byKey)]));
}

function writeBody(message: PactMessage, version: PactVersion): unknown {
  const { body } = message;
  const content = Buffer.isBuffer(body) ? body.toString('base64') : body;
  if (version < 4 || body === undefined) return content;
  const contentType = headerIn(message, 'content-type') ?? 'application/json';
  return {
    content,
    contentType,
    encoded: Buffer.isBuffer(body) && 'base64',
    ...(kindOf(contentType) === 'binary' && { contentTypeHint: 'BINARY' }),
  };
}

function writeMessage(message: PactMessage, version: PactVersion): Fields {
  const generators = unlessEmpty(byCategory(message.generators));
  const isRandom = Object.values(message.generators).every((byKey) =>
    [...byKey.values()].every(({ type }) => type !== 'ProviderState'),
  );
  if (version === 2 && !isRandom) throw beyondV2('a value from a provider state');
  return {
    headers: unlessEmpty(
      Object.fromEntries(
        Object.entries(message.headers).map(([name, value]) => [name, version === 4 ? [value] : value]),
      ),
    ),
    body: writeBody(message, version),
    matchingRules: unlessEmpty(version === 2 ? flatRules(message.rules) : byCategory(message.rules)),
    generators: version === 2 ? undefined : generators,
  };
}

/** An interaction as a file of this version holds it. */
export function writeInteraction(
  { description, states, request, response }: Interaction,
  version: PactVersion,
): Fields {
  if (version === 2 && (states.length > 1 || states[0]?.params))
    throw beyondV2('several provider states, or their parameters');
  const { method, path, query } = request;
  return {
    type: version === 4 ? 'Synchronous/HTTP' : undefined,
    description,
    ...(states.length > 0 && (version === 2 ? { providerState: states[0]?.name } : { providerStates: states })),
    request: {
      method,
      path,
      query: query.size === 0 ? undefined : version === 2 ? queryText(query) : Object.fromEntries(query),
      ...writeMessage(request, version),
    },
    response: { status: response.status, ...writeMessage(response, version) },
  };
}
