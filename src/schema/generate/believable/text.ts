import type { Random } from '../../../support/random.js';
import { wordsOf } from '../names.js';
import type { Maker } from '../run.js';

export const ALPHANUMERIC = 'abcdefghijklmnopqrstuvwxyz0123456789';
export const HEX = '0123456789abcdef';
export const DIGITS = '0123456789';

export function characters(random: Random, from: string, count: number): string {
  let text = '';
  while (text.length < count) text += from[random.int(0, from.length - 1)];
  return text;
}

/** Texts with a bar between them. */
export const listed = (texts: string): string[] => texts.split('|').map((text) => text.trim());

/** Neighbouring serials get different items. Two lists whose lengths share no factor give every pair once. */
export const inTurn = <T>(items: readonly T[], serial: number): T => items[(serial >>> 0) % items.length] as T;

export function oneOf(texts: string): Maker {
  const items = listed(texts);
  return ({ slot }) => inTurn(items, slot.serial);
}

export function slugOf(text: string): string {
  const plain = /^[\w ]*$/.test(text) ? text : text.normalize('NFKD').replace(/[\p{M}']/gu, '');
  return plain
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '');
}

export const spoken = (name: string): string => wordsOf(name).replaceAll('_', ' ');
export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
