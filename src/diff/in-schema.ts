// Lists the differences between two schemas as the changes of one body, parameter or header.
import type { Side } from '../check/finding.js';
import { kindOf } from '../http/media-type.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer } from '../support/pointer.js';
import type { AreAlike } from './alike.js';
import type { Change } from './change.js';
import { annotationChanges } from './schemas/annotations.js';
import { compareSchemas } from './schemas/compare.js';
import { type Comparison, createPairs, type Pair, placesOf } from './schemas/pairs.js';

/** `side` is `request` for what clients write, and `response` for what they read. */
export type Site = Pick<Change, 'in' | 'name' | 'response' | 'mediaType'> & { side: Side };
export type InSchema = (site: Site, before: Schema | undefined, after: Schema | undefined) => Change[];

function changesIn(root: Pair, site: Site, isXml: boolean): Change[] {
  return [...placesOf(root)].flatMap(([pair, pointers]) =>
    pair.differences
      .filter(({ isOfXml }) => isXml || !isOfXml)
      .flatMap((difference) => {
        const { code, message, harm, isUnjudged, removed, at, member } = difference;
        return pointers.map((pointer) => ({
          ...site,
          ...{ code, message, harm, isUnjudged, removed, at },
          pointer: member === undefined ? pointer : joinPointer(pointer, member),
          origin: { root, pair, difference, pointers, pointer },
        }));
      }),
  );
}

/** A schema that Troth has put together borrows the place of one of its parts. It has neither a name nor fields. */
const isWritten = ({ name, properties }: Schema): boolean => name !== undefined || properties !== undefined;

export function createInSchema(areAlike: AreAlike): InSchema {
  const compare = (comparison: Comparison): void => {
    const { before, after } = comparison.pair;
    if (!isWritten(before) || !isWritten(after) || !areAlike(before.at, after.at)) compareSchemas(comparison);
  };
  const pairs = { request: createPairs('request', compare), response: createPairs('response', compare) };
  return (site, before, after) => {
    const isXml = site.mediaType !== undefined && kindOf(site.mediaType) === 'xml';
    const ofWhole = (before && after ? annotationChanges(site.side, site.name, before, after) : [])
      .filter(({ isOfXml }) => isXml || !isOfXml)
      .map(
        ({ code, message, harm = 'none' }): Change => ({
          ...site,
          code,
          message,
          harm,
          pointer: '',
          at: (after as Schema).at,
        }),
      );

    const root = pairs[site.side](before, after);
    const inside = root?.isChanged ? changesIn(root, site, isXml) : [];
    // The alternatives of a schema share members, and so their changes. The gravest stands for all.
    const distinct = new Map<string, Change>();
    for (const change of [...ofWhole, ...inside]) {
      const key = `${change.pointer} ${change.message}`;
      if (distinct.get(key)?.harm !== 'any') distinct.set(key, change);
    }
    return [...distinct.values()];
  };
}
