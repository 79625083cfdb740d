import { joinPointer } from '../support/pointer.js';
import { isRecord, own } from '../support/values.js';

/** One file of a spec, parsed. */
export interface Source {
  /** Absolute; references resolve against it. */
  url: string;
  /** As shown to people. */
  name: string;
  root: unknown;
  /** The length of the file's text; 0 for a spec given as an object. */
  size: number;
  /** The line of the node, or of its nearest ancestor that exists. */
  lineOf(pointer: string): number | undefined;
  /** An unquoted YAML scalar as it was typed: `1.10` and `007` lose digits as numbers. */
  spellingOf?(pointer: string): string | undefined;
  /** The user's own names of secrets. They are kept here because every schema leads to its file. */
  masking?: { mask?: readonly string[]; unmask?: readonly string[] };
}

/** A node of a spec, together with where it stands. */
export interface Place {
  source: Source;
  pointer: string;
  value: unknown;
}

/** Where in the spec something is written. */
export interface SpecLocation {
  file: string;
  /** Absent when the spec was given as an object. */
  line?: number;
  pointer: string;
}

export function rootOf(source: Source): Place {
  return { source, pointer: '', value: source.root };
}

export function child(place: Place, key: string | number): Place {
  return { source: place.source, pointer: joinPointer(place.pointer, key), value: own(place.value, key) };
}

export function members(place: Place): [string, Place][] {
  return isRecord(place.value) ? Object.keys(place.value).map((key) => [key, child(place, key)]) : [];
}

export function elements(place: Place): Place[] {
  return Array.isArray(place.value) ? place.value.map((_, index) => child(place, index)) : [];
}

/** A scalar member as text, because YAML turns `version: 1.0` and `name: 404` into numbers. */
export function textAt(place: Place, key: string | number): string | undefined {
  const value = own(place.value, key);
  if (typeof value === 'string') return value;
  if (value === undefined || typeof value === 'object') return undefined;
  return place.source.spellingOf?.(joinPointer(place.pointer, key)) ?? String(value);
}

export function textsAt(place: Place, key: string): string[] {
  const value = own(place.value, key);
  return (Array.isArray(value) ? value : [value]).filter((item) => typeof item === 'string');
}

/** A boolean member. Quoted booleans, and those of YAML 1.1, count where only a boolean makes sense. */
export function flagAt(place: Place, key: string): boolean | undefined {
  const value = own(place.value, key);
  if (typeof value !== 'string') return typeof value === 'boolean' ? value : undefined;
  if (/^(true|yes|on)$/i.test(value)) return true;
  return /^(false|no|off)$/i.test(value) ? false : undefined;
}

/** Finding a line in a file of this size takes long enough to hold up an answer. */
export function isLarge({ size }: Source): boolean {
  return size > 1_000_000;
}

export function locate({ source, pointer }: Place): SpecLocation {
  if (!isLarge(source)) return { file: source.name, line: source.lineOf(pointer), pointer };
  return {
    file: source.name,
    get line(): number | undefined {
      return source.lineOf(pointer);
    },
    pointer,
  };
}

export function formatLocation({ file, line, pointer }: SpecLocation): string {
  // In a file that is all one line, only the pointer says anything.
  const isMinified = line === 1 && /^\/(paths|components|definitions)\//.test(pointer);
  return line === undefined ? `${file}#${pointer}` : `${file}:${line}${isMinified ? `#${pointer}` : ''}`;
}
