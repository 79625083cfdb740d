import { strayFields } from '../../check/stray-fields.js';
import { exampleOf, isMatcher } from '../../pact/extract.js';
import { breachLines, contractError } from '../../report/contract-error.js';
import { labelOf } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { refuseUnknownKeys } from '../../support/keys.js';
import { isAbsent, type StatedReply } from '../../support/test-api.js';
import { printable } from '../../support/text.js';
import { isRecord } from '../../support/values.js';
import { type Composed, compose } from '../compose.js';
import type { Occasion } from '../render.js';

const REPLY_KEYS = ['status', 'body', 'headers', 'example', 'items', 'exact', 'unchecked'];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const MAX_ITEMS = 1000;
const MAX_DEPTH = 200;

/** A copy as JSON would have it, except that `undefined`, bigints and bytes stay. */
function plain(value: unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH)
    throw new TrothError('usage', 'The reply holds itself, or is nested too deeply. Give plain data.');
  if (typeof value === 'function')
    throw new TrothError('usage', 'The reply holds a function. Make the whole body a function of the request.');
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  if (isAbsent(value)) return undefined;
  if (!isRecord(value)) return value;
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind === 'Headers') return Object.fromEntries(value as unknown as Headers);
  if (/^(Promise|Map|Set)$/.test(kind))
    throw new TrothError('usage', `The reply holds a ${kind}. Give plain data, or an async function that gives it.`);
  if (typeof value.toJSON === 'function') return plain(value.toJSON(), depth + 1);
  // The older matchers of pact-js carry a method.
  const members = Object.entries(value).filter(([name]) => name !== 'getValue' || !isMatcher(value));
  return Object.fromEntries(members.map(([name, member]) => [name, plain(member, depth + 1)]));
}

/** Checks the form of a reply, and copies it. A body that is a function stays one. */
export function readReply(given: unknown): StatedReply {
  const { status, headers, body, ...rest } = refuseUnknownKeys(given, REPLY_KEYS, 'A reply');
  if (status !== undefined && !(Number.isInteger(status) && Number(status) >= 200 && Number(status) <= 599))
    throw new TrothError('usage', `The status must be a number from 200 to 599, not ${JSON.stringify(status)}.`);
  const { items } = rest;
  if (items !== undefined && !(Number.isInteger(items) && Number(items) >= 0 && Number(items) <= MAX_ITEMS))
    throw new TrothError('usage', `items must be a whole number from 0 to ${MAX_ITEMS}, not ${JSON.stringify(items)}.`);
  if (items !== undefined && (body !== undefined || rest.exact))
    throw new TrothError(
      'usage',
      'items makes the body, so leave out "body" and "exact". To state the records, give a list.',
    );
  if (headers !== undefined && !isRecord(headers))
    throw new TrothError('usage', 'The headers must be an object of names and values.');
  const plainHeaders = plain(headers);
  const wrong = Object.keys(plainHeaders ?? {}).find((name) => !HEADER_NAME.test(name));
  if (wrong !== undefined) throw new TrothError('usage', `"${printable(wrong)}" cannot be the name of a header.`);
  return {
    ...rest,
    status,
    headers: plainHeaders,
    body: typeof body === 'function' ? body : plain(body),
  } as StatedReply;
}

/** The response for a reply. It throws if the spec forbids that. */
export function checkedReply(occasion: Occasion, accept: string, given: StatedReply, author = 'reply'): Composed {
  const stated = { ...given, body: exampleOf(given.body), headers: exampleOf(given.headers) as StatedReply['headers'] };
  const composed = compose(occasion, accept, stated);
  if (stated.unchecked) return composed;
  const schema = composed.body?.media.schema && composed.body.schema;
  const errors =
    composed.errors.length > 0 || !schema
      ? composed.errors
      : strayFields(schema, stated.body, occasion.options.strict ?? occasion.options.consumer !== undefined);
  if (errors.length === 0) return composed;
  const headline = `The spec forbids this ${author} for ${printable(labelOf(occasion.operation))} → ${composed.reply.status}:`;
  const advice = author === 'reply' ? ['Correct it, or add { unchecked: true } to send it anyway.'] : [];
  throw contractError([headline, ...breachLines(errors, composed.body), ...advice], errors);
}
