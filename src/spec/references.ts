import { memoByObject } from '../support/memo.js';
import { percentDecode } from '../support/percent.js';
import { splitPointer } from '../support/pointer.js';
import { isRecord, own } from '../support/values.js';
import { fileOf } from './file-of.js';
import type { SpecFiles } from './files.js';
import { child, elements, members, type Place, rootOf, type Source } from './place.js';

const MAX_CHAIN = 50;
export const EMPTY_REFERENCE = 'this $ref is empty (in YAML, "#" starts a comment unless it is in quotes)';

function join(reference: string, base: string): string {
  return fileOf(reference, base)?.href ?? reference;
}

function idOf(value: unknown): string | undefined {
  const id = own(value, '$id');
  return typeof id === 'string' && !id.startsWith('#') ? id : undefined;
}

/** What references in a file are relative to: its `$self`, else where it is. */
function baseOf({ root, url }: Source): string {
  const self = own(root, '$self');
  return typeof self === 'string' ? join(self, url) : url;
}

/** Schemas by `$id`, and by `base#anchor`. Built only for a reference that is no plain pointer. */
const identifiedIn = memoByObject((source: Source): Map<string, Place> => {
  const found = new Map<string, Place>();
  const seen = new Set<unknown>();
  const visit = (place: Place, outerBase: string): void => {
    if (typeof place.value !== 'object' || seen.has(place.value)) return;
    seen.add(place.value);
    const id = idOf(place.value);
    const base = id === undefined ? outerBase : join(id, outerBase);
    if (base !== outerBase || place.pointer === '') found.set(base, place);
    for (const key of ['$anchor', '$dynamicAnchor']) {
      const anchor = own(place.value, key);
      if (typeof anchor === 'string') found.set(`${base}#${anchor}`, place);
    }
    for (const next of [...elements(place), ...members(place).map(([, member]) => member)]) visit(next, base);
  };
  visit(rootOf(source), baseOf(source));
  return found;
});

/** The place's ancestors and itself, outermost first. */
function lineage(place: Place): Place[] {
  const places = [rootOf(place.source)];
  for (const key of splitPointer(place.pointer)) places.push(child(places.at(-1) ?? place, key));
  return places;
}

function descend(files: SpecFiles, start: Place, fragment: string, hops: number): Place | undefined {
  let place = start;
  for (const key of splitPointer(fragment)) {
    const through = own(place.value, key) === undefined ? own(place.value, '$ref') : undefined;
    const parent = typeof through === 'string' && hops < MAX_CHAIN ? lookUp(files, through, place, hops + 1) : place;
    if (typeof parent === 'string') return undefined;
    place = child(parent, key);
  }
  return place.value === undefined ? undefined : place;
}

/** The node that a reference names, or the reason why there is none. */
export function lookUp(files: SpecFiles, reference: string, from: Place, hops = 0): Place | string {
  const hash = reference.indexOf('#');
  const path = hash < 0 ? reference : reference.slice(0, hash);
  const written = hash < 0 ? '' : reference.slice(hash + 1);
  const decoded = percentDecode(written) ?? written;
  const ancestors = lineage(from);
  const scopes = ancestors.filter(({ value }) => idOf(value) !== undefined);
  const base = scopes.reduce((outer, { value }) => join(idOf(value) ?? '', outer), baseOf(from.source));
  const identified = (key: string): Place | undefined =>
    files
      .sources()
      .map((source) => identifiedIn(source).get(key))
      .find(Boolean);

  let starts: Place[];
  if (path === '') {
    // A schema pasted from its own file still points at its own `definitions`, so ancestors are the last resort.
    starts = [...scopes.slice(-1), ...ancestors];
  } else {
    const url = fileOf(path, from.source.url);
    const source = url ? files.sourceAt(url, from.source) : 'it is not a valid URL';
    const start = typeof source === 'string' || scopes.length > 0 ? identified(join(path, base)) : undefined;
    if (start) starts = [start];
    else if (typeof source === 'string') return source.replace(/\.$/, '');
    else starts = [rootOf(source)];
  }
  const isAnchor = decoded !== '' && !decoded.includes('/');
  if (isAnchor) {
    // A file that was named by its path knows its anchors under its own $id.
    const [{ value, source } = from] = starts;
    const bases = path ? [join(path, base), join(idOf(value) ?? '', baseOf(source))] : [base];
    return bases.map((next) => identified(`${next}#${decoded}`)).find(Boolean) ?? 'no schema has this $anchor';
  }
  for (const start of starts) {
    for (const fragment of new Set([decoded, written])) {
      const found = descend(files, start, fragment.replace(/^(?=[^/])/, '/'), hops);
      if (found) return found;
    }
  }
  return 'nothing is there';
}

/** Follows a chain of Reference Objects to its end, or says at which link it breaks and why. */
export function dereference(files: SpecFiles, start: Place): Place | { brokenAt: Place; reason: string } {
  let place = start;
  for (let hops = 0; isRecord(place.value) && typeof place.value.$ref === 'string'; hops++) {
    const next =
      hops < MAX_CHAIN
        ? lookUp(files, place.value.$ref, place)
        : `it leads back to itself, or through more than ${MAX_CHAIN} others`;
    if (typeof next === 'string') {
      return { brokenAt: child(place, '$ref'), reason: `$ref "${place.value.$ref}" cannot be followed: ${next}` };
    }
    place = next;
  }
  return own(place.value, '$ref') === null ? { brokenAt: child(place, '$ref'), reason: EMPTY_REFERENCE } : place;
}
