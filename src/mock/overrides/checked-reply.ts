import { validateHeaderName } from 'node:http';
import type { Finding } from '../../check/finding.js';
import { unlistedFields } from '../../drift/undocumented.js';
import { breachLines, contractError } from '../../report/contract-error.js';
import { wordsOf } from '../../schema/generate/names.js';
import { labelOf } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import type { StatedReply } from '../../support/test-api.js';
import { didYouMean, editDistance, printable } from '../../support/text.js';
import { isRecord } from '../../support/values.js';
import { type Composed, compose } from '../compose.js';
import type { Occasion } from '../render.js';
import { refuseUnknownKeys } from './keys.js';

const REPLY_KEYS = ['status', 'body', 'headers', 'example', 'exact', 'unchecked'];
const MAX_DEPTH = 200;

/** A copy as JSON would have it, except that `undefined`, bigints and bytes stay. */
function plain(value: unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH)
    throw new TrothError('usage', 'The reply holds itself, or is nested too deeply. Give plain data.');
  if (typeof value === 'function')
    throw new TrothError('usage', 'The reply holds a function. Make the whole body a function of the request.');
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (Array.isArray(value)) return value.map((item) => plain(item, depth + 1));
  if (!isRecord(value)) return value;
  if (typeof value.toJSON === 'function') return plain(value.toJSON(), depth + 1);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, plain(member, depth + 1)]));
}

/** Checks the form of a reply, and copies it. A body that is a function stays one. */
export function readReply(given: unknown): StatedReply {
  const { status, headers, body, ...rest } = refuseUnknownKeys(given, REPLY_KEYS, 'A reply');
  if (status !== undefined && !(Number.isInteger(status) && Number(status) >= 200 && Number(status) <= 599))
    throw new TrothError('usage', `The status must be a number from 200 to 599, not ${JSON.stringify(status)}.`);
  if (headers !== undefined && !isRecord(headers))
    throw new TrothError('usage', 'The headers must be an object of names and values.');
  for (const name of Object.keys(headers ?? {})) {
    try {
      validateHeaderName(name);
    } catch {
      throw new TrothError('usage', `"${printable(name)}" cannot be the name of a header.`);
    }
  }
  return {
    ...rest,
    status,
    headers: plain(headers),
    body: typeof body === 'function' ? body : plain(body),
  } as StatedReply;
}

const squeezed = (name: string): string => wordsOf(name).replaceAll('_', '');

/** An open schema allows any field, but one that is nearly a documented one is a slip, or was renamed. */
function strayFields({ body }: Composed, stated: StatedReply, isStrict: boolean): Finding[] {
  const describe = (name: string, listed: () => string[]): string | undefined => {
    const isNear = (other: string): boolean =>
      squeezed(other) === squeezed(name) ||
      editDistance(name, other) <= (name.length > 5 ? 2 : name.length > 3 ? 1 : 0);
    const near = listed().filter(isNear);
    return near.length > 0 || isStrict
      ? `not in the spec.${didYouMean(name, near.length > 0 ? near : listed())}`
      : undefined;
  };
  const found = body?.media.schema && body.schema ? unlistedFields(body.schema, stated.body, 'response', describe) : [];
  return found.map((finding) => ({ ...finding, severity: 'error' }));
}

/** The response for a reply. It throws if the spec forbids that. */
export function checkedReply(occasion: Occasion, accept: string, stated: StatedReply, author = 'reply'): Composed {
  const composed = compose(occasion, accept, stated);
  if (stated.unchecked) return composed;
  const errors =
    composed.errors.length > 0 ? composed.errors : strayFields(composed, stated, !!occasion.options.strict);
  if (errors.length === 0) return composed;
  const headline = `The spec forbids this ${author} for ${printable(labelOf(occasion.operation))} → ${composed.reply.status}:`;
  const advice = author === 'reply' ? ['Correct it, or add { unchecked: true } to send it anyway.'] : [];
  throw contractError([headline, ...breachLines(errors, composed.body), ...advice], errors);
}
