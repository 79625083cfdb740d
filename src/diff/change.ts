import type { Side } from '../check/finding.js';
import type { Shape } from '../schema/shape.js';
import type { Operation, Response } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import type { Pair } from './schemas/pairs.js';

/**
 * Whom a change hurts: any client that may use that part, only one that is known to, or none. What is `silent` refuses
 * nothing, and may change what a message means.
 */
export type Harm = 'any' | 'known' | 'silent' | 'none';

/** Which way a set of allowed values has moved. A narrower request breaks clients, and so does a wider response. */
export type Move = 'narrower' | 'wider' | 'other';

export const harmOf = (move: Move, side: Side): Harm =>
  move === 'other' || (move === 'narrower') === (side === 'request') ? 'any' : 'none';

export const harmfulMove = (side: Side): Move => (side === 'request' ? 'narrower' : 'wider');

/** The side that writes a message, and the side that must accept it: old clients' requests, and the new provider's responses. */
export const writerAndReader = <T>(side: Side, before: T, after: T): [writer: T, reader: T] =>
  side === 'request' ? [before, after] : [after, before];

/** One difference between two schemas, at the place of their pair or at one member of it. */
export interface Difference {
  code: string;
  message: string;
  harm: Harm;
  move?: Move;
  /** It moves only values with a field that their own spec does not describe, which nobody is taken to send. */
  isNominal?: boolean;
  /** Nothing shows that it is safe, and nothing that it breaks. */
  isUnjudged?: boolean;
  /** It matters only where the value is written as XML. */
  isOfXml?: boolean;
  member?: string;
  /** The old alternative that it is in, where there are several. */
  branch?: Shape;
  /** What the old spec says of the field or parameter that was removed. */
  removed?: Place[];
  /** Values that are likely to prove it. */
  leads?: () => unknown[];
  at: Place;
}

/** A difference between two specs, with what is needed to tell whom it breaks. */
export interface Change extends Pick<Difference, 'code' | 'message' | 'harm' | 'isUnjudged' | 'removed' | 'at'> {
  /** As the old spec has it, or the new one if it was added. */
  operation?: Operation;
  /** What the operation has become. */
  successor?: Operation;
  /** A webhook or a callback, whose request the provider sends. */
  outgoing?: { kind: 'webhook' | 'callback'; operation: Operation };
  side?: Side;
  in?: 'path' | 'query' | 'header' | 'cookie' | 'body' | 'security';
  name?: string;
  response?: Response;
  /** Where that response covers several, the one that has changed. */
  status?: string;
  mediaType?: string;
  /** With `*` for any item of a list or value of a map. */
  pointer?: string;
  origin?: Origin;
}

/** Where in a schema a change is. */
export interface Origin {
  /** The pair of the whole body, parameter or header. */
  root: Pair;
  pair: Pair;
  difference: Difference;
  /** All pointers at which the pair is listed, and the one of this change. */
  pointers: string[];
  pointer: string;
}
