// Where a token goes in a request, and after which word. Specs often leave that to a description, or out altogether.
import { authorizationWord } from '../../check/security.js';
import { isCsrfName } from '../../resources/words.js';
import type { SecurityScheme } from '../../spec/model.js';
import { textAt } from '../../spec/place.js';
import { OptionError } from '../../support/errors.js';
import type { Grant } from './grant.js';

export interface Carrier {
  in: 'header' | 'query' | 'cookie';
  name: string;
  /** The value, with `{token}` in it. */
  pattern: string;
}

/** The empty one stands for a bare token. */
const USUAL_WORDS = ['Bearer', 'Token', '', 'JWT'];

const inAuthorization = (word: string): Carrier => ({
  in: 'header',
  name: 'Authorization',
  pattern: `${word} {token}`.trim(),
});

/** As in `with required prefix "Token"`, or `Token <key>`. */
function describedWord({ at }: SecurityScheme): string[] {
  const description = textAt(at, 'description') ?? '';
  const named = /(?:prefix|prepend|start)\w*(?: with| by| the| word)*:?\s*["'`“](\w+)/i.exec(description);
  const shown = /\b([A-Z][A-Za-z]+|token|bearer) (?:[<{$]|[xX]{3}|YOUR|eyJ)/.exec(description);
  return [named?.[1] ?? shown?.[1] ?? []].flat();
}

function carriersOfScheme(scheme: SecurityScheme, { tokenType }: Grant): Carrier[] {
  const stated = tokenType ? [tokenType] : [];
  if (scheme.type === 'mutualTLS' || scheme.type === 'unknown') return [];
  if (scheme.type !== 'apiKey') {
    const word = authorizationWord(scheme);
    return /^(Basic|Digest)$/.test(word) ? [] : [word, ...describedWord(scheme), ...stated].map(inAuthorization);
  }

  if (isCsrfName(scheme.parameter)) return [];
  if (scheme.in === 'header' && /^authorization$/i.test(scheme.parameter)) {
    const ofName = /^(token|bearer)/i.exec(scheme.name)?.[0].replace(/^./, (first) => first.toUpperCase());
    return [...describedWord(scheme), ...stated, ofName ?? [], ...USUAL_WORDS].flat().map(inAuthorization);
  }
  const words = scheme.in === 'header' ? [...describedWord(scheme), ''] : [''];
  return words.map((word) => ({ in: scheme.in, name: scheme.parameter, pattern: `${word} {token}`.trim() }));
}

export function readCarrier(text: string): Carrier {
  const [, name, pattern] = /^\s*([\w-]+)\s*:\s*(.*\{token\}.*)$/.exec(text) ?? [];
  if (name && pattern) return { in: 'header', name, pattern };
  throw new OptionError(
    ['loginFlow', 'send'],
    '"send" must be a header with {token} in it, as in "X-Auth: Key {token}".',
  );
}

/** The likeliest first. `undefined` stands for sending the login's cookies alone. */
export function carriersFor(schemes: SecurityScheme[], grant: Grant, cookies: string[]): (Carrier | undefined)[] {
  if (!grant.token) return [undefined];
  const costOf = ({ in: place, name }: Carrier): number =>
    name === 'Authorization' ? 0 : place === 'header' ? (/token|auth|session/i.test(name) ? 1 : 2) : 3;

  const isSet = ({ in: place, name }: Carrier): boolean => place === 'cookie' && cookies.includes(name);
  const all = schemes.flatMap((scheme) => carriersOfScheme(scheme, grant));
  const stated = all.filter((carrier) => !isSet(carrier)).sort((a, b) => costOf(a) - costOf(b));
  const usual = [grant.tokenType ?? [], ...USUAL_WORDS].flat().map(inAuthorization);
  const cookiesAlone = cookies.length > 0 ? [undefined] : [];

  const ordered = all.some(isSet) ? [...stated, ...cookiesAlone, ...usual] : [...stated, ...usual, ...cookiesAlone];
  return [...new Map(ordered.map((carrier) => [JSON.stringify(carrier), carrier])).values()];
}
