import type { Side } from '../check/finding.js';
import type { Shape } from '../schema/shape.js';
import type { Operation, Response } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import type { Pair } from './pairs.js';

/** Whom a change hurts: any client that may use that part, only one that is known to, or none. */
export type Harm = 'any' | 'known' | 'none';

/** Which way a set of allowed values has moved. A narrower request breaks clients, and so does a wider response. */
export type Move = 'narrower' | 'wider' | 'other';

export const harmOf = (move: Move, side: Side): Harm =>
  move === 'other' || (move === 'narrower') === (side === 'request') ? 'any' : 'none';

/** One difference between two schemas, at the place of their pair or at one member of it. */
export interface Difference {
  code: string;
  message: string;
  harm: Harm;
  member?: string;
  /** The old alternative that it is in, where there are several. */
  branch?: Shape;
  at: Place;
}

/** A difference between two specs, with what is needed to tell whom it breaks. */
export interface Change extends Omit<Difference, 'member' | 'branch'> {
  /** As the old spec has it, or the new one if it was added. */
  operation?: Operation;
  side?: Side;
  in?: 'path' | 'query' | 'header' | 'cookie' | 'body' | 'security';
  name?: string;
  response?: Response;
  /** Where that response covers several, the one that has changed. */
  status?: string;
  mediaType?: string;
  /** With `*` for any item of a list or value of a map. */
  pointer?: string;
  /** For a change in a schema: the pair of the whole part, the pair that differs, and the pointers that it is listed at. */
  origin?: { root: Pair; pair: Pair; member?: string; branch?: Shape; pointers: string[] };
}
