// Signs and reads the OAuth server's codes and tokens. Each carries all that is known of it, so nothing is stored.
import { checkPrimeSync, createHash, createPrivateKey, createPublicKey, type JsonWebKey } from 'node:crypto';
import type * as Jose from 'jose';
import { once } from '../../support/memo.js';
import { lazyPackage } from '../../support/runtime.js';

const jose = lazyPackage<typeof Jose>('jose');

const KEY_ID = 'troth-mock';
const EXPONENT = 65_537n;

/** How long each kind lasts, in seconds. */
export const LIFETIMES = { code: 300, access: 3600, id: 3600, refresh: 30 * 86_400 };
export type TokenKind = keyof typeof LIFETIMES;
export type Claims = Jose.JWTPayload;

/** RFC 9068 names the type of an access token. Each kind has its own, so that none passes for another. */
const typeOf = (kind: TokenKind): string => (kind === 'id' ? 'JWT' : `${kind === 'access' ? 'at' : kind}+jwt`);

function primeFrom(seed: string): bigint {
  const bytes = createHash('shake256', { outputLength: 128 }).update(seed).digest('hex');
  let candidate = BigInt(`0x${bytes}`) | (3n << 1022n) | 1n;
  while (candidate % EXPONENT === 1n || !checkPrimeSync(candidate)) candidate += 2n;
  return candidate;
}

function inverse(value: bigint, modulus: bigint): bigint {
  let [remainder, nextRemainder, factor, nextFactor] = [modulus, value % modulus, 0n, 1n];
  while (nextRemainder > 0n) {
    const quotient = remainder / nextRemainder;
    [remainder, nextRemainder] = [nextRemainder, remainder - quotient * nextRemainder];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  return (factor + modulus) % modulus;
}

function inBase64(value: bigint): string {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex').toString('base64url');
}

/** Every mock derives the same key, so tokens outlive a restart and pass on any replica. It is therefore no secret. */
const keys = once(() => {
  const [p, q] = [primeFrom('troth mock p'), primeFrom('troth mock q')];
  const d = inverse(EXPONENT, (p - 1n) * (q - 1n));
  const numbers = { n: p * q, e: EXPONENT, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const key = {
    kty: 'RSA',
    ...Object.fromEntries(Object.entries(numbers).map(([name, value]) => [name, inBase64(value)])),
  };
  const privateKey = createPrivateKey({ key, format: 'jwk' });
  return { privateKey, publicKey: createPublicKey(privateKey) };
});

export function publicKeys(): { keys: JsonWebKey[] } {
  return { keys: [{ ...keys().publicKey.export({ format: 'jwk' }), kid: KEY_ID, use: 'sig', alg: 'RS256' }] };
}

export function sign(kind: TokenKind, claims: Claims): Promise<string> {
  return new (jose().SignJWT)(claims)
    .setProtectedHeader({ alg: 'RS256', kid: KEY_ID, typ: typeOf(kind) })
    .setIssuedAt()
    .setExpirationTime(`${LIFETIMES[kind]}s`)
    .sign(keys().privateKey);
}

export function isOwnToken(token: string | null): boolean {
  return Buffer.from(token?.split('.')[0] ?? '', 'base64url').includes(KEY_ID);
}

/** Nothing for a token that is of another kind, has expired, or is not the mock's. */
export async function read(kind: TokenKind, token: string | null | undefined): Promise<Claims | undefined> {
  try {
    return (await jose().jwtVerify(token ?? '', keys().publicKey, { typ: typeOf(kind), algorithms: ['RS256'] }))
      .payload;
  } catch {
    return undefined;
  }
}
