// Reads the answer to a login. Specs seldom describe it, so it goes by the usual names.
import { type HttpResponse, headerOf } from '../../http/message.js';
import { isCsrfName, squeezed, TOKEN_FIELDS } from '../../resources/words.js';
import type { SecurityScheme } from '../../spec/model.js';
import { tryParseJson } from '../../support/json.js';
import { valueAt } from '../../support/pointer.js';
import { isNumeric, isRecord, minBy, own } from '../../support/values.js';
import { realOf } from '../describe.js';

export interface Grant {
  token?: string;
  /** The word that the answer puts before the token. */
  tokenType?: string;
  refreshToken?: string;
  /** How long the token is good for, in seconds. */
  life?: number;
  /** All in the answer that no report may show. */
  secrets: string[];
}

interface Text {
  name: string;
  parent: string;
  value: string;
}

const MAX_DEPTH = 4;
const JWT = /^eyJ[\w-]+\.([\w-]+)\.[\w-]*$/;
const TOKEN_HEADERS = ['authorization', 'x-auth-token', 'x-access-token', 'access-token', 'x-subject-token', 'token'];

/** The texts in a body, each with its own name and that of the object around it. */
export function textsIn(value: unknown, name = '', parent = '', depth = 0): Text[] {
  if (typeof value === 'string') return value ? [{ name, parent, value }] : [];
  if (!isRecord(value) || depth > MAX_DEPTH) return [];
  const members = Object.entries(value).sort(([, a], [, b]) => Number(isRecord(a)) - Number(isRecord(b)));
  return members.flatMap(([key, member]) => textsIn(member, key, name, depth + 1));
}

export function bodyOf(response: HttpResponse): unknown {
  const text = realOf(response).body.trim();
  const isForm = /urlencoded/.test(headerOf(response.headers, 'content-type') ?? '');
  return tryParseJson(text)?.value ?? (isForm ? Object.fromEntries(new URLSearchParams(text)) : text);
}

/** Some logins answer 200 whatever they think of the password. */
export function saysFailure(body: unknown): boolean {
  const isDenied = ['success', 'ok', 'authenticated'].some((name) => own(body, name) === false);
  return isDenied || (typeof own(body, 'error') === 'string' && own(body, 'error') !== '');
}

const isRefresh = ({ name, parent }: Text): boolean => /refresh/i.test(`${parent} ${name}`);

/** How likely a text is to be the token; the lower, the likelier. */
function rankOf(text: Text): number {
  const { name, parent, value } = text;
  const bare = value.replace(/^[A-Za-z]+ /, '');
  if (isRefresh(text) || isCsrfName(name) || /\s/.test(bare)) return Infinity;

  const listed = TOKEN_FIELDS.indexOf(squeezed(name));
  if (listed >= 0) return listed;
  const isHeld =
    /^(token|session|accesstoken)$/.test(squeezed(parent)) && /^(id|value|plaintexttoken)$/.test(squeezed(name));
  const isWholeBody = name === '' && /^[\w.~+/=|:-]{16,}$/.test(bare);
  return JWT.test(bare) || isHeld || isWholeBody || /token$/i.test(name) ? TOKEN_FIELDS.length : Infinity;
}

function tokenIn({ headers }: HttpResponse, body: unknown, schemes: SecurityScheme[], place?: string): unknown {
  if (place !== undefined) return place.startsWith('/') ? valueAt(body, place) : headerOf(headers, place.toLowerCase());

  const candidates = textsIn(body).filter((text) => rankOf(text) < Infinity);
  const ofSchemes = schemes.flatMap((scheme) =>
    scheme.type === 'apiKey' && !isCsrfName(scheme.parameter) ? scheme.parameter : [],
  );
  const inHeaders = [...ofSchemes, ...TOKEN_HEADERS].flatMap((name) => headerOf(headers, name.toLowerCase()) ?? []);
  const named = textsIn(body).find(({ name }) => ofSchemes.map(squeezed).includes(squeezed(name)));
  return minBy(candidates, rankOf)?.value ?? inHeaders[0] ?? named?.value;
}

function lifeOf(body: unknown, token: string): number | undefined {
  const stated = Number(own(body, 'expires_in') ?? own(body, 'expiresIn'));
  if (stated > 0) return stated;

  // Both times are by the provider's clock, which may differ from this machine's.
  const claims = tryParseJson(Buffer.from(JWT.exec(token)?.[1] ?? '', 'base64url').toString())?.value;
  const life = Number(own(claims, 'exp')) - Number(own(claims, 'iat'));
  return life > 0 ? life : undefined;
}

/** `place` is where the user says that the token is. */
export function grantOf(response: HttpResponse, schemes: SecurityScheme[], place?: string): Grant {
  const body = bodyOf(response);
  const texts = textsIn(body);
  const found = tokenIn(response, body, schemes, place);
  const [, word, token] =
    /^(?:([A-Za-z]+) )?(.+)$/.exec(typeof found === 'string' || isNumeric(found) ? String(found) : '') ?? [];

  const stated = texts.find(({ name }) => squeezed(name) === 'tokentype')?.value;
  const refreshToken = texts.find((text) => isRefresh(text) && /(token|refresh)$/i.test(text.name))?.value;
  const others = texts.filter((text) => rankOf(text) < Infinity || isCsrfName(text.name)).map(({ value }) => value);
  return {
    token,
    tokenType: word ?? stated?.replace(/^bearer$/i, 'Bearer'),
    refreshToken,
    life: lifeOf(body, token ?? ''),
    secrets: [token ?? [], refreshToken ?? [], others].flat(),
  };
}
