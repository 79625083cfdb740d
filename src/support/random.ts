/** A seeded source of randomness that gives the same numbers on every machine. */
export interface Random {
  /** From 0 up to, but without, 1. */
  next(): number;
  /** Both ends included. */
  int(min: number, max: number): number;
  pick<T>(items: readonly T[]): T;
}

/** FNV-1a. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

/** A Weyl sequence, scrambled by the MurmurHash3 finaliser. */
export function createRandom(seed: string | number): Random & { restart(seed: number): void } {
  let state = typeof seed === 'string' ? hashText(seed) : seed;
  const next = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
  return {
    next,
    restart(from) {
      state = from;
    },
    int: (min, max) => min + Math.floor(next() * (max - min + 1)),
    pick: <T>(items: readonly T[]): T => items[Math.floor(next() * items.length)] as T,
  };
}

/** A short seed that a person can type again. */
export function freshSeed(): string {
  return Math.floor(Math.random() * 36 ** 6).toString(36);
}

/** `crypto.randomUUID` is missing on pages that are not served securely. */
export const randomName = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');
