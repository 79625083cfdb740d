import {
  fromHeaderText,
  type HeaderFields,
  type HttpRequest,
  type HttpResponse,
  headerOf,
  splitUrl,
} from '../http/message.js';
import { decodeFormText, parseCookies, parseQuery } from '../http/pairs.js';
import type { Api, Operation } from '../spec/model.js';
import { parseJson, stringifyJson, tryParseJson } from '../support/json.js';
import { percentEncode } from '../support/percent.js';
import { escapeRegExp } from '../support/regex.js';
import { isUtf8 } from '../support/runtime.js';
import { plural, shorten } from '../support/text.js';
import { unique } from '../support/values.js';
import type { Checked } from './check.js';
import type { Finding } from './finding.js';
import { maskText } from './mask-text.js';
import { maskRequest, maskResponse, maskUrl } from './masked.js';
import { isSecretName, MASK } from './secrets.js';

/** Headers and body as text, with credentials masked. */
export interface ShownMessage {
  headers: Record<string, string>;
  body: string;
}

export type Scrub = (text: string) => string;

const MAX_SHOWN_BODY = 20_000;
const MAX_SEARCHED_BODY = 80_000;
const MAX_FOUND = 20;
const MIN_FOUND_LENGTH = 8;
/** A shorter credential could be any word, and hiding each would garble the report. */
const MIN_SECRET_LENGTH = 6;
const CUT_SECRET_LENGTH = 12;
/** A text in JSON. A value comes with its name, which tells whether a short one is a secret. */
const TEXTS = /"[^"\\]*(?:\\.[^"\\]*)*"(?::\s?"[^"\\]*(?:\\.[^"\\]*)*")?/g;

const escaped = (text: string): string => JSON.stringify(text).slice(1, -1);

/** A credential as it may come back: without its scheme, decoded, or encoded again. */
function spellingsOf(secret: string): string[] {
  const bare = secret.replace(/^(basic|bearer|token|apikey) +/i, '');
  const pair = /^basic /i.test(secret) ? Buffer.from(bare, 'base64').toString() : bare;
  return [bare, pair.slice(pair.indexOf(':') + 1), decodeFormText(bare)].flatMap((text) => [
    text,
    percentEncode(text),
    percentEncode(text).replaceAll('%20', '+'),
    escaped(text),
    escaped(text).replaceAll('/', '\\/'),
    // An error may quote the whole body that it was sent.
    escaped(escaped(text)),
  ]);
}

/** Also hides the start of a secret where a message has cut it short. */
function hide(text: string, secret: string): string {
  const start = secret.slice(0, CUT_SECRET_LENGTH);
  if (!text.includes(start)) return text;
  const cut = new RegExp(`${escapeRegExp(start)}[^\\s"…]*(?=…)`, 'g');
  return text.replaceAll(secret, MASK).replace(cut, (found) => (secret.startsWith(found) ? MASK : found));
}

/** Hides a short secret where it is the whole value of a field that is named like one, in JSON or in a form. */
function hideInField(text: string, secret: string): string {
  if (!text.includes(secret)) return text;
  const before = String.raw`(?:pass|pwd|secret|token|key|pin)[\w\]%-]{0,20}(?:"\s?:\s?"|=|"\r\n\r\n)`;
  return text.replace(new RegExp(`(?<=${before})${escapeRegExp(secret)}(?=["&\\r]|$)`, 'gi'), MASK);
}

export function scrubberOf(known: string[]): Scrub {
  // One secret may be a part of another.
  const secrets = unique(known.flatMap(spellingsOf))
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  return (text) =>
    secrets.reduce((rest, secret) => (secret.length < MIN_SECRET_LENGTH ? hideInField : hide)(rest, secret), text);
}

/** A weak password may be any word, or the name of a field, and hiding that everywhere would garble a capture. */
export const isUnmistakable = (secret: string): boolean => !/^([A-Za-z][a-z_]{0,15}|\d{0,9})$/.test(secret);

/** The secrets that a body holds under their names, which other parts of the exchange may repeat under none. */
export function secretsIn({ at }: Api, { body }: { body: Buffer }): string[] {
  const found: string[] = [];
  maskText(at.source, body.toString('utf8', 0, MAX_SEARCHED_BODY), found);
  const unescaped = found.slice(0, MAX_FOUND).map((text) => tryParseJson(`"${text}"`)?.value ?? text);
  return unescaped.map(String).filter((secret) => secret.length >= MIN_FOUND_LENGTH && isUnmistakable(secret));
}

/** Hides a request's credentials, and any others that are known, wherever the provider or a hook repeats them. */
export function scrubberFor(
  api: Api,
  operation: Operation | undefined,
  request: HttpRequest,
  known: string[] = [],
): Scrub {
  const { headers, url } = request;
  const inHeaders = Object.keys(headers)
    .filter((name) => name !== 'cookie' && isSecretName(api, operation, 'header', name))
    .map((name) => headerOf(headers, name) ?? '');
  const inQuery = parseQuery(splitUrl(url).query).filter(({ name }) => isSecretName(api, operation, 'query', name));
  // A short cookie that is no scheme's is a setting, such as a language, which bodies may well hold too.
  const isCredential = (name: string): boolean =>
    api.securitySchemes.some((scheme) => scheme.type === 'apiKey' && scheme.parameter === name);
  const cookies = parseCookies(headerOf(headers, 'cookie')).filter(
    ({ name, raw }) => raw.length >= 16 || isCredential(name),
  );
  const shownPath = splitUrl(maskUrl(api, operation, url)).path.split('/');
  const inPath = splitUrl(url)
    .path.split('/')
    .filter((_, index) => shownPath[index] === MASK)
    .filter(isUnmistakable);
  const inPairs = [...inQuery, ...cookies].map(({ raw }) => raw);
  return scrubberOf([...inHeaders, ...inPairs, ...inPath, ...secretsIn(api, request), ...known]);
}

/** A weak password may be a word of the path itself, which stays. */
export function scrubUrl(url: string, operation: Operation | undefined, scrub: Scrub): string {
  if (!operation || scrub(url) === url) return scrub(url);
  const words = operation.path.split('/');
  return url.replace(/\?.*|[^/?]+/gs, (part) => (words.includes(part) ? part : scrub(part)));
}

/** A whole body. JSON stays JSON, and bytes that are no text stay as they are. */
export function scrubBody(body: Buffer, scrub: Scrub): Buffer {
  const encoding = isUtf8(body) ? 'utf8' : 'latin1';
  const text = body.toString(encoding);
  const scrubbed = scrub(text);
  if (scrubbed === text) return body;
  const isJson = /^\s*[[{]/.test(text) && !!(tryParseJson(text) ?? tryParseJson(text.split('\n', 1)[0] ?? ''));
  return Buffer.from(isJson ? text.replace(TEXTS, scrub) : scrubbed, encoding);
}

export function scrubValue(value: unknown, scrub: Scrub): unknown {
  const text = stringifyJson(value);
  return value === undefined || scrub(text) === text ? value : parseJson(text.replace(TEXTS, scrub));
}

export function scrubFinding(finding: Finding, scrub: Scrub): Finding {
  return { ...finding, message: scrub(finding.message), actual: scrubValue(finding.actual, scrub) };
}

/** A masked message as text. `spelled` has the header names in the case that they should keep. */
export function showMessage(
  { headers, body }: { headers: HeaderFields; body: Buffer },
  scrub: Scrub,
  spelled: string[] = [],
): ShownMessage {
  const nameOf = (name: string): string => spelled.findLast((other) => other.toLowerCase() === name) ?? name;
  return {
    headers: Object.fromEntries(
      Object.keys(headers).map((name) => [nameOf(name), scrub(fromHeaderText(headerOf(headers, name) ?? ''))]),
    ),
    body: isUtf8(body)
      ? shorten(scrub(body.toString('utf8', 0, MAX_SHOWN_BODY * 4)), MAX_SHOWN_BODY)
      : `(${plural(body.length, 'byte')})`,
  };
}

/** Both messages with their credentials masked, and what hides those in any text that is made from them. */
export function maskExchange({ api, reading: { operation }, request, response }: Checked): {
  sent: HttpRequest;
  received: HttpResponse;
  scrub: Scrub;
} {
  const scrub = scrubberFor(api, operation, request, secretsIn(api, response));
  const sent = maskRequest(api, operation, request);
  return {
    sent: { ...sent, url: scrubUrl(sent.url, operation, scrub) },
    received: maskResponse(api, operation, response),
    scrub,
  };
}
