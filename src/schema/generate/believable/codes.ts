// Ids, tokens and other texts that machines make.

import type { Maker } from '../run.js';
import { ALPHANUMERIC, characters, DIGITS, HEX } from './text.js';

const CAPITALS = 'ABCDEFGHKMNPRSTW';

export const digits =
  (count: number): Maker =>
  ({ random }) =>
    random.int(1, 9) + characters(random, DIGITS, count - 1);
export const hex =
  (count: number): Maker =>
  ({ random }) =>
    characters(random, HEX, count);
export const between =
  (low: number, high: number, unit = ''): Maker =>
  ({ random }) =>
    `${random.int(low, high)}${unit}`;

export const id: Maker = ({ random }) => characters(random, ALPHANUMERIC, 12);
export const token: Maker = ({ random }) => characters(random, ALPHANUMERIC, 24);
export const password: Maker = (context) => `Pw7!${token(context).slice(0, 10)}`;
export const code: Maker = ({ random }) => `${characters(random, CAPITALS, 3)}-${random.int(1000, 9999)}`;
export const decimal: Maker = ({ random }) => (random.int(500, 25_000) / 100).toFixed(2);
export const version: Maker = ({ random }) => `${random.int(1, 4)}.${random.int(0, 12)}.${random.int(0, 9)}`;
export const phone: Maker = ({ random }) => `+12025550${random.int(100, 199)}`;
export const ipv4: Maker = ({ random }) => `192.0.2.${random.int(1, 254)}`;
export const ipv6: Maker = ({ random }) => `2001:db8::${characters(random, HEX, 4)}`;
export const duration: Maker = ({ random }) => `PT${random.int(1, 11) * 5}M`;
export const mac: Maker = ({ random }) => `02${characters(random, HEX, 10).replace(/../g, ':$&')}`;

export const uuid: Maker = ({ random }) => {
  const part = (count: number): string => characters(random, HEX, count);
  return `${part(8)}-${part(4)}-4${part(3)}-${characters(random, '89ab', 1)}${part(3)}-${part(12)}`;
};

/** Thirteen digits that end in the check digit of an EAN or an ISBN. */
export const barcode: Maker = ({ random }) => {
  const start = `978${characters(random, DIGITS, 9)}`;
  const sum = [...start].reduce((total, digit, index) => total + Number(digit) * (index % 2 ? 3 : 1), 0);
  return `${start}${(10 - (sum % 10)) % 10}`;
};
