import type { SpecFiles } from './files.js';
import type { Unchecked } from './model.js';
import type { Place } from './place.js';
import { dereference } from './references.js';
import type { Schema } from './schema.js';
import type { Warn } from './warnings.js';

/** What is shared while one spec is read. */
export interface Reader {
  files: SpecFiles;
  version: '2.0' | '3.0' | '3.1' | '3.2';
  warn: Warn;
  /** Schemas by the document node they were read from. */
  schemas: Map<unknown, Schema>;
}

export function usesJsonSchema2020(reader: Reader): boolean {
  return reader.version >= '3.1';
}

/** Follows references. A broken one is warned of, added to `unchecked`, and gives nothing. */
export function follow(reader: Reader, place: Place, unchecked?: Unchecked[]): Place | undefined {
  const found = dereference(reader.files, place);
  if (!('brokenAt' in found)) return found;
  reader.warn('spec-reference', found.brokenAt, `${found.reason}; this part is not checked`, found.reason);
  unchecked?.push({ reason: found.reason, at: found.brokenAt });
  return undefined;
}
