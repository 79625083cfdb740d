// The one rule that tells a secret by its name, for every log, report, capture and pact.
import { wordsOf } from '../schema/generate/names.js';
import type { Source } from '../spec/place.js';
import { secretNamesIn } from '../spec/raw-nodes.js';
import { memoByText } from '../support/memo.js';

/** A `field` is a member of a body, or a pair in a query or a form. */
export type NamePlace = 'header' | 'field' | 'path';

const MAX_NAME = 100;

const ending = (words: string): RegExp => new RegExp(`(?:${words.trim().split(/\s+/).join('|')})$`);

/** These may be glued to the word before them, as in `csrftoken`. */
const SECRET = ending(`
  (?:password|passwd|passphrase|passcode)s?(?:_?\\d|_confirm(?:ation)?|_hash|_digest|_again|_repeat)?
  secrets? tokens? credentials? authorization signature cookies?
  (?:api|access|secret|private|subscription|licen[cs]e|auth|app|client|session|signing|encryption|master|account|consumer)_?keys?(?:_base)?
  (?:^|_)(?:auth|pwd|jwt|otp|totp|bearer|csrf|xsrf|client_assertion|code_verifier|recovery_codes?|authorization_code|saml_response)
  (?:secret|token|api_key)_(?:value|string)
  ^(?:sig|sid)`);
/** In a path it is what the request is about. Elsewhere it lets its holder in. */
const SESSION = ending('(?:^|_)session sess(?:ion)?_?id');
/** Nearly any header of such a name carries credentials, where a field of that name seldom does. */
const OF_A_HEADER = /(^|_)auth(_|$)|key$/;
/** What stands before "token" or "key" in the name of something that opens nothing. */
const HARMLESS = ending(`
  (?:^|_)(?:page|paging|pagination|next|prev|previous|continuation|continue|cursor|marker|sync|delta|skip|offset|start|resume|scroll|idempotency|sort|order|partition|row|range|primary|foreign|public|cache|routing|object|group|lookup|surrogate|websocket|socket)_?(?:token|key)s?`);

/** `apiKey`, `api_key` and `API-KEY` are one name. */
const squeezed = (name: string): string => wordsOf(name).replaceAll('_', '') || name;

const kindOf = memoByText((name): 'secret' | 'session' | 'header' | undefined => {
  const words = wordsOf(name);
  if (HARMLESS.test(words)) return undefined;
  if (SECRET.test(words)) return 'secret';
  if (SESSION.test(words)) return 'session';
  return OF_A_HEADER.test(words) ? 'header' : undefined;
}, 20_000);

const isAmong = (names: readonly string[] | undefined, name: string): boolean =>
  !!names?.some((other) => squeezed(other) === squeezed(name));

/** Whether the user has said that this is no secret, whatever its name or its schema says. */
export const isExempt = (source: Source | undefined, name: string): boolean => isAmong(source?.masking?.unmask, name);

export const isListed = (source: Source | undefined, name: string): boolean => isAmong(source?.masking?.mask, name);

/** `source` is the document that was loaded with the user's own names. */
export function isNamedLikeSecret(source: Source | undefined, place: NamePlace, name: string): boolean {
  if (isExempt(source, name)) return false;
  const kind = kindOf(name.slice(-MAX_NAME));
  return (
    kind === 'secret' ||
    (kind === 'session' && place !== 'path') ||
    (kind === 'header' && place === 'header') ||
    isListed(source, name)
  );
}

/** Data that has drifted is not where its schema is, so there a mark on that name anywhere in the spec counts too. */
export function isStraySecret(source: Source | undefined, name: string): boolean {
  return (
    isNamedLikeSecret(source, 'field', name) || (!!source && secretNamesIn(source).has(name) && !isExempt(source, name))
  );
}

/** Whether a header carries credentials, by the usual names alone. */
export const isSecretHeader = (name: string): boolean => isNamedLikeSecret(undefined, 'header', name);
